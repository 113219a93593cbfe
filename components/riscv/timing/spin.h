/* Spin loops. A short loop whose stores change nothing, and changes only counters, does the same in every round until
 * an input comes or a counter reaches its bound. So whole rounds are added up, not run, and a core that spins costs the
 * host next to nothing. The twin is `predecode: off`. */
#ifndef WEFT_RISCV_TIMING_SPIN_H
#define WEFT_RISCV_TIMING_SPIN_H

#include <weft/weft.h>

enum { SPIN_COUNTERS = 2 };

/* The counts that private work changes. */
typedef struct private_counts {
    uint64_t loads, stores, branch_stalls, execute_stalls;
    uint64_t dependency_stalls, access_stalls, mispredictions, paired;
} private_counts;

typedef struct core_spin {
    uint64_t from, until;    /* the cycles between which it is known to repeat; `until` is 0 if nothing is */
    uint32_t wait, patience; /* stretches without a store until the next look; that grows while looks fail */
    /* One round's. */
    uint64_t cycles, retired;
    private_counts counts;
    uint64_t steps[SPIN_COUNTERS];
    uint8_t counters[SPIN_COUNTERS];
} core_spin;

#endif
