#include "components/program/detached.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct outline {
    uint64_t size;
    bool detached;
} outline;

static void visit_outline(outline *file, weft_state *state)
{
    WEFT_STATE(state, file, size);
    WEFT_STATE(state, file, detached);
}

void detached_save(weft_state *state, int descriptor, int by_name)
{
    struct stat own = {0}, named = {0};
    fstat(descriptor, &own);
    outline file = {(uint64_t)own.st_size, by_name < 0 || fstat(by_name, &named) != 0 || own.st_dev != named.st_dev ||
                                               own.st_ino != named.st_ino};
    visit_outline(&file, state);
    size_t size = file.size;
    uint8_t *bytes = file.detached ? weft_state_bytes(state, "contents", &size) : NULL;
    if (!bytes)
        return;
    /* It may be open for writing only. */
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    const int reader = open(link, O_RDONLY | O_CLOEXEC);
    ssize_t count = 1;
    for (size_t at = 0; at < size && count > 0; at += (size_t)count)
        count = read(reader, bytes + at, size - at);
    if (count <= 0)
        weft_state_refuse(state, "the guest has a file open that has lost its name, and it cannot be read");
    if (reader >= 0)
        close(reader);
}

static int make_nameless(weft_state *state)
{
    size_t size = 0;
    const uint8_t *bytes = weft_state_bytes(state, "contents", &size);
    const int made = memfd_create("guest", MFD_CLOEXEC);
    ssize_t count = made >= 0;
    for (size_t at = 0; at < size && count > 0; at += (size_t)count)
        count = write(made, bytes + at, size - at);
    if (count <= 0)
        weft_state_refuse(state, "the host has no room for a file that the guest has open");
    return made;
}

int detached_restore(weft_state *state, const char *name, int by_name)
{
    outline file = {0};
    struct stat status;
    visit_outline(&file, state);
    if (!file.detached && by_name >= 0 && fstat(by_name, &status) == 0 && (uint64_t)status.st_size >= file.size)
        return by_name;
    if (by_name >= 0)
        close(by_name);
    if (file.detached)
        return make_nameless(state);
    weft_state_refuse(state, "the guest has \"%s\" open: %s; give it the --host-dir and --sysroot that it had", name,
                      by_name < 0 ? strerror(-by_name) : "it has become shorter");
    return -1;
}
