/* Why a cache misses. Whoever is above it remembers which lines it has had, and which of those another cache took. */
#ifndef WEFT_MEMORY_HIERARCHY_HISTORY_H
#define WEFT_MEMORY_HIERARCHY_HISTORY_H

#include "components/memory/table.h"

enum { HISTORY_CACHES = 64 };

/* An entry has a bit of each kind for 64 lines of one cache. `number` counts lines from address 0. */
static inline uint64_t history_key(uint32_t below, uint64_t number)
{
    return number / 64 * HISTORY_CACHES + below;
}

/* Short of memory, a miss is called cold. */
static inline table_entry *history_entry(table *history, uint32_t below, uint64_t number)
{
    table_entry *entry = table_find(history, history_key(below, number));
    return entry ? entry : table_add(history, history_key(below, number));
}

static inline void history_prefetch(const table *history, uint32_t below, uint64_t number)
{
    if (history->slots)
        __builtin_prefetch(&history->slots[weft_hash(0, history_key(below, number)) & (history->capacity - 1)], 1);
}

static inline uint8_t history_grant(table *history, uint32_t below, uint64_t number, bool upgrade)
{
    table_entry *entry = history_entry(history, below, number);
    if (!entry)
        return WEFT_COLD_MISS;
    const uint64_t bit = UINT64_C(1) << number % 64;
    const bool had = entry->number & bit, taken = entry->extra & bit;
    entry->number |= bit;
    entry->extra &= ~bit;
    return taken || upgrade ? WEFT_COHERENCE_MISS : had ? WEFT_CAPACITY_MISS : WEFT_COLD_MISS;
}

static inline void history_take(table *history, uint32_t below, uint64_t number)
{
    table_entry *entry = history_entry(history, below, number);
    if (entry)
        entry->extra |= UINT64_C(1) << number % 64;
}

#endif
