/* The scoreboard: what earlier instructions have left in the pipeline for the next one to meet. It is relative to one
 * cycle and holds no address, so the decoder can work it out ahead and equal boards have equal bytes. */
#ifndef WEFT_RISCV_PIPELINE_BOARD_H
#define WEFT_RISCV_PIPELINE_BOARD_H

#include <string.h>

#include "components/riscv/pipeline/rules.h"

/* riscv_check_settings() keeps the results within this. */
enum { BOARD_RESULTS = 14 };

typedef struct board_result {
    uint8_t number; /* of the register */
    uint8_t left;   /* cycles until it can hold back nothing, not even a `jalr` that is the second of a pair */
} board_result;

typedef struct pipeline_board {
    uint8_t count;
    /* These three are about the cycle before. */
    uint8_t leader; /* the unit of an instruction that is alone in it so far, or UNIT_NONE */
    bool accessed;  /* it ended a load or a store, and the rules care */
    bool midword;   /* it ended a jump into the middle of a word, likewise */
    board_result results[BOARD_RESULTS];
} pipeline_board;

/* What stands between an instruction and its start. */
typedef struct board_delay {
    uint8_t cycles;
    uint8_t fetch; /* those of them that a straddled target costs */
    bool pairs;    /* it shares the cycle before */
} board_delay;

board_delay board_ask(const pipeline_board *board, const pipeline_rules *rules, const pipeline_demand *demand,
                      uint64_t pc);
void board_age(pipeline_board *board, uint64_t cycles);
/* For an instruction whose own cycles have just ended. */
void board_record(pipeline_board *board, const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc,
                  bool paired);

/* Once a jump's penalty has passed. */
static inline void board_land(pipeline_board *board, const pipeline_rules *rules, uint64_t target)
{
    board->midword = rules->straddle_penalty && target & 2;
}

static inline bool board_equals(const pipeline_board *one, const pipeline_board *other)
{
    return memcmp(one, other, sizeof *one) == 0;
}

#endif
