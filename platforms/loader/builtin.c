#include "platforms/loader/builtin.h"

#include "engine/model/model.h"

#include <string.h>
#include <weft/platform.h>

const builtin_file *builtin_find(const builtin_file *files, const char *name)
{
    const size_t length = strlen(name);
    for (const builtin_file *file = files; file->name; file++)
        if (strncmp(file->name, name, length) == 0 &&
            (file->name[length] == '\0' || file->name + length == strrchr(file->name, '.')))
            return file;
    return NULL;
}

static const void *resolve(const char *name, size_t *size, const char **problem)
{
    const builtin_file *file = builtin_find(builtin_files, name);
    if (!file) {
        *problem = builtin_files->name ? "no such program is built into Weft; `weft describe` lists them"
                                       : "Weft was built without its firmware; install gcc-riscv64-unknown-elf and "
                                         "build again in a new folder, or give a program with --elf";
        return NULL;
    }
    *size = file->size;
    return file->bytes;
}

weft_simulation *weft_platform_create(void)
{
    weft_simulation *simulation = weft_create();
    if (!simulation)
        return NULL;
    model_set_resolver(simulation, resolve);
    for (const weft_component *const *const *family = builtin_families; *family; family++)
        weft_register(simulation, *family);
    return simulation;
}
