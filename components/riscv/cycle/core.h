/* The state of the cycle-level `riscv` core. */
#ifndef WEFT_RISCV_CYCLE_CORE_H
#define WEFT_RISCV_CYCLE_CORE_H

#include "components/riscv/cycle/controller.h"
#include "components/riscv/cycle/hazards.h"
#include "components/riscv/pipeline/predictor.h"

typedef enum cycle_phase {
    PHASE_BEGIN,  /* the next cycle starts an instruction or an interrupt */
    PHASE_BUBBLE, /* for `bubbles` cycles */
    PHASE_FETCH,
    PHASE_WALK,
    PHASE_ACCESS,
    PHASE_FENCE,
    PHASE_CALL,
    PHASE_SLEEP,
    PHASE_HALTED,
} cycle_phase;

/* What a cycle is spent on. */
typedef enum cycle_use {
    USE_FETCH,
    USE_LOAD,
    USE_STORE,
    USE_UNCACHED,
    USE_ATOMIC,
    USE_FENCE,
    USE_HOST,
    USE_SLEEP,
    USE_BRANCH,
    USE_EXECUTE,
    USE_DEPENDENCY,
    USE_ACCESS,
    USE_TLB,
    USES,
} cycle_use;

/* What observers see: a use that is a wait, or one of these. */
enum { SHOWN_RUNNING = USE_SLEEP + 1, SHOWN_HALTED, SHOWN_TLB, SHOWN_NOTHING };

enum { CYCLE_LINES = RISCV_INPUTS };

typedef struct cycle_core cycle_core;

typedef struct cycle_input {
    weft_time high_from;
    cycle_core *core;
    weft_irq_inputs *port;
} cycle_input;

struct cycle_core {
    riscv_settings settings;
    cycle_phase phase;
    cycle_use use;
    weft_cycles bubbles, next_cycle;
    cycle_input inputs[CYCLE_LINES];
    riscv_hart hart;
    riscv_mmu mmu;
    bool refilled; /* by the second TLB, in the present miss */
    cycle_controller memory;
    riscv_instruction instruction;
    pipeline_demand demand;
    uint64_t pc;       /* of the instruction */
    weft_cycles began; /* likewise */
    bool pairs;
    weft_cycles later_bubbles; /* that follow `bubbles`, */
    cycle_use later_use;       /* for this */
    cycle_hazards hazards;
    pipeline_predictor predictor;
    bool fences_code;
    weft_call_step call;
    weft_time host_answered;

    weft_ticker *clock;
    weft_instance *instance;
    weft_uplink *cache; /* only to be refused */
    weft_guest *program;
    const weft_image *image;
    weft_probe *interrupt_probe, *state_probe;
    weft_meter *meter;
    uint32_t shown;

    /* The cycles in which an instruction retires are left out of `spent`. */
    uint64_t spent[USES], loads, stores, atomics, traps, interrupts, mispredictions, paired;
    uint64_t data_accesses;
    double cpi, icache_miss_rate, dcache_miss_rate;
};

_Static_assert(offsetof(cycle_core, settings) == 0, "riscv_parameters has the offsets of the settings");

/* A weft_tick. */
bool cycle_core_step(void *machine, weft_cycles cycle);

#endif
