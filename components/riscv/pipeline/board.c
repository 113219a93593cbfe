#include "components/riscv/pipeline/board.h"

/* How long a result stays on the board after a plain reader could have it. */
static int margin(const pipeline_rules *rules)
{
    return (int)(rules->jalr_early + rules->issue_width - 1);
}

board_delay board_ask(const pipeline_board *board, const pipeline_rules *rules, const pipeline_demand *demand,
                      uint64_t pc)
{
    const int early = demand->unit == UNIT_INDIRECT ? (int)rules->jalr_early : 0;
    int wait = -1;
    for (const board_result *result = board->results; result < board->results + board->count; result++) {
        const uint8_t number = result->number;
        const bool reads = number == demand->reads[0] || number == demand->reads[1] || number == demand->reads[2];
        const int needed = result->left - margin(rules) + (reads ? early : 0);
        if (needed > wait && (reads || (number == demand->writes && pipeline_waits_to_write(rules, demand))))
            wait = needed;
    }
    if (wait < 0 && pipeline_follows(board->leader, demand, pc))
        return (board_delay){.pairs = true};
    const int least = board->accessed && pipeline_yields_to_access(rules, demand);
    const uint8_t fetch = (uint8_t)(board->midword && demand->length == 4 ? rules->straddle_penalty : 0);
    return (board_delay){.cycles = (uint8_t)weft_max(fetch, (uint64_t)(wait > least ? wait : least)), .fetch = fetch};
}

/* Drops the results with no more than `over` cycles left and that of one register, and takes `cycles` from the rest. */
static void sift(pipeline_board *board, uint64_t over, uint8_t dropped, uint64_t cycles)
{
    uint8_t kept = 0;
    for (uint32_t i = 0; i < board->count; i++) {
        const board_result result = board->results[i];
        board->results[i] = (board_result){0};
        if (result.left > over && result.number != dropped)
            board->results[kept++] = (board_result){result.number, (uint8_t)(result.left - cycles)};
    }
    board->count = kept;
}

void board_age(pipeline_board *board, uint64_t cycles)
{
    if (cycles == 0)
        return;
    board->leader = UNIT_NONE;
    board->accessed = board->midword = false;
    sift(board, cycles, 0, cycles);
}

void board_record(pipeline_board *board, const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc,
                  bool paired)
{
    board->leader = !paired && pipeline_leads(rules, demand, pc) ? demand->unit : UNIT_NONE;
    /* A result's last cycle holds back only the second of a pair. Without it, more boards are equal. */
    const uint64_t over = board->leader == UNIT_NONE ? rules->issue_width - 1 : 0;
    const uint8_t left = (uint8_t)(demand->late + margin(rules));
    sift(board, over, demand->writes, 0);
    if (demand->writes && left > over)
        board->results[board->count++] = (board_result){demand->writes, left};
    board->accessed |= rules->access_blocks_multiply && demand->unit == UNIT_MEMORY;
}
