/* The cycle-level core's cache controllers and write buffer: all that stands between the hart and its port. */
#ifndef WEFT_RISCV_CYCLE_CONTROLLER_H
#define WEFT_RISCV_CYCLE_CONTROLLER_H

#include "components/riscv/cycle/cache.h"
#include "components/riscv/isa/paging.h"

/* What a controller did with a cycle. */
typedef enum cycle_progress {
    CYCLE_WORKING,  /* it used the cycle, and needs more */
    CYCLE_FINISHED, /* it used the cycle, and is done */
    CYCLE_ANSWERED, /* a response has finished it, and the cycle is still free */
    CYCLE_REFUSED,  /* the same, with an error */
    CYCLE_MISSED,   /* a fetch, in the TLB; the cycle is still free */
} cycle_progress;

typedef enum cycle_errand {
    ERRAND_NONE,
    ERRAND_CODE_LINE,
    ERRAND_CODE_WORD,
    ERRAND_DATA_LINE,
    ERRAND_DATA
} cycle_errand;

typedef struct cycle_controller {
    const riscv_settings *settings;
    weft_initiator *bus;
    weft_process *process;
    weft_time period;
    uint64_t address_mask;
    cycle_cache icache, dcache;

    /* The write buffer: the time from which each entry is free. */
    weft_time *entries;

    /* The one request that the core waits for. */
    cycle_errand errand;
    weft_time answered; /* WEFT_NEVER until the response is in */
    bool refused;
    uint32_t traits; /* of the line on its way */

    /* Instruction words that came past the cache. */
    uint64_t word_addresses[2];
    uint32_t words[2], word_count;

    riscv_access access;
    uint32_t done; /* bytes of it */
    uint64_t result;
    bool uncached;

    uint64_t icache_misses, dcache_misses, write_backs, uncached_accesses, invalidations;
} cycle_controller;

/* port.c */

/* `time` may be later than now. */
void controller_respond(cycle_controller *self, weft_request *response, weft_time time);
/* The traits of the line that holds `address`, or 0 if the cache may not keep it. */
uint32_t controller_traits(const cycle_controller *self, const cycle_cache *cache, uint64_t address);
/* Requests leave at the end of the cycle that begins at `now`. */
void controller_send(cycle_controller *self, weft_time now, cycle_errand errand, weft_request request,
                     const void *data);
/* False while the buffer is full. */
bool controller_post(cycle_controller *self, weft_time now, uint64_t address, const void *data, uint64_t size);
bool controller_drained(const cycle_controller *self, weft_time now);
/* Whether the errand is still out; ends it otherwise. */
bool controller_blocked(cycle_controller *self, weft_time now);

/* code.c */

/* CYCLE_ANSWERED gives the `bits` at the hart's pc; CYCLE_REFUSED and CYCLE_MISSED the `failed` address. */
cycle_progress controller_fetch(cycle_controller *self, const riscv_hart *hart, uint32_t *bits, uint64_t *failed);
/* When an instruction or a trap begins. */
void controller_forget_fetch(cycle_controller *self);
void controller_receive_code(cycle_controller *self, weft_request *response);

/* data.c */

void controller_begin_access(cycle_controller *self, const riscv_access *access);
cycle_progress controller_step_access(cycle_controller *self, weft_time now);
cycle_progress controller_step_fence(cycle_controller *self, weft_time now, bool for_code);
void controller_receive_data(cycle_controller *self, weft_request *response);
void controller_invalidate(cycle_controller *self, const weft_request *message);

#endif
