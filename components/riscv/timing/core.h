/* The state of a `riscv` core, and what its parts ask of each other. */
#ifndef WEFT_RISCV_TIMING_CORE_H
#define WEFT_RISCV_TIMING_CORE_H

#include "components/riscv/caches/misses.h"
#include "components/riscv/caches/translations.h"
#include "components/riscv/interpreter/spans.h"
#include "components/riscv/interpreter/threaded.h"
#include "components/riscv/isa/paging.h"
#include "components/riscv/pipeline/issue.h"
#include "components/riscv/pipeline/predictor.h"
#include "components/riscv/timing/clock.h"
#include "components/riscv/timing/spin.h"

/* What a core waits for in the cycles in which no instruction retires. */
typedef enum core_stall {
    STALL_FETCH,
    STALL_LOAD,
    STALL_STORE,
    STALL_UNCACHED,
    STALL_ATOMIC,
    STALL_FENCE,
    STALL_HOST,
    STALL_SLEEP,
    STATE_RUNNING, /* these two are no causes, but the probe's other values */
    STATE_HALTED,
    STALL_TLB,
    STALL_CAUSES,
} core_stall;

/* What is left to do before the next instruction starts. */
typedef enum core_task {
    TASK_NONE,
    TASK_FETCH,
    TASK_WALK,
    TASK_ACCESS,
    TASK_FENCE,
    TASK_HOST_CALL,
    TASK_SLEEP
} core_task;

/* What the core needs before it can go on. */
typedef enum core_wait {
    WAIT_NOTHING,
    WAIT_RESPONSE, /* or for the host's answer; `soonest` is the earliest that it can come */
    WAIT_ENTRY,    /* of the write buffer */
    WAIT_DRAIN,
    WAIT_LINE,   /* from the cache above: it goes on at `resume` */
    WAIT_MISSES, /* the same, or sooner if another miss ends */
    WAIT_INTERRUPT,
    WAIT_THREAD, /* from the environment */
    WAIT_PARKED, /* for a change of pace */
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

enum { CORE_LINES = RISCV_INPUTS };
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
typedef struct core_words {
    uint64_t addresses[2];
    uint32_t words[2];
    uint32_t count;
} core_words;

/* All else that it changes, apart from what the undo log has. */
typedef struct core_checkpoint {
    uint64_t pc, cycle, retired, code_stamp, data_stamp;
    private_counts counts;
    uint32_t fflags;
    core_pipeline pipeline;
    uint64_t registers[RISCV_SINK];
} core_checkpoint;

typedef struct core_counts {
    private_counts private;
    uint64_t stalls[STALL_CAUSES];
    uint64_t atomics, icache_misses, dcache_misses, write_backs, uncached_accesses, interrupts, traps, invalidations;
    uint64_t prefetches, useful_prefetches, dmi_accesses, pc_samples;
    uint64_t late; /* stays 0 */
    weft_misses misses;
    weft_series samples_by_function, hot_functions;
    uint64_t data_accesses;
    double cpi, icache_miss_rate, dcache_miss_rate;
} core_counts;

struct core {
    riscv_settings settings;

    /* What every stretch touches comes next, to keep a core's share of the host's caches small. */
    threaded_state threaded;
    cache icache, dcache;
    core_task task;
    core_wait wait;
    core_next next;
    bool provisional;             /* all since `checkpoint` may have to be undone */
    bool awake;                   /* in its own wake-up */
    bool pipelined;               /* riscv_is_pipelined() */
    bool coherent;                /* it is below a cache */
    bool hosted;                  /* its program is virtual */
    bool summoned;                /* by that program's environment */
    uint32_t protection, mapping; /* the hart's, when the fronts were last closed */
    weft_pace pace;
    uint64_t reach, next_sample;
    undo_log log;
    uint64_t high_from[CORE_LINES]; /* cycles */
    core_clock clock;
    const struct cpu_debugger *debugger;
    weft_process *process;
    const weft_probe *state_probe;
    core_spans spans;
    core_pipeline pipeline;
    pipeline_predictor predictor;
    riscv_hart hart;
    core_checkpoint checkpoint;
    core_spin spin;
    core_counts counts;
    riscv_mmu mmu;
    translations translations;

    core_stall cause;
    uint64_t task_cycle, task_retired; /* the hart's counts when the task began */
    uint64_t resume;
    weft_time soonest;
    bool refused; /* the blocking request was */
    riscv_instruction instruction;
    core_issue issue;
    core_transfer transfer;
    weft_region data_region, code_region; /* the last looked up */
    write_buffer buffer;
    core_misses misses;
    core_words fetched;
    uint64_t fetch_address; /* the virtual one of the last fetch that missed */
    bool holds_incoherent;  /* the data cache may have lines that a flush would touch */
    bool fences_code;
    uint32_t flush_set;
    weft_call_step call;
    uint64_t turn_end; /* at a fast pace */
    struct core_forward *forward;
    weft_runner *runner;

    weft_instance *instance;
    weft_initiator *bus;
    weft_uplink *cache;
    const weft_replacement *replacement;
    const weft_prefetcher *prefetcher;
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

/* The line of the instruction cache that has the code at a virtual address, or NULL. */
static inline cache_line *core_code_line(const core *self, uint64_t address)
{
    const uint64_t physical = riscv_translate(&self->hart, address, RISCV_TO_FETCH);
    return physical == WEFT_NO_ADDRESS ? NULL : cache_peek(&self->icache, physical);
}

static inline bool core_is_transferred(const core *self)
{
    return self->transfer.done == self->transfer.access.size;
}

/* stretch.c: the process. */
extern const weft_behaviour core_behaviour;
extern const char *const core_state_labels[], *const core_power_modes[];
/* One step in the present cycle, or a stretch that begins in it. */
void core_act(core *self);
/* Asks for the wake-up that `wait` calls for, as far as is known. */
void core_schedule(core *self);
void core_resume_at(core *self, uint64_t cycle);
/* Goes on at `time`, after WAIT_RESPONSE. */
void core_answered(void *state, weft_time time);
/* Ends, within the core's own step, a wait whose end is known. */
void core_skip_wait(core *self, uint64_t cycle);

/* ahead.c: provisional work. */
bool core_prepare_ahead(core *self);
/* Does what is private from here on, and sets `next`. */
void core_run_ahead(core *self);
/* Begins a stretch here. */
void core_save(core *self);
/* Starts no instruction from the cycle `stop` on. */
core_next core_run_privately(core *self, uint64_t stop);
/* Keeps the instructions that start before `cycle`, for good, and undoes the rest. */
void core_rewind(core *self, uint64_t cycle);
/* Before an input that the provisional work may depend on: rewinds to the present, and goes on from there later. */
void core_catch_up(core *self);

/* spin.c */
/* After a stretch that changed nothing in memory. Makes the next one if the core spins, or if it takes one to find out.
 */
bool spin_run(core *self, uint64_t limit);
/* Adds up the whole rounds that end before `stop`. */
void spin_skip(core *self, uint64_t stop);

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

/* calls.c: the program's environment. */
/* False if it passes. */
bool calls_begin(core *self, weft_call_step first);
void calls_continue(core *self);
/* For a thread's trap or summons. */
void calls_hand_over(core *self, weft_call_cause cause);
/* In `init`; and after reset, for a virtual program. */
void calls_offer_hart(core *self);
void calls_reset_for_threads(core *self);

/* interrupts.c */
bool core_create_lines(core *self);
/* Brings the hart's `lines` and `now` up to date. */
void core_sense(core *self);
void core_take_interrupt(core *self);

/* The first cycle in which one of the interrupts in `mask`, bits of mie, is pending. */
static inline uint64_t core_first_high(const core *self, uint32_t mask)
{
    if (!mask || mask & self->hart.supervisor.raised)
        return mask ? 0 : CYCLE_NEVER;
    const weft_time due = self->hart.timer_due;
    uint64_t first = mask & RISCV_STIP && due < WEFT_NEVER ? core_cycle(self, due) : CYCLE_NEVER;
    for (uint32_t line = 0; line < CORE_LINES; line++)
        if (mask >> riscv_input_number(line) & 1)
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
/* The decoded code for the instruction that starts now, whose fetch would use its line in any case; or NULL. */
const code_span *fetch_decoded(core *self);
/* Uses the line of this address and opens its front. Returns its key, or CACHE_NOTHING. */
uint32_t fetch_open(core *self, uint64_t address);
void fetch_fill(core *self, uint64_t address, const uint8_t *bytes);
void fetch_receive(core *self, weft_request *response);

/* walker.c: a miss in a TLB, after riscv_miss(). */
void walker_begin(core *self);
void walker_continue(core *self);
/* Closes the fronts that the hart's protection or translations no longer allow. */
void walker_review_fronts(core *self);

/* data.c */
void data_begin(core *self, const riscv_access *access);
/* One step of the transfer, or a wait. */
void data_step(core *self);
/* For the interpreter, where a line is not open to an aligned access that starts in `cycle`. If the access is private,
 * does all of it but moving the data, and returns the bytes; or else NULL. `address` and `writable` are as for
 * cache_open(). */
uint8_t *data_open(core *self, cache_line *line, uint64_t address, bool writable, uint32_t size, bool stores,
                   uint64_t cycle);
uint32_t data_part_size(const core *self);
/* Does the transfer's part, a load or a store that is written back. */
void data_use_line(core *self, cache_line *line);
/* One step of a fence, or a wait. Returns true after the last. */
bool data_fence(core *self);
void data_receive(core *self, weft_request *response);
void data_invalidate(void *state, const weft_request *message, weft_time time);

/* misses.c: the data cache's controller, for memory that is reached through a cache above. */
typedef enum misses_access { MISSES_REFUSE, MISSES_HIT, MISSES_JOIN } misses_access;
/* Whether a load or a store can use its line at once: as a plain hit, or by joining the miss under way. */
misses_access misses_admit(core *self, const cache_line *line, uint64_t address, uint32_t size, bool stores,
                           uint64_t cycle);
void misses_step(core *self, cache_line *line, uint64_t address, uint32_t traits);
/* False, with `wait` set, while a store is under way. */
bool misses_drained(core *self);
void misses_fetch(core *self, uint64_t address);
void misses_grant(void *state, const weft_grant *grant);
bool misses_recall(void *state, weft_recall *recall);
weft_copy_finder misses_find;
/* Whether the line has this byte yet. */
bool misses_holds(const core *self, const cache_line *line, uint64_t address);

/* pace.c: parking and fast-forward. */
bool pace_load(core *self);
void pace_free(core *self);
weft_pace_changer pace_change;
/* The data cache that the hierarchy knows. */
const cache *pace_timed_data(const core *self);
/* All of a wake-up, while the core is fast or parks. */
void pace_act(core *self);
/* While it seeks: whether `instruction` would open a region, and must wait. */
bool pace_stops(core *self);
/* While it is fast, these stand in for core_run_ahead(), a miss in the instruction cache and data_step(). The last two
 * return false for what is not flat memory. */
void pace_run(core *self);
bool pace_fetch(core *self, uint64_t address);
bool pace_access(core *self, uint64_t address);

/* state.c */
bool core_declare_state(core *self);

/* hints.c */
/* For a load or a store that the core has stopped at. */
void misses_hint(const core *self);
weft_hinter misses_hint_recall;

/* profile.c */
bool profile_create(core *self);
/* Takes the samples that are due, or skips them while the hart sleeps. */
void profile_sample(core *self);
/* After cycles that were not sampled. */
void profile_resume(core *self);
void profile_conclude(core *self);

/* debug.c */
void debug_note_write(core *self, uint32_t entry, uint64_t address, const void *data, uint32_t size);

#endif
