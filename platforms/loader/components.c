/* The `components` mapping: instances, groups and alternatives. */
#include "platforms/loader/loader.h"

#include "engine/model/model.h"
#include "platforms/loader/path.h"

#include <string.h>

typedef struct definition {
    weft_instance *parent;
    const node *name, *body;
    repetition plan;
    bool used;
} definition;

bool components_have_models(const weft_simulation *simulation, const char *type)
{
    const weft_component *component = model_find_component(simulation, type, NULL);
    return component && component->model && !model_find_param(component, "model");
}

static bool identify(loader *self, const definition *made, placed_text *type, placed_text *model)
{
    const node *type_node = node_find(made->body, "type");
    const node *model_node = node_find(made->body, "model");
    const node *inner = node_find(made->body, "components");
    *type = (placed_text){.text = inner ? "group" : NULL};
    if (type_node && !loader_text(self, type_node, "type", type))
        return false;
    if (!type->text) {
        model_fail(self->simulation, &made->name->place,
                   "\"%s\" needs a \"type\", or \"components\" to be a group; `weft describe` lists the types",
                   made->name->text);
        return false;
    }
    if (inner && strcmp(type->text, "group") != 0)
        return model_fail(self->simulation, &type->place, "only a group has \"components\"; remove one of the keys");
    return !model_node || !components_have_models(self->simulation, type->text) ||
           loader_text(self, model_node, "model", model);
}

/* The model decides which component is made, so the last setting such as "cpu.model=cycle" is looked up beforehand. */
static bool override_model(loader *self, const weft_instance *parent, const char *name, placed_text *model)
{
    const char *path = parent->parent ? arena_format(&self->memory, "%s.%s", parent->path, name) : name;
    if (!loader_allocated(self, path))
        return false;
    for (const char *const *setting = self->settings; setting && *setting; setting++) {
        const char *key = path_match(*setting, path);
        if (!key || strncmp(key, "model=", strlen("model=")) != 0)
            continue;
        const int length = (int)strcspn(*setting, "=");
        *model =
            (placed_text){*setting + length + 1, {.file = arena_format(&self->memory, "--set %.*s", length, *setting)}};
        if (!loader_allocated(self, model->place.file))
            return false;
    }
    return true;
}

static bool apply_properties(loader *self, const definition *made, weft_instance *instance,
                             const weft_component *component)
{
    const bool has_preset = node_find(made->body, "preset") && !model_find_param(component, "preset") &&
                            !model_find_port(component, "preset");
    bool ok = !has_preset || preset_apply(self, instance, component, made->body);
    for (size_t at = 0; ok && at < made->body->count; at++) {
        const node_entry *entry = &made->body->entries[at];
        const char *key = entry->key->text;
        if (repeat_owns(&made->plan, key) || strcmp(key, "type") == 0 || strcmp(key, "components") == 0 ||
            (has_preset && strcmp(key, "preset") == 0) ||
            (strcmp(key, "model") == 0 && component->model && !model_find_param(component, key)))
            continue;
        ok = property_apply(self, instance, component, entry);
    }
    return ok;
}

static bool add_instance(loader *self, void *context, uint32_t index)
{
    definition *made = context;
    made->used = true;
    placed_text type;
    placed_text model = {0};
    if (!identify(self, made, &type, &model))
        return false;
    const weft_component *component = model_find_component(self->simulation, type.text, model.text);
    weft_instance *instance = NULL;
    if (self->measuring) {
        if (++self->instances > LOADER_INSTANCE_LIMIT)
            return model_fail(self->simulation, &made->name->place,
                              "the platform passes the limit of %d components; lower the counts",
                              LOADER_INSTANCE_LIMIT);
    } else {
        const char *name = made->name->text;
        if (index != REPEAT_ONCE)
            name = arena_format(&self->memory, "%s[%u]", name, index);
        if (!loader_allocated(self, name) ||
            (components_have_models(self->simulation, type.text) && !override_model(self, made->parent, name, &model)))
            return false;
        component = model_find_component(self->simulation, type.text, model.text);
        const bool known = component || strcmp(type.text, "group") == 0;
        const weft_place *place = known ? &made->name->place : model.text ? &model.place : &type.place;
        instance = weft_add(made->parent, name, type.text, model.text, place);
        if (!instance)
            return false;
        component = instance->component;
    }
    const node *inner = node_find(made->body, "components");
    return (!component || apply_properties(self, made, instance, component)) &&
           (!inner || components_add(self, instance, inner));
}

static bool add_definition(loader *self, definition *made, const node *body)
{
    if (body->kind != NODE_MAP)
        return model_fail(self->simulation, &body->place, "a component is a mapping, such as %s: {type: ...}",
                          made->name->text);
    made->body = body;
    made->plan = repeat_of(body, NULL);
    return repeat_each(self, &made->plan, add_instance, made);
}

static bool check_name(const loader *self, const node *name)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    return (*name->text && name->text[strspn(name->text, allowed)] == '\0') ||
           model_fail(self->simulation, &name->place,
                      "\"%.80s\" cannot name a component; use letters, digits, _ and -, and \"count\" for several",
                      name->text);
}

bool components_add(loader *self, weft_instance *parent, const node *components)
{
    bool ok = loader_expect(self, components, NODE_MAP, "components");
    for (size_t at = 0; ok && at < components->count; at++) {
        const node_entry *entry = &components->entries[at];
        const node *body = entry->value;
        definition made = {.parent = parent, .name = entry->key};
        ok = check_name(self, entry->key) && loader_charge(self, entry->key, entry->key->bytes) &&
             (body->kind == NODE_LIST || add_definition(self, &made, body));
        for (size_t choice = 0; ok && body->kind == NODE_LIST && !made.used && choice < body->count; choice++)
            ok = add_definition(self, &made, body->entries[choice].value);
    }
    return ok;
}
