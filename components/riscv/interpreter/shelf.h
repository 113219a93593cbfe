/* Decoded code that the guest has loaded, moved or written at run time, shared by the cores of one program.
 *
 * An *edition* is what cores have fetched from one aligned window of virtual memory, with zeros for the rest. It never
 * changes: a core that has met more code there makes a new one. All but reading an edition happens in
 * weft_exclusively(). */
#ifndef WEFT_RISCV_INTERPRETER_SHELF_H
#define WEFT_RISCV_INTERPRETER_SHELF_H

#include "components/riscv/interpreter/code.h"

enum { SHELF_WINDOW = 64 << 10, SHELF_EDITIONS = 256, SHELF_EDITIONS_A_WINDOW = 8 };

typedef struct code_edition {
    code_span span;
    uint64_t window;
    uint32_t holders; /* the shelf and the cores */
    uint32_t weight;  /* its bytes that are not zeros, roughly */
    uint8_t bytes[SHELF_WINDOW];
} code_edition;

/* The last used comes first. */
typedef struct code_shelf {
    code_edition *editions[SHELF_EDITIONS];
    uint32_t count;
} code_shelf;

/* A line that a core has fetched. */
typedef struct shelf_line {
    uint32_t offset;
    cache_line *line;
} shelf_line;

typedef struct shelf_sample {
    uint64_t window;
    uint32_t line_size, count;
    shelf_line lines[]; /* the first is the one that the core runs */
} shelf_sample;

/* How many of the sample's lines an edition has. */
uint32_t shelf_score(const code_edition *edition, const shelf_sample *sample);
/* The edition of the sample's window that has most of its lines, or NULL. */
code_edition *shelf_best(const code_shelf *self, const shelf_sample *sample);
/* Decodes an edition from calloc(), whose window and bytes are set. Frees it, and returns false, when out of memory. */
bool shelf_decode(code_edition *edition, const riscv_settings *settings, uint32_t xlen);
/* Puts it first, and holds it for the caller. */
void shelf_take(code_shelf *self, code_edition *edition);
/* `edition` may be NULL. */
void shelf_release(code_edition *edition);
void shelf_clear(code_shelf *self);

#endif
