/* Small guests in assembly, and a board to run them on.
 *
 * The board has a crossbar of 5 cycles each way and a word a cycle, and targets of 20 cycles. So a word takes 30
 * cycles from the edge at which its request leaves, and a line of 32 bytes takes 37. */
#ifndef WEFT_COMPONENTS_RISCV_GUESTS_H
#define WEFT_COMPONENTS_RISCV_GUESTS_H

#include "tests/support/support.h"

/* Returns the executable, or skips the test if there is no cross-compiler. A guest starts at its first line and
 * exits with 0 after its last. It may use these, which spoil t5, t6, s10 and s11:
 *
 *     RAM, ROM, CLINT, TIMER    addresses; RAM is free memory, aligned to 1 MiB
 *     expect REGISTER, VALUE    if they differ, exits with the number of this check, from 1
 *     start ... took CYCLES     expects so many cycles of what lies between, which is fetched beforehand
 *     catch ... caught CAUSE    expects a trap in between, and goes on in machine mode */
const char *assemble(uint32_t xlen, const char *source);

#define GUEST_TIME_LIMIT UINT64_C(20000000000)

extern const char board[];
/* `settings` may be NULL. A list that these two return lasts for three more calls. */
const char *const *joined(const char *const *settings, const char *setting);
const char *const *with_guest(const char *elf, const char *const *settings);
run_result run_guest(const char *elf, const char *const *settings);
/* Asserts that the guest exits with 0, and alike without decoding ahead. */
run_result assert_passes(uint32_t xlen, const char *source, const char *const *settings);
void assert_same_result(const run_result *one, const run_result *other, const char *what);

uint64_t statistic(const run_result *run, uint32_t hart, const char *name);

#endif
