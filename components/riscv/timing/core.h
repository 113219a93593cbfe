/* The state of a `riscv` core, and what its parts ask of each other. */
#ifndef WEFT_RISCV_TIMING_CORE_H
#define WEFT_RISCV_TIMING_CORE_H

#include "components/riscv/interpreter/spans.h"
#include "components/riscv/interpreter/threaded.h"
#include "components/riscv/isa/hart.h"
#include "components/riscv/timing/clock.h"

/* Where the cycles go in which no instruction retires. */
typedef enum core_stall {
    STALL_FETCH,
    STALL_LOAD,
    STALL_STORE,
    STALL_UNCACHED,
    STALL_ATOMIC,
    STALL_FENCE,
    STALL_HOST,
    STALL_SLEEP,
    STALL_BRANCH,
    STALL_EXECUTE,
    STALL_CAUSES,
} core_stall;

/* What is left to do before the next instruction starts. */
typedef enum core_task { TASK_NONE, TASK_FETCH, TASK_ACCESS, TASK_FENCE, TASK_HOST_CALL, TASK_SLEEP } core_task;

/* What the core needs before it can go on. Any but the first ends the stretch. */
typedef enum core_wait {
    WAIT_NOTHING,
    WAIT_CYCLE,    /* only for the inputs up to its own time */
    WAIT_RESPONSE, /* or for the host's answer; `soonest` is the earliest that it can come */
    WAIT_ENTRY,    /* of the write buffer */
    WAIT_DRAIN,
    WAIT_INTERRUPT,
    WAIT_FOR_EVER,
} core_wait;

/* Of the one blocking request. Posted writes are tagged with the number of their entry. */
enum { TAG_FETCH_LINE = 0x100, TAG_FETCH_WORD, TAG_DATA_LINE, TAG_DATA };

/* When a response is in. An entry of the write buffer is no more than this. */
typedef struct bus_answer {
    uint64_t cycle; /* CYCLE_NEVER until it is known */
    weft_time soonest;
} bus_answer;

/* The masks have a bit for each entry. One that is answered stays busy until the cycle of its answer. */
typedef struct write_buffer {
    bus_answer *entries;
    uint64_t all, busy, unanswered;
} write_buffer;

enum { CORE_LINES = 3 };
typedef struct core_line {
    core *owner;
    weft_irq_inputs *input;
    weft_time high_from;
} core_line;

/* The load, store or atomic under way. */
typedef struct core_transfer {
    riscv_access access;
    uint64_t result;
    uint32_t done; /* bytes */
    uint32_t traits;
} core_transfer;

/* Words fetched past the cache, kept until their instruction starts. */
typedef struct core_prefetch {
    uint64_t addresses[2];
    uint32_t words[2];
    uint32_t count;
} core_prefetch;

typedef struct core_counts {
    uint64_t loads, stores, stalls[STALL_CAUSES];
    uint64_t atomics, icache_misses, dcache_misses, write_backs, uncached_accesses, interrupts, traps, invalidations;
    uint64_t late_interrupts, late_invalidations, worst_interrupt_delay, worst_invalidation_delay;
    uint64_t dmi_accesses, pc_samples;
    weft_series samples_by_function, hot_functions;
    double cpi, icache_miss_rate, dcache_miss_rate;
} core_counts;

struct core {
    riscv_settings settings;

    /* What every slice touches comes next, to keep a core's share of the host's caches small. */
    threaded_state threaded;
    cache icache, dcache;
    core_task task;
    core_wait wait;
    uint64_t stretch_end, next_sample;
    uint64_t high_from[CORE_LINES]; /* cycles: software, timer, external */
    weft_time stretch_end_time;
    core_clock clock;
    const struct cpu_debugger *debugger;
    weft_process *process;
    const weft_probe *state_probe;
    core_spans spans;
    riscv_hart hart;
    core_counts counts;

    core_stall cause;
    uint64_t task_cycle, task_retired; /* the hart's counts when the task began */
    uint64_t resume;
    weft_time soonest;
    uint64_t blind_until; /* the last stretch ran up to this cycle without looking at its inputs */
    bool refused;         /* the blocking request was */
    uint64_t refused_address;
    riscv_instruction instruction;
    core_transfer transfer;
    weft_region data_region, code_region; /* the last looked up */
    write_buffer buffer;
    core_prefetch prefetch;
    bool holds_incoherent; /* the data cache may have lines that a flush would touch */
    bool fences_code;
    uint32_t flush_set;
    weft_call_step call;

    weft_instance *instance;
    weft_initiator *bus;
    weft_dmi *dmi;
    weft_meter *meter;
    weft_guest *program;
    const weft_image *image;
    core_line lines[CORE_LINES];
    const weft_probe *interrupt_probe;
    struct debug_write *debug_writes;
};

_Static_assert(offsetof(core, settings) == 0, "riscv_parameters has the offsets of the settings");

static inline weft_time core_time(const core *self, uint64_t cycle)
{
    return clock_time(&self->clock, cycle);
}

static inline weft_time core_now(const core *self)
{
    return core_time(self, self->hart.cycle);
}

static inline uint64_t core_cycle(const core *self, weft_time time)
{
    return clock_cycle(&self->clock, time);
}

/* stretch.c: the process. */
extern const weft_behaviour core_behaviour;
extern const char *const core_state_labels[], *const core_power_modes[];
/* Asks for the wake-up that `wait` calls for, as far as is known. */
void core_schedule(core *self);
void core_resume_at(core *self, uint64_t cycle);
/* Goes on at `time`, after WAIT_RESPONSE. */
void core_answered(void *state, weft_time time);
/* Counts an input of `time` if the last stretch ran past it. */
void core_count_late(const core *self, weft_time time, uint64_t *count, uint64_t *worst);

/* step.c: one instruction on the plain hart, and the tasks that it leaves. */
void core_step(core *self);
/* The part of that after decoding, for `instruction`. */
void core_execute(core *self);
void core_continue(core *self);
void core_begin(core *self, core_task task, core_stall cause);
/* Charges the task's cycles so far to its cause. */
void core_settle(core *self);
/* After RISCV_TRAPPED or RISCV_STUCK. */
void core_trapped(core *self, riscv_effect effect);

/* interrupts.c */
bool core_create_lines(core *self);
/* Brings the hart's `lines` and `now` up to date. */
void core_sense(core *self);
void core_take_interrupt(core *self);

/* The first cycle in which one of the lines in `mask`, bits of mie, is high. */
static inline uint64_t core_first_high(const core *self, uint32_t mask)
{
    uint64_t first = CYCLE_NEVER;
    for (uint32_t line = 0; mask && line < CORE_LINES; line++)
        if (mask >> (RISCV_SOFTWARE_INTERRUPT + 4 * line) & 1)
            first = weft_min(first, self->high_from[line]);
    return first;
}

/* bus.c: requests and the write buffer. Sending takes a cycle. */
/* The traits of the line of `size` bytes at `tag`, or 0 if it is not to be cached. */
uint32_t bus_traits(core *self, weft_region *memo, uint64_t tag, uint64_t size);
void bus_block(core *self, const weft_request *request, const void *data);
/* These return false, and set `wait`, if the write buffer is not ready. */
bool bus_post(core *self, uint64_t address, const void *data, uint32_t size);
bool bus_drained(core *self);
/* For WAIT_ENTRY and WAIT_DRAIN: the answer that ends the wait, as far as is known. */
bus_answer bus_wait_end(const core *self);
void bus_respond(void *state, weft_request *response, weft_time time);

/* fetch.c */
/* False if the core has to wait, or has trapped. */
bool fetch_instruction(core *self, uint32_t *bits);
void fetch_receive(core *self, weft_request *response);

/* data.c */
void data_begin(core *self, const riscv_access *access);
/* One step of the transfer, or a wait. */
void data_step(core *self);
/* A shortcut for the interpreter: does a whole store in this cycle, if it is written through and need not wait.
 * Its line, if the cache has it, is the newest of its set. */
bool data_store_at_once(core *self, uint64_t address, const uint64_t *value, uint32_t size);
/* One step of a fence, or a wait. Returns true after the last. */
bool data_fence(core *self);
void data_receive(core *self, weft_request *response);
void data_invalidate(void *state, const weft_request *message, weft_time time);

/* profile.c */
bool profile_create(core *self);
/* Takes the samples that are due, or skips them while the hart sleeps. */
void profile_sample(core *self);
void profile_conclude(core *self);

/* debug.c */
void debug_note_write(core *self, uint32_t entry, uint64_t address, const void *data, uint32_t size);

#endif
