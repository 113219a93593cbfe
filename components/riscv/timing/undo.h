/* The log by which a core takes back what it has provisionally done to its caches. Each record has a place in the
 * host's memory and what was there. */
#ifndef WEFT_RISCV_TIMING_UNDO_H
#define WEFT_RISCV_TIMING_UNDO_H

#include <string.h>
#include <weft/weft.h>

/* The interpreter stops at `end`. The slack beyond is for what one instruction, or one ordinary step, may add. */
enum { UNDO_RECORDS = 480, UNDO_SLACK = 32 };
/* The kinds below it are the logarithms of sizes. */
enum { UNDO_FRONT = 4, UNDO_KINDS = 8 };

typedef struct undo_record {
    uint64_t place; /* its address times UNDO_KINDS, plus its kind */
    uint64_t old;
} undo_record;

typedef struct undo_log {
    undo_record *first, *next, *end;
    uint16_t epoch; /* names the provisional work; that it wraps can only cause a needless undo */
} undo_log;

/* Before changing 1, 2, 4 or 8 bytes. Returns the next record. */
static inline undo_record *undo_save_at(undo_record *record, const void *place, uint32_t size)
{
    record->place = (uint64_t)(uintptr_t)place * UNDO_KINDS + (uint64_t)__builtin_ctz(size);
    memcpy(&record->old, place, size);
    return record + 1;
}

static inline void undo_save(undo_log *log, const void *place, uint32_t size)
{
    log->next = undo_save_at(log->next, place, size);
}

/* Whether all that it records is as it was. */
static inline bool undo_is_idle(const undo_log *log)
{
    for (const undo_record *record = log->first; record < log->next; record++) {
        const void *place =
            (const void *)(uintptr_t)(record->place / UNDO_KINDS); /* NOLINT(performance-no-int-to-ptr) */
        if (record->place % UNDO_KINDS == UNDO_FRONT ||
            memcmp(place, &record->old, 1U << record->place % UNDO_KINDS) != 0)
            return false;
    }
    return true;
}

#endif
