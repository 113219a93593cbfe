#include "platforms/import/import.h"

#include "engine/model/model.h"
#include "platforms/import/draft.h"

#include <stdlib.h>
#include <string.h>

/* Noxim's files are YAML too, but with none of a platform's keys. */
static const node *noxim_document(draft *self, const char *text, size_t size)
{
    if (!strstr(text, "mesh_dim_x") && !strstr(text, "traffic_distribution"))
        return NULL;
    const node *root = document_parse(self->simulation, &self->memory, self->file, text, size);
    self->failed = !root;
    return root && root->kind == NODE_MAP && !node_find(root, "components") && !node_find(root, "format") ? root : NULL;
}

static char *write_platform(draft *self, const char *text, const node *noxim)
{
    char *parts[3] = {0}, *platform = NULL;
    size_t sizes[3];
    FILE **const files[] = {&self->notes, &self->params, &self->keys};
    bool whole = true;
    for (size_t i = 0; i < 3; i++)
        whole &= (*files[i] = open_memstream(&parts[i], &sizes[i])) != NULL;
    if (whole && noxim)
        noxim_import(self, noxim);
    else if (whole && booksim_recognise(text))
        booksim_import(self, text);
    else if (whole)
        noxim_import_table(self, text);
    for (size_t i = 0; i < 3; i++)
        whole &= *files[i] && fclose(*files[i]) == 0;
    if (!self->failed &&
        (!whole || asprintf(&platform,
                            "%sformat: 1\nhelp: A network imported from %s\nparams:\n%s  model: timed\n"
                            "clock: ${clock}\ncomponents:\n  noc:\n    type: noc\n    model: ${model}\n%s",
                            parts[0], self->origin, parts[1], parts[2]) < 0)) {
        draft_fail(self, NULL, "out of memory");
        platform = NULL;
    }
    for (size_t i = 0; i < 3; i++)
        free(parts[i]);
    return platform;
}

bool import_platform(weft_simulation *simulation, const char *file, const char *text, size_t size,
                     const char **settings, char **platform)
{
    draft self = {.simulation = simulation, .file = file, .overrides = settings};
    const bool booksim = booksim_recognise(text), table = noxim_recognise_table(text);
    const node *noxim = booksim || table ? NULL : noxim_document(&self, text, size);
    self.origin = booksim ? "BookSim2" : "Noxim";
    *platform = booksim || table || noxim ? write_platform(&self, text, noxim) : NULL;
    arena_release(&self.memory, (arena){0});
    return !self.failed;
}
