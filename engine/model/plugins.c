/* Loading plugins: the user's consent, then the ABI, and only then the plugin's code. */
#include "engine/model/private.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct plugin {
    struct stat identity;
    bool listed; /* by a platform, and not named by the user */
    char path[];
} plugin;

/* What the notes of a file say; each of its source files has left one. ABI 1 had none. */
typedef struct abi_range {
    uint32_t oldest, newest;
    bool altered;
} abi_range;

static void read_notes(Elf_Data *notes, abi_range *range)
{
    GElf_Nhdr header;
    size_t name = 0, content = 0;
    for (size_t at = 0, next; notes && (next = gelf_getnote(notes, at, &header, &name, &content)); at = next) {
        const char *bytes = notes->d_buf;
        uint32_t words[2];
        if (header.n_type != weft_built_for.type || header.n_namesz != weft_built_for.name_size ||
            header.n_descsz < sizeof words || memcmp(bytes + name, weft_built_for.name, header.n_namesz) != 0)
            continue;
        memcpy(words, bytes + content, sizeof words);
        range->oldest = range->oldest && range->oldest < words[0] ? range->oldest : words[0];
        range->newest = range->newest > words[0] ? range->newest : words[0];
        range->altered |= words[0] == WEFT_ABI && words[1] != weft_built_for.declaration_bytes;
    }
}

/* A file that is no shared object is left for dlopen() to describe. */
static abi_range read_abi(const char *path)
{
    abi_range range = {0};
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return range;
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(file, ELF_C_READ, NULL);
    GElf_Phdr segment;
    for (int at = 0; elf && gelf_getphdr(elf, at, &segment); at++)
        if (segment.p_type == PT_NOTE)
            read_notes(elf_getdata_rawchunk(elf, (int64_t)segment.p_offset, segment.p_filesz, ELF_T_NHDR), &range);
    elf_end(elf);
    close(file);
    return range;
}

static bool check_abi(weft_simulation *simulation, const char *file, const weft_place *place, abi_range range)
{
    if (range.newest > WEFT_ABI)
        return model_fail(simulation, place,
                          "the plugin %s was built for ABI %u, but this Weft has ABI %d; rebuild it against this "
                          "Weft's headers, or use a later release",
                          file, range.newest, WEFT_ABI);
    return (!range.altered && range.oldest == range.newest) ||
           model_fail(simulation, place,
                      "the plugin %s was built against headers that differ from those of ABI %d; rebuild all of it "
                      "against this Weft's",
                      file, WEFT_ABI);
}

/* A plugin stays loaded, since its components outlive the simulation. */
static bool load(weft_simulation *simulation, const char *file, const weft_place *place)
{
    plugin *self = model_alloc(simulation, sizeof *self + sizeof "./" + strlen(file));
    if (!self)
        return false;
    /* Without a slash, dlopen() would search the system's folders. */
    stpcpy(stpcpy(self->path, strchr(file, '/') ? "" : "./"), file);
    self->listed = place != NULL;
    if (stat(self->path, &self->identity) != 0)
        return model_fail(simulation, place, "cannot load the plugin %s: %s", self->path, strerror(errno));
    if (!S_ISREG(self->identity.st_mode))
        return model_fail(simulation, place, "cannot load the plugin %s: it is not a file", self->path);
    const abi_range range = read_abi(self->path);
    if (!check_abi(simulation, file, place, range))
        return false;
    void *object = dlopen(self->path, RTLD_NOW | RTLD_LOCAL);
    if (!object)
        return model_fail(simulation, place, "cannot load the plugin %s", dlerror());
    const weft_component *const *components = dlsym(object, "weft_plugin_components");
    if (!components)
        return model_fail(simulation, place, "%s is not a plugin: it must define the list weft_plugin_components",
                          file);
    return list_append(simulation, &simulation->plugins, self) &&
           (range.newest < 2 ? abi1_register : weft_register)(simulation, components);
}

bool weft_load_plugin(weft_simulation *simulation, const char *file)
{
    return is_open(simulation, __func__) && load(simulation, file, NULL);
}

void weft_allow_plugins(weft_simulation *simulation)
{
    simulation->plugins_allowed = true;
}

/* One that the user named stands in for a listed one of the same name, wherever it was built. */
static bool is_loaded(const weft_simulation *simulation, const char *file)
{
    struct stat wanted;
    const bool exists = stat(file, &wanted) == 0;
    for (size_t at = 0; at < simulation->plugins.count; at++) {
        const plugin *each = simulation->plugins.items[at];
        if ((exists && each->identity.st_dev == wanted.st_dev && each->identity.st_ino == wanted.st_ino) ||
            (!each->listed && strcmp(basename(each->path), basename(file)) == 0))
            return true;
    }
    return false;
}

bool model_require_plugin(weft_simulation *simulation, const char *file, const weft_place *place)
{
    if (is_loaded(simulation, file))
        return true;
    if (!simulation->plugins_allowed)
        return model_fail(simulation, place,
                          "the platform asks for the plugin %s, which is native code and can do all that you can; if "
                          "you trust it, add --plugin %s, or --allow-plugins for all that the platform lists",
                          file, file);
    return is_open(simulation, "weft_platform_load") && load(simulation, file, place);
}

const char *model_plugin(const weft_simulation *simulation, size_t index)
{
    return index < simulation->plugins.count ? ((const plugin *)simulation->plugins.items[index])->path : NULL;
}

const char *plugins_hint(const weft_simulation *simulation, char *text, size_t size)
{
    size_t used = (size_t)snprintf(text, size, "a plugin's types need --plugin FILE, or \"plugins:\" in the platform");
    const char *path;
    for (size_t at = 0; used < size && (path = model_plugin(simulation, at)); at++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", at ? ", " : "; loaded: ", path);
    return text;
}
