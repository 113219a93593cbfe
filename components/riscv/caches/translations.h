/* The translations that a Linux program's environment has given a core. They stand in for page tables behind its TLBs.
 */
#ifndef WEFT_RISCV_CACHES_TRANSLATIONS_H
#define WEFT_RISCV_CACHES_TRANSLATIONS_H

#include <weft/weft.h>

typedef struct translation {
    uint64_t page;  /* its last address, or 0 in an empty slot */
    uint64_t frame; /* plus the rights; 0 once it has been forgotten */
} translation;

/* A hash table with linear probing. It starts as zeros. */
typedef struct translations {
    translation *slots;
    uint64_t mask, count;
} translations;

static inline translation *translations_slot(const translations *self, uint64_t address)
{
    const uint64_t page = address | (WEFT_PAGE - 1);
    uint64_t at = page * UINT64_C(0x9e3779b97f4a7c15) >> 32;
    while (self->slots[at & self->mask].page != page && self->slots[at & self->mask].page)
        at++;
    return &self->slots[at & self->mask];
}

/* The frame plus the rights, or 0. */
static inline uint64_t translations_find(const translations *self, uint64_t address)
{
    return self->slots ? translations_slot(self, address)->frame : 0;
}

/* False when out of memory. */
bool translations_add(translations *self, uint64_t address, uint64_t frame);
/* Whether it knew any of them. */
bool translations_forget(translations *self, uint64_t address, uint64_t size);
void translations_free(translations *self);

#endif
