/* What the tests of fast-forward and checkpoints share. */
#ifndef WEFT_TESTS_FORWARD_PROGRAMS_H
#define WEFT_TESTS_FORWARD_PROGRAMS_H

#include "tests/components/riscv/guests.h"

/* For assemble(). A spin of N has 1 + 2N instructions, and a mark has three. */
#define MACROS                                                                                                         \
    ".macro mark name, code\n"                                                                                         \
    "  .pushsection .rodata; 98: .asciz \"\\name\"; .popsection; la a0, 98b; slti zero, a0, \\code\n"                  \
    ".endm\n"                                                                                                          \
    ".macro begin name; mark \\name, 0x7a0; .endm; .macro end name; mark \\name, 0x7a1; .endm\n"                       \
    ".macro spin count; li t0, \\count; 97: addi t0, t0, -1; bnez t0, 97b; .endm\n"                                    \
    ".option norelax\n"

#define SMALL_CMP "cmp", "--set", "width=2", "--set", "height=1", "--set", "cores_per_cluster=2"

/* What guests/phases.c prints: the sum of 1 to N, and twice 3 threads times 20 turns times N. */
#define PHASES_PRINT "1 60 60\n3 120 120\n6 180 180\n10 240 240\n"

/* A program of the build, such as "tools/forward/linux"; it skips the test if that was not built. */
const char *built_guest(const char *name);
/* `weft run` with both lists of words. */
command_result run_both(const char *const *common, const char *const *more);
/* The same, which must end with status 0. */
command_result run_well(const char *const *common, const char *const *more);
#define RUN(common, ...) run_well(common, WORDS(__VA_ARGS__))
/* The board of guests.h, as a file. */
const char *board_file(void);
uint64_t in_region(command_result run, const char *name, const char *key);
void assert_equal_at(command_result one, command_result other, const char *path);

#endif
