/* The top level of a platform file, and the settings that override it. */
#include "platforms/loader/loader.h"

#include "engine/model/input.h"
#include "engine/model/model.h"
#include "engine/model/quantity.h"
#include "engine/model/suggest.h"
#include "platforms/loader/path.h"

#include <string.h>
#include <weft/platform.h>

/* Top-level keys that can be set even where no param stands for them. */
static const char *const implicit_params[] = {"clock", "lookahead", "power", NULL};

static bool check_top_level(const loader *self)
{
    static const char *const keys[] = {"format", "help",      "params",     "let",     "clock", "lookahead",
                                       "power",  "templates", "components", "plugins", NULL};
    const node *format = node_find(self->root, "format");
    if (!format)
        return model_fail(self->simulation, &self->root->place,
                          "the version of the format is missing; add `format: 1`");
    if (strcmp(format->text, "1") != 0 && strcmp(format->text, "1.0") != 0)
        return model_fail(self->simulation, &format->place,
                          "this Weft reads format 1, not \"%.40s\"; correct it, or use a later release", format->text);
    return loader_check_keys(self, self->root, keys, "a platform") &&
           (node_find(self->root, "components") ||
            model_fail(self->simulation, &self->root->place, "the platform has no \"components\"; add some"));
}

static bool is_param(const loader *self, const char *name)
{
    const node *params = node_find(self->root, "params");
    return params && node_find(params, name);
}

static bool fail_unknown_param(const loader *self, const char *name)
{
    const char *file = self->root->place.file;
    const char *flag = strcmp(name, "elf") == 0        ? "--elf"
                       : strcmp(name, "args") == 0     ? "the words after --"
                       : strcmp(name, "host_dir") == 0 ? "--host-dir"
                                                       : NULL;
    if (flag)
        return model_fail(self->simulation, NULL, "%s has no param \"%s\" for %s; add one and use it as ${%s}", file,
                          name, flag, name);
    const node *params = node_find(self->root, "params");
    suggestion hint = {.wrong = name};
    for (size_t at = 0; params && params->kind == NODE_MAP && at < params->count; at++)
        suggest_offer(&hint, params->entries[at].key->text);
    for (const char *const *implicit = implicit_params; *implicit; implicit++)
        if (!is_param(self, *implicit))
            suggest_offer(&hint, *implicit);
    return model_fail(self->simulation, NULL, "%s has no param \"%.80s\"%s", file, name, suggest_text(&hint));
}

static char *setting_name(loader *self, const char *setting)
{
    const char *equals = strchr(setting, '=');
    if (!equals || equals == setting) {
        model_fail(self->simulation, NULL, "\"%.80s\" is not a setting; write NAME=VALUE", setting);
        return NULL;
    }
    char *name = arena_copy(&self->memory, setting, (size_t)(equals - setting));
    return loader_allocated(self, name) ? name : NULL;
}

static bool check_settings(loader *self, const char *const *settings)
{
    for (; settings && *settings; settings++) {
        const char *name = setting_name(self, *settings);
        if (!name)
            return false;
        if (!strchr(name, '.') && !is_param(self, name) && !loader_is_among(name, implicit_params))
            return fail_unknown_param(self, name);
    }
    return true;
}

/* The value of one of the implicit params. Where the file has the key and a param too, the key decides. */
static bool top_level_text(loader *self, const char *const *settings, const char *name, const node *scalar,
                           placed_text *result)
{
    value given;
    if (!params_given(self, settings, name, &given))
        return false;
    *result = (placed_text){given.text, {.file = given.origin}};
    if (is_param(self, name) && !scalar) {
        const node reference = {.text = arena_format(&self->memory, "${%s}", name),
                                .place = node_find(node_find(self->root, "params"), name)->place};
        return loader_allocated(self, reference.text) && loader_text(self, &reference, name, result);
    }
    return !scalar || (given.text && !is_param(self, name)) || loader_text(self, scalar, name, result);
}

static bool set_root(loader *self, const char *const *settings, const char *name)
{
    placed_text given;
    return top_level_text(self, settings, name, node_find(self->root, name), &given) &&
           (!given.text || weft_set(weft_root(self->simulation), name, given.text, &given.place));
}

/* `power` is a flag, or a mapping of the power component's parameters with the flag under `enabled`. */
static const node *power_flag(const loader *self)
{
    const node *key = node_find(self->root, "power");
    return key && key->kind == NODE_MAP ? node_find(key, "enabled") : key;
}

typedef struct power_choice {
    bool enabled;
    weft_place place;
} power_choice;

static bool choose_power(loader *self, const char *const *settings, power_choice *power)
{
    placed_text flag;
    if (!top_level_text(self, settings, "power", power_flag(self), &flag))
        return false;
    *power = (power_choice){.place = flag.place};
    const char *problem = flag.text ? quantity_flag(flag.text, &power->enabled) : NULL;
    return !problem || model_fail(self->simulation, &flag.place, "power: \"%.80s\" %s", flag.text, problem);
}

/* Unless the file has a name `power` of its own, ${power} is the flag. One that is an expression over the
 * params and `let` is known only after them. */
static bool bind_names(loader *self, const char *const *settings, power_choice *power)
{
    const node *params = node_find(self->root, "params");
    const node *let = node_find(self->root, "let");
    const node *flag = power_flag(self);
    bool written = false;
    if (flag)
        quantity_flag(flag->text, &written);
    value given;
    return params_given(self, settings, "power", &given) &&
           loader_bind(self, "power", given.text ? given : value_of_flag(written)) &&
           (!params || params_bind(self, params, settings)) && (!let || params_bind_let(self, let)) &&
           choose_power(self, settings, power) &&
           (is_param(self, "power") || (let && node_find(let, "power")) ||
            loader_bind(self, "power", value_of_flag(power->enabled)));
}

static bool add_power(loader *self, const weft_place *place)
{
    const node *map = node_find(self->root, "power");
    const weft_component *component = model_find_component(self->simulation, "power", NULL);
    weft_instance *instance = NULL;
    if (!self->measuring && !(instance = weft_add(weft_root(self->simulation), "power", "power", NULL, place)))
        return false;
    bool ok = true;
    for (size_t at = 0; ok && component && map && map->kind == NODE_MAP && at < map->count; at++)
        ok = strcmp(map->entries[at].key->text, "enabled") == 0 ||
             property_apply(self, instance, component, &map->entries[at]);
    return ok;
}

/* Settings for power are harmless while it is off, so that a sweep can turn it on and off. */
static bool is_power_key(const loader *self, const char *name)
{
    const weft_component *power = model_find_component(self->simulation, "power", NULL);
    const char *key = path_match(name, "power");
    return power && key && (model_find_param(power, key) || strcmp(key, "clock") == 0);
}

/* "cpu.icache_size=8KiB" sets a parameter of components directly. */
static bool set_directly(loader *self, const char *setting)
{
    const char *name = setting_name(self, setting);
    value given;
    if (!name || !params_given(self, (const char *const[]){setting, NULL}, name, &given))
        return false;
    if (!is_param(self, name) && !input_note(self->simulation, "settings", name, strchr(setting, '=') + 1))
        return false;
    if (!strchr(name, '.'))
        return true;
    bool matched = is_power_key(self, name);
    const weft_place place = {.file = given.origin};
    for (weft_instance *instance = weft_root(self->simulation)->next; instance; instance = instance->next) {
        const char *key = path_match(name, instance->path);
        if (!key || (model_is_group(instance) && strchr(key, '.')))
            continue;
        matched = true;
        if (strcmp(key, "model") == 0 && components_have_models(self->simulation, instance->component->name))
            continue;
        if (!weft_set(instance, key, given.text, &place))
            return false;
    }
    if (!matched && path_match(name, "power"))
        return model_fail(
            self->simulation, &place,
            "power has no such parameter; `weft describe power` lists them, and --set power=on turns it on");
    return matched || model_fail(self->simulation, &place, "no component has that path; `weft check` lists them");
}

static bool load_plugins(loader *self)
{
    const node *list = node_find(self->root, "plugins");
    bool ok = !list || loader_expect(self, list, NODE_LIST, "plugins");
    for (size_t at = 0; ok && list && at < list->count; at++) {
        placed_text file;
        if (!loader_text(self, list->entries[at].value, "a plugin", &file))
            return false;
        if (!file.text || !*file.text)
            continue;
        const size_t folder = model_folder_length(&(model_setting){.value = file.text, .place = file.place});
        const char *path = arena_format(&self->memory, "%.*s%s", (int)folder, folder ? file.place.file : "", file.text);
        ok = loader_allocated(self, path) && model_require_plugin(self->simulation, path, &file.place);
    }
    return ok;
}

static bool add_all(loader *self, const power_choice *power, bool measuring)
{
    self->measuring = measuring;
    self->work = 0;
    return components_add(self, weft_root(self->simulation), node_find(self->root, "components")) &&
           (!power->enabled || add_power(self, &power->place));
}

static bool make(loader *self, const char *const *settings)
{
    power_choice power = {0};
    self->settings = settings;
    bool ok = check_top_level(self) && check_settings(self, settings) && bind_names(self, settings, &power) &&
              set_root(self, settings, "clock") && set_root(self, settings, "lookahead") && load_plugins(self) &&
              add_all(self, &power, true) && add_all(self, &power, false);
    for (; ok && settings && *settings; settings++)
        ok = set_directly(self, *settings);
    return ok;
}

bool weft_platform_load(weft_simulation *simulation, const char *platform, const char *const *settings)
{
    size_t count = 0;
    while (settings && settings[count])
        count++;
    const char **ours = weft_alloc(weft_root(simulation), count + 1, sizeof *ours);
    if (!ours)
        return false;
    for (size_t i = 0; i < count; i++)
        ours[i] = settings[i];
    loader self;
    const bool ok = loader_open(&self, simulation, platform, ours) && input_note_platform(simulation, platform) &&
                    make(&self, ours);
    loader_close(&self);
    return ok;
}

bool weft_platform_load_text(weft_simulation *simulation, const char *file, const char *text,
                             const char *const *settings)
{
    loader self;
    const bool ok = loader_open_text(&self, simulation, file, text, strlen(text)) &&
                    input_note_platform(simulation, file) && make(&self, settings);
    loader_close(&self);
    return ok;
}
