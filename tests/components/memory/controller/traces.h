#ifndef WEFT_TESTS_DRAM_TRACES_H
#define WEFT_TESTS_DRAM_TRACES_H

#include "tests/support/support.h"

typedef struct trace_shape {
    uint32_t lines;         /* of 64 bytes, that it ranges over */
    uint32_t jumps, writes; /* percentages of the requests; those that do not jump take the next line */
    uint32_t gap;           /* mean clocks between two */
    uint64_t clocks, seed;
} trace_shape;

/* The path of a file with the trace that bench/dram.py makes of the same figures. */
const char *trace_file(trace_shape shape);
/* The shipped platform `dram`. */
const char *dram_platform(void);

#endif
