/* Checks a stream of DRAM commands against a datasheet. It shares no code and no figure with the controller, and works
 * the other way round: from each command back over those before it. */
#ifndef WEFT_TESTS_DRAM_CHECKER_H
#define WEFT_TESTS_DRAM_CHECKER_H

#include "tests/support/support.h"

enum { CL, CWL, BURST, RCD, RP, RAS, RTP, WR, CCD_S, CCD_L, RRD_S, RRD_L, WTR_S, WTR_L, FAW, RTRS, RFC, REFI, FIGURES };

typedef struct datasheet {
    weft_time period;
    int64_t clocks[FIGURES];
    uint64_t rank_mask, group_mask, bank_mask, column_mask; /* of an address; the other bits are the row */
    bool row_bus, closes_rows;
} datasheet;

typedef struct logged_command {
    int64_t clock;
    uint64_t address;
    char kind; /* Read, Write, Activate, Precharge or reFresh */
} logged_command;

/* The first violation, or NULL. */
const char *first_violation(const datasheet *sheet, const logged_command *commands, size_t count);

#endif
