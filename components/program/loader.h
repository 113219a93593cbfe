/* Placing an executable in a platform's memory. */
#ifndef WEFT_PROGRAM_LOADER_H
#define WEFT_PROGRAM_LOADER_H

#include "components/program/image.h"

typedef struct loader {
    weft_instance *instance;
    const weft_initiator *bus;
    const char *name; /* of the file */
    image_file *file;
    uint64_t harts;
    uint64_t free_start, memory_end; /* set by loader_load(): the RAM above the program */
} loader;

/* In `load`. */
bool loader_load(loader *self);
/* The first address from this one on that is no RAM, or that the program cannot reach. */
uint64_t loader_end_of_ram(const loader *self, uint64_t address);

#endif
