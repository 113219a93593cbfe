/* Which lines move between caches most, and whether the accesses that move them share any byte. */
#ifndef WEFT_MEMORY_HIERARCHY_CONTENTION_H
#define WEFT_MEMORY_HIERARCHY_CONTENTION_H

#include "components/memory/table.h"

typedef struct line_use {
    uint16_t user;
    uint8_t offset, size;
} line_use;

/* Of one line while it is cached. */
typedef struct line_contention {
    line_use last, other; /* the last miss, and the last by another cache than that one's */
    uint32_t transfers, overlaps;
} line_contention;

typedef struct contention {
    weft_guest *program;
    table lines; /* address -> its transfers and, above a byte's offset, those that overlapped */
    uint64_t transfers;
    weft_series top, named;
} contention;

/* For each miss that is served. `takes` says that another cache had to give something up. */
static inline void contention_note(line_contention *line, line_use use, bool takes)
{
    if (use.user != line->last.user)
        line->other = line->last;
    line->last = use;
    line->transfers += takes;
    line->overlaps +=
        takes & (use.offset < line->other.offset + line->other.size) & (line->other.offset < use.offset + use.size);
}

bool contention_init(contention *self, weft_instance *instance);
/* When a line leaves. False when out of memory. */
bool contention_add(contention *self, uint64_t address, const line_contention *line);
/* After the last of those: fills `top`, which all ranks gather. */
void contention_rank(contention *self);
/* In `conclude`: fills `named`. */
void contention_name(contention *self, weft_instance *instance);

#endif
