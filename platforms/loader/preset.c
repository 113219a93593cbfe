/* A component's `preset`: a file of keys that stand under its own. */
#include "platforms/loader/loader.h"

#include "engine/model/model.h"
#include "engine/model/suggest.h"
#include "platforms/loader/builtin.h"

#include <string.h>

/* As with a platform, a bare name is a shipped one. Sets the name by which errors know the file. */
static const char *read_preset(loader *self, const placed_text *name, const char **file, size_t *size)
{
    if (strpbrk(name->text, "./")) {
        const int folder = (int)model_folder_length(&(model_setting){.value = name->text, .place = name->place});
        *file = arena_format(&self->memory, "%.*s%s", folder, folder ? name->place.file : "", name->text);
        return loader_allocated(self, *file)
                   ? model_read_text(self->simulation, *file, DOCUMENT_VALUE_LIMIT, &name->place, size)
                   : NULL;
    }
    suggestion hint = {.wrong = name->text};
    for (const builtin_file *shipped = builtin_presets; shipped->name; shipped++) {
        if (strcmp(shipped->name, name->text) == 0) {
            *file = shipped->name;
            *size = shipped->size;
            return (const char *)shipped->bytes;
        }
        suggest_offer(&hint, shipped->name);
    }
    model_fail(self->simulation, &name->place, "\"%.80s\" is no shipped preset, and a file's name needs a . or a /%s",
               name->text, suggest_text(&hint));
    return NULL;
}

static const node *open_preset(loader *self, const placed_text *name)
{
    const char *file = NULL;
    size_t size = 0;
    const char *text = read_preset(self, name, &file, &size);
    if (!text)
        return NULL;
    if (text == self->preset_text)
        return self->preset;
    arena_release(&self->preset_memory, (arena){0});
    self->preset_text = NULL;
    file = model_copy(self->simulation, file);
    self->preset = file ? document_parse(self->simulation, &self->preset_memory, file, text, size) : NULL;
    if (!self->preset || !loader_expect(self, self->preset, NODE_MAP, "preset"))
        return NULL;
    self->preset_text = text;
    return self->preset;
}

bool preset_apply(loader *self, weft_instance *instance, const weft_component *component, const node *body)
{
    placed_text name;
    if (!loader_text(self, node_find(body, "preset"), "preset", &name))
        return false;
    if (!name.text)
        return true;
    const node *preset = open_preset(self, &name);
    bool ok = preset && loader_charge(self, body, preset->bytes);
    for (size_t at = 0; ok && at < preset->count; at++)
        ok = node_find(body, preset->entries[at].key->text) ||
             property_apply(self, instance, component, &preset->entries[at]);
    return ok;
}
