#include "platforms/loader/loader.h"

#include "engine/model/model.h"
#include "engine/model/suggest.h"
#include "platforms/import/import.h"
#include "platforms/loader/builtin.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool loader_open_text(loader *self, weft_simulation *simulation, const char *file, const char *text, size_t size)
{
    *self = (loader){.simulation = simulation};
    self->root = document_parse(simulation, &self->memory, file, text, size);
    if (self->root && self->root->kind != NODE_MAP)
        return model_fail(simulation, &self->root->place,
                          "this is not a platform: that is a YAML mapping with `format: 1` and `components`");
    return self->root != NULL;
}

static bool fail_unknown(weft_simulation *simulation, const char *platform)
{
    suggestion hint = {.wrong = platform};
    for (const builtin_file *file = builtin_platforms; file->name; file++)
        suggest_offer(&hint, file->name);
    return model_fail(simulation, NULL, "\"%s\" is neither a file nor a shipped platform%s", platform,
                      suggest_text(&hint));
}

/* Frees `text`. Its lines are those that `weft import` prints, and not the file's. */
static bool open_imported(loader *self, weft_simulation *simulation, const char *file, char *text)
{
    char name[1024];
    snprintf(name, sizeof name, "%s (imported)", file);
    const char *kept = model_copy(simulation, name);
    const bool ok = kept && loader_open_text(self, simulation, kept, text, strlen(text));
    free(text);
    return ok;
}

bool loader_open(loader *self, weft_simulation *simulation, const char *platform, const char **settings)
{
    *self = (loader){.simulation = simulation};
    struct stat status;
    const bool exists = stat(platform, &status) == 0 || errno != ENOENT;
    /* A bare name means the shipped platform in every folder; "./mpsoc" or "mpsoc.yaml" is a file. */
    const builtin_file *shipped = builtin_find(builtin_platforms, platform);
    if (shipped) {
        model_set_shipped(simulation, shipped->name);
        return loader_open_text(self, simulation, shipped->name, (const char *)shipped->bytes, shipped->size);
    }
    if (!exists && !strchr(platform, '/'))
        return fail_unknown(simulation, platform);
    size_t size = 0;
    const char *text = model_read_text(simulation, platform, DOCUMENT_SIZE_LIMIT, NULL, &size);
    char *imported = NULL;
    if (!text || !import_platform(simulation, platform, text, size, settings, &imported))
        return false;
    return imported ? open_imported(self, simulation, platform, imported)
                    : loader_open_text(self, simulation, platform, text, size);
}

void loader_close(loader *self)
{
    arena_release(&self->memory, (arena){0});
    arena_release(&self->preset_memory, (arena){0});
}

bool loader_allocated(const loader *self, const void *allocation)
{
    if (!allocation)
        model_fail(self->simulation, NULL, "out of memory while loading the platform");
    return allocation != NULL;
}

bool loader_expect(const loader *self, const node *given, node_kind kind, const char *what)
{
    if (given->kind == kind || (given->kind == NODE_SCALAR && (given->null || *given->text == '\0')))
        return true;
    return model_fail(self->simulation, &given->place, "\"%.80s\" takes %s, not %s", what,
                      node_kind_name(&(node){.kind = kind}), node_kind_name(given));
}

bool loader_is_among(const char *key, const char *const *known)
{
    while (*known && strcmp(*known, key) != 0)
        known++;
    return *known != NULL;
}

bool loader_check_keys(const loader *self, const node *map, const char *const *known, const char *what)
{
    for (size_t at = 0; at < map->count; at++) {
        const node *key = map->entries[at].key;
        if (loader_is_among(key->text, known))
            continue;
        suggestion hint = {.wrong = key->text};
        for (; *known; known++)
            suggest_offer(&hint, *known);
        return model_fail(self->simulation, &key->place, "%s has no key \"%.80s\"%s", what, key->text,
                          suggest_text(&hint));
    }
    return true;
}

bool loader_charge(loader *self, const node *cause, uint64_t work)
{
    self->work += work;
    return self->work <= LOADER_WORK_LIMIT ||
           model_fail(self->simulation, &cause->place,
                      "with its repeats, the platform passes the limit of %d MiB of text; lower the counts",
                      LOADER_WORK_LIMIT >> 20);
}

bool loader_evaluate(loader *self, const node *scalar, const char *what, value *result)
{
    *result = (value){0};
    if (!loader_expect(self, scalar, NODE_SCALAR, what))
        return false;
    if (scalar->null)
        return true;
    evaluation context;
    context.memory = &self->memory;
    context.names = self->names;
    if (!expression_expand(&context, scalar->text, result))
        return model_fail(self->simulation, &scalar->place, "in \"%.80s\": %s", scalar->text, context.problem);
    /* Computing takes far longer than counting, and this keeps a refusal quick. */
    return loader_charge(self, scalar, self->measuring ? context.work * 8 : context.work);
}

bool loader_text(loader *self, const node *scalar, const char *what, placed_text *result)
{
    value computed;
    if (!loader_evaluate(self, scalar, what, &computed))
        return false;
    *result = (placed_text){.place = computed.origin ? (weft_place){.file = computed.origin} : scalar->place};
    if (computed.kind == VALUE_UNSET)
        return true;
    char buffer[VALUE_TEXT_SIZE];
    const char *text = value_to_text(&computed, buffer);
    result->text = text == buffer ? arena_copy(&self->memory, text, strlen(text)) : text;
    return loader_allocated(self, result->text);
}

bool loader_bind(loader *self, const char *name, value bound)
{
    binding *added = arena_alloc(&self->memory, 1, sizeof *added);
    if (!loader_allocated(self, added))
        return false;
    *added = (binding){.outer = self->names, .name = name, .value = bound};
    self->names = added;
    return true;
}
