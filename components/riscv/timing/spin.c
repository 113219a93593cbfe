#include "components/riscv/timing/core.h"

enum { LONGEST_ROUND = 32, LONGEST_SPIN = 1 << 24, MOST_PATIENCE = 4096 };

/* An instruction of the round, and its operands. */
typedef struct witness {
    riscv_instruction instruction;
    uint64_t a, b;
} witness;

#define LABEL(name, ...) case RISCV_##name:

static bool is_branch(uint32_t operation)
{
    switch (operation) {
        RISCV_BRANCHES(LABEL)
        return true;
    default:
        return false;
    }
}

/* Runs one round, an instruction at a time. Returns its length, or 0. */
static uint32_t watch_round(core *self, uint64_t stop, witness *round)
{
    const riscv_hart *hart = &self->hart;
    const uint64_t first = hart->pc, retired = hart->retired;
    const weft_symbol *function = weft_image_symbol(self->image, first);
    for (uint32_t count = 0; count < LONGEST_ROUND && hart->cycle < stop;) {
        const code_span *span = fetch_decoded(self);
        if (!span || hart->pc - span->base >= span->size || span->size - (hart->pc - span->base) < 4 ||
            weft_image_symbol(self->image, hart->pc) != function)
            return 0;
        const riscv_instruction next = code_instruction_at(span, (uint32_t)(hart->pc - span->base), hart->xlen);
        round[count++] = (witness){next, hart->registers[next.rs1], hart->registers[next.rs2]};
        while (self->next == NEXT_UNKNOWN && hart->retired < retired + count && hart->cycle < stop)
            self->next = core_run_privately(self, hart->cycle + 1);
        if (self->next != NEXT_UNKNOWN || hart->retired != retired + count || !undo_is_idle(&self->log) ||
            next.floating)
            return 0;
        if (hart->pc == first)
            return count;
    }
    return 0;
}

static uint64_t step_of(const core_spin *spin, uint32_t number)
{
    for (uint32_t i = 0; i < SPIN_COUNTERS; i++)
        if (spin->steps[i] && spin->counters[i] == number)
            return spin->steps[i];
    return 0;
}

/* The rounds for which a value that moves by `step` stays short of `bound`, going round the 64-bit circle. */
static uint64_t rounds_before(uint64_t value, uint64_t step, uint64_t bound)
{
    if (!step)
        return UINT64_MAX;
    const uint64_t rounds = (int64_t)step > 0 ? (bound - value) / step : (value - bound) / (0 - step);
    return rounds ? rounds - 1 : 0;
}

/* Nor may it meet a place where a signed, an unsigned or a 32-bit number wraps. */
static uint64_t rounds_unwrapped(uint64_t value, uint64_t step)
{
    static const uint64_t edges[] = {0, UINT64_C(1) << 31, 0 - (UINT64_C(1) << 31), UINT64_C(1) << 63};
    uint64_t rounds = UINT64_MAX;
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++)
        rounds = weft_min(rounds, rounds_before(value, step, edges[i]));
    return rounds;
}

/* How many rounds go the same way. A counter may only be added to, and compared by a branch. */
static uint64_t rounds_alike(const core_spin *spin, const witness *round, uint32_t count)
{
    uint64_t rounds = LONGEST_SPIN / spin->cycles;
    for (const witness *each = round; each < round + count; each++) {
        const riscv_instruction *instruction = &each->instruction;
        const uint64_t a = step_of(spin, instruction->rs1), b = step_of(spin, instruction->rs2);
        const bool adds = instruction->rd == instruction->rs1 &&
                          (instruction->operation == RISCV_ADDI ||
                           (instruction->operation == RISCV_ADDIW && each->a == riscv_word(each->a)));
        if (is_branch(instruction->operation))
            rounds = weft_min(rounds, rounds_before(each->a - each->b, a - b, 0));
        else if (!adds && (a || b || step_of(spin, instruction->rd)))
            return 0;
        rounds = weft_min(rounds, weft_min(rounds_unwrapped(each->a, a), rounds_unwrapped(each->b, b)));
    }
    return rounds;
}

/* Adds `rounds` times `step`, count by count. */
static void add_counts(private_counts *counts, const private_counts *step, uint64_t rounds)
{
    uint64_t sums[sizeof *counts / sizeof(uint64_t)], steps[sizeof *counts / sizeof(uint64_t)];
    memcpy(sums, counts, sizeof sums);
    memcpy(steps, step, sizeof steps);
    for (size_t i = 0; i < sizeof sums / sizeof *sums; i++)
        sums[i] += rounds * steps[i];
    memcpy(counts, sums, sizeof sums);
}

/* The stretch has just begun, so its checkpoint is the state before the round. */
static bool learn(core *self, uint64_t stop)
{
    const core_checkpoint *before = &self->checkpoint;
    const riscv_hart *hart = &self->hart;
    witness round[LONGEST_ROUND];
    const uint32_t count = watch_round(self, stop, round);
    if (!count || hart->fflags != before->fflags ||
        (self->pipelined && !board_equals(&before->pipeline.board, issue_board(self))))
        return false;
    core_spin spin = {
        .from = before->cycle, .cycles = hart->cycle - before->cycle, .retired = count, .counts = self->counts.private};
    add_counts(&spin.counts, &before->counts, UINT64_MAX);
    for (uint32_t number = 1, counters = 0; number < RISCV_F0; number++) {
        if (hart->registers[number] == before->registers[number])
            continue;
        if (counters == SPIN_COUNTERS)
            return false;
        spin.counters[counters] = (uint8_t)number;
        spin.steps[counters++] = hart->registers[number] - before->registers[number];
    }
    const uint64_t rounds = rounds_alike(&spin, round, count);
    if (rounds < 2)
        return false;
    spin.until = spin.from + (rounds - 1) * spin.cycles;
    self->spin = spin;
    return true;
}

void spin_skip(core *self, uint64_t stop)
{
    const core_spin *spin = &self->spin;
    riscv_hart *hart = &self->hart;
    const uint64_t end = weft_min(stop, spin->until);
    if (hart->cycle < spin->from || hart->cycle >= end)
        return;
    const uint64_t rounds = (end - hart->cycle - 1) / spin->cycles;
    hart->cycle += rounds * spin->cycles;
    hart->retired += rounds * spin->retired;
    self->pipeline.cycle += self->pipelined ? rounds * spin->cycles : 0;
    add_counts(&self->counts.private, &spin->counts, rounds);
    for (uint32_t i = 0; i < SPIN_COUNTERS; i++)
        hart->registers[spin->counters[i]] += rounds * spin->steps[i];
}

bool spin_run(core *self, uint64_t limit)
{
    core_spin *spin = &self->spin;
    const uint64_t first = self->hart.cycle;
    const bool known = spin->until > first;
    if (!known && spin->wait) {
        spin->wait--;
        return false;
    }
    const uint64_t stop = weft_min(weft_min(limit, core_first_high(self, riscv_interrupt_mask(&self->hart))),
                                   core_cycle(self, weft_unwatched_until(self->process)));
    /* Only boards that have been aged to the hart's cycle can be compared. */
    if (self->pipelined)
        issue_board(self);
    core_save(self);
    if (!known && !learn(self, weft_min(stop, self->next_sample)))
        spin->wait = spin->patience = (uint32_t)weft_min(2 * spin->patience + 1, MOST_PATIENCE);
    spin_skip(self, stop);
    return self->hart.cycle > first || self->next != NEXT_UNKNOWN;
}
