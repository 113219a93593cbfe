#include "tests/support/kept.h"
#include "tests/support/support.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void support_assert_contains(const char *text, const char *part, const char *file, int line)
{
    cr_assert(text && strstr(text, part), "%s:%d: \"%s\" is not in:\n%.4000s", file, line, part, text ? text : "NULL");
}

bool thorough(void)
{
    const char *setting = getenv("WEFT_THOROUGH");
    return setting && strcmp(setting, "1") == 0;
}

bool sanitized(void)
{
    return !thorough() && getenv("WEFT_SANITIZED");
}

uint64_t seed_count(uint64_t usual, uint64_t most)
{
    return thorough() ? most : sanitized() ? (usual + 2) / 3 : usual;
}

const char *text_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return keep(length < 0 ? NULL : text, free);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *temp_path(const char *name)
{
    static char folder[4096];
    if (!*folder) {
        const char *base = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/weft-test-XXXXXX", base ? base : "/tmp");
        keep(mkdtemp(folder), remove_folder);
    }
    return text_of("%s/%s", folder, name);
}

const char *temp_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = temp_path(name);
    FILE *file = fopen(path, "wb");
    cr_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "cannot write %s", path);
    return path;
}

const char *temp_file(const char *name, const char *text)
{
    return temp_bytes(name, text, strlen(text));
}

const char *file_contents(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    cr_assert(file && fseek(file, 0, SEEK_END) == 0, "cannot read %s", path);
    const size_t length = (size_t)ftell(file);
    char *contents = keep(calloc(length + 1, 1), free);
    rewind(file);
    cr_assert(fread(contents, 1, length, file) == length && fclose(file) == 0, "cannot read %s", path);
    if (size)
        *size = length;
    return contents;
}

/* A suite that is run by hand has no variables from Meson, but lies in BUILD/tests. */
const char *build_path(const char *relative)
{
    const char *build = getenv("WEFT_BUILD");
    if (build)
        return text_of("%s/%s", build, relative);
    char *program = keep(realpath("/proc/self/exe", NULL), free);
    *strrchr(program, '/') = '\0';
    *strrchr(program, '/') = '\0';
    return text_of("%s/%s", program, relative);
}

const char *source_path(const char *relative)
{
    const char *source = getenv("WEFT_SOURCE");
    if (!source) {
        const json_t *info = keep_json(json_load_file(build_path("meson-info/meson-info.json"), 0, NULL));
        source = json_string_value(json_at(info, "directories/source"));
    }
    cr_assert(source, "set WEFT_SOURCE to the source folder");
    return text_of("%s/%s", source, relative);
}
