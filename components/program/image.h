/* Reading a RISC-V executable. */
#ifndef WEFT_PROGRAM_IMAGE_H
#define WEFT_PROGRAM_IMAGE_H

#include <weft/weft.h>

/* What a program header asks for. */
typedef struct image_extent {
    uint64_t address, linked_at; /* where it is loaded, and where it runs */
    uint64_t size, filled;       /* in memory, and from the file */
    uint64_t spare;              /* bytes at its start that hold only the file's headers and notes */
    const uint8_t *bytes;
    uint32_t flags; /* PF_X and its like */
} image_extent;

enum { IMAGE_LIBRARY_LIMIT = 64 };

typedef struct image_file {
    weft_image image;
    size_t extent_count;
    image_extent *extents;
    uint64_t machine;  /* of the guest runtime's section .weft_machine, or WEFT_NO_ADDRESS */
    uint64_t fromhost; /* likewise, of that symbol */
    bool picolibc;     /* linked by that library's own script */
    uint8_t *bytes;    /* a copy of the file, which segments and names point into */
    size_t size;
    weft_segment *segments;
    weft_symbol *symbols, *objects;

    bool for_linux, movable, runs_on_stack;
    uint64_t code_start, code_end; /* around the executable sections; the end is 0 if none is named */
    const char *interpreter;       /* or NULL */
    const char *libraries[IMAGE_LIBRARY_LIMIT];
    size_t library_count;
} image_file;

/* Returns NULL, or what is wrong with the file, worded to follow its name. Call image_free() either way. */
const char *image_read(image_file *file, const void *bytes, size_t size);
void image_free(image_file *file);
/* The physical address after its last extent, or 0. */
uint64_t image_end(const image_file *file);
/* Overwrites what the file will load at `address`. False if no one segment holds the range. */
bool image_patch(image_file *file, uint64_t address, const void *bytes, size_t size);

#endif
