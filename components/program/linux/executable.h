/* A Linux executable with its loader and libraries. Their addresses are settled before the run, so that all cores can
 * share their symbols and their decoded code. */
#ifndef WEFT_PROGRAM_LINUX_EXECUTABLE_H
#define WEFT_PROGRAM_LINUX_EXECUTABLE_H

#include "components/program/linux/linux.h"

enum { OS_OBJECT_LIMIT = 64, OS_AUXILIARY_LIMIT = 20 };

typedef struct os_object {
    const image_file *file;
    image_file own; /* of all but the executable */
    char *path;     /* as the guest sees it */
    uint64_t bias, start, end;
} os_object;

typedef struct os_executable {
    weft_image image;
    os_object objects[OS_OBJECT_LIMIT]; /* the executable, its loader if it has one, and then the libraries */
    size_t count;
    uint64_t auxiliary[2 * OS_AUXILIARY_LIMIT];
} os_executable;

bool executable_read(os *self);
/* Where the library at this path is meant to be mapped, or 0. */
uint64_t executable_place_of(const os *self, const char *path, uint64_t size);
/* The address, with its symbol, or else with its place in a library. */
void executable_describe(const os_executable *executable, uint64_t address, char *text, size_t size);
void executable_free(os_executable *executable);

#endif
