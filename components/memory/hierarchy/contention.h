/* Which lines move between caches most, and whether different caches miss on the same part of them. */
#ifndef WEFT_MEMORY_HIERARCHY_CONTENTION_H
#define WEFT_MEMORY_HIERARCHY_CONTENTION_H

#include "components/memory/table.h"

/* Of one line while it is cached. */
typedef struct line_contention {
    uint64_t users; /* for each sixteenth of it, four bits that tell which cache last missed there; 0 for none */
    uint64_t transfers : 28, overlaps : 28;
    uint64_t offset : 8; /* of the last miss */
} line_contention;

typedef struct contention {
    weft_guest *program;
    table lines; /* address -> its transfers and, above a byte's offset, those that overlapped */
    uint64_t transfers;
    weft_series top, named;
} contention;

/* For each miss that is served. `takes` says that another cache had to give something up. */
static inline void contention_note(line_contention *line, uint32_t user, uint64_t address, uint32_t line_shift,
                                   bool takes)
{
    const uint64_t offset = address & ((1U << line_shift) - 1), place = 4 * (offset >> (line_shift - 4));
    const uint64_t last = line->users >> place & 15, mark = 1 + user % 15;
    line->users ^= (last ^ mark) << place;
    line->offset = offset & 0xff;
    line->transfers = (line->transfers + (takes ? 1U : 0)) & 0xfffffffU;
    line->overlaps = (line->overlaps + (takes && last && last != mark ? 1U : 0)) & 0xfffffffU;
}

bool contention_init(contention *self, weft_instance *instance);
/* When a line leaves. False when out of memory. */
bool contention_add(contention *self, uint64_t address, const line_contention *line);
/* After the last of those: fills `top`, which all ranks gather. */
void contention_rank(contention *self);
/* In `conclude`: fills `named`. */
void contention_name(contention *self, weft_instance *instance);

#endif
