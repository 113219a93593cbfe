/* A device's registers as a table behind a target port. The table serves reads and writes of any size and alignment,
 * and atomics, by cutting them into one call for each register that they touch. */
#ifndef WEFT_REGISTERS_H
#define WEFT_REGISTERS_H

#include <weft/memory.h>

/* A register, or an array of them. Without `read` it reads as zero, and without `write` it ignores writes, as do the
 * bytes between registers. The first row that covers an offset has it. */
typedef struct weft_register_row {
    uint32_t offset;
    uint32_t width;  /* in bytes, up to 8; 0 ends the table */
    uint32_t stride; /* between the elements of an array; 0 for a single register */
    uint32_t end;    /* the offset at which an array stops; 0 for the device's end */
    uint64_t (*read)(void *state, uint32_t index, weft_time now);
    /* A write to a part of the register takes the rest from `read`. */
    void (*write)(void *state, uint32_t index, uint64_t value, weft_time now);
    uint32_t first; /* the index of the first element, for a row that continues an array */
    bool takes;     /* `read` has a side effect, so the rest of such a write is zero */
} weft_register_row;

typedef struct weft_registers_setup {
    uint64_t base, size; /* up to 4 GiB */
    weft_cycles latency;
    const weft_register_row *rows; /* they outlive the simulation */
    void *state;
    weft_process *process;    /* optional, as for any target */
    uint64_t *reads, *writes; /* optional counters of requests; an atomic counts as a write */
    /* Optional, for a device in parts that lie in different clusters. Each has the next `per_part` elements of every
     * array, which its callbacks count from 0, and its own copy of each single register. */
    uint32_t part, parts, per_part;
    /* For parts that differ in size: the first element of each, and then their total. It outlives the simulation. */
    const uint32_t *starts;
} weft_registers_setup;

/* In `init`; store it in the field of a WEFT_TARGET port. */
WEFT_API weft_target *weft_registers_create(weft_instance *instance, const weft_registers_setup *setup);

#endif
