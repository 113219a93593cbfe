/* Every allocator is made of one operation: each arbiter at one end keeps the best of its bids. A bid's score has its
 * rank, then its place in the arbiter's turn, so that takes two passes over the bids: one to find the highest scores,
 * and one to pick the bids that have them. */
#include "components/noc/general/allocator.h"

#include "components/noc/timed/patch.h"

enum { UPPER = 32 + NOC_ORDER_BITS };

#define MATCHED UINT64_MAX

/* How soon the arbiter at one end of a bid comes to the other. */
NOC_INLINE uint32_t nearness(const noc_allocator *self, noc_style style, uint32_t end, const noc_bid *bid,
                             uint64_t step)
{
    const uint32_t place = self->arbiters[!end][bid->ends[!end]].place;
    if (style == NOC_BY_MATRIX)
        return noc_seniority(self, end, bid->ends[end], place);
    const uint32_t first = noc_first_place(self, style, end, bid->ends[end], bid->group, step);
    if (style != NOC_BY_DIAGONAL)
        return (uint16_t)(first - 1 - place);
    const uint32_t distance = place - first + (place < first ? self->panels[bid->group].square : 0);
    return (bid->ranks[NOC_INPUT] & 0xffff) << 16 | (NOC_LANE_LIMIT - distance);
}

/* iSLIP and PIM know no ranks, which then only order the bids between the same two ends. */
NOC_INLINE void score(const noc_allocator *self, noc_style style, bool ranked, uint32_t end, noc_bid *bid,
                      const noc_bid *last, uint64_t step)
{
    noc_arbiter *const arbiters = self->arbiters[end];
    for (; bid < last; bid++) {
        const uint64_t near = nearness(self, style, end, bid, step), rank = bid->ranks[end];
        const uint64_t value =
            (ranked ? rank << UPPER | near << NOC_ORDER_BITS : near << UPPER | rank << NOC_ORDER_BITS) |
            bid->score % (1U << NOC_ORDER_BITS);
        noc_arbiter *arbiter = &arbiters[bid->ends[end]];
        bid->score = value;
        arbiter->best = weft_max(arbiter->best, value);
    }
}

NOC_INLINE noc_bid *pick(noc_arbiter *arbiters, uint32_t end, const noc_bid *bid, const noc_bid *last, noc_bid *picks)
{
    for (; bid < last; bid++) {
        noc_arbiter *arbiter = &arbiters[bid->ends[end]];
        const uint64_t best = arbiter->best, wins = best == bid->score;
        arbiter->best = best & (wins - 1);
        *picks = *bid;
        picks += wins;
    }
    return picks;
}

/* The arbiters at one end choose, and those at the other choose among the choices. */
NOC_INLINE noc_bid *separate(const noc_allocator *self, noc_style style, bool ranked, uint32_t first, noc_bid *bids,
                             const noc_bid *end, noc_bid *picks, noc_bid *grants, uint64_t step)
{
    score(self, style, ranked, first, bids, end, step);
    const noc_bid *picked = pick(self->arbiters[first], first, bids, end, picks);
    score(self, style, ranked, !first, picks, picked, step);
    return pick(self->arbiters[!first], !first, picks, picked, grants);
}

/* A wavefront grants by rank, then by diagonal. So it grants every bid that is the first of both its ends, and goes on
 * with what is left. */
static noc_bid *sweep(const noc_allocator *self, noc_bid *bids, const noc_bid *end, noc_bid *picks, noc_bid *grants)
{
    noc_arbiter *const inputs = self->arbiters[NOC_INPUT], *const outputs = self->arbiters[NOC_OUTPUT];
    score(self, NOC_BY_DIAGONAL, true, NOC_OUTPUT, bids, end, 0);
    for (const noc_bid *bid = bids; bid < end; bid++)
        inputs[bid->ends[NOC_INPUT]].best = weft_max(inputs[bid->ends[NOC_INPUT]].best, bid->score);
    grants = pick(outputs, NOC_OUTPUT, picks, pick(inputs, NOC_INPUT, bids, end, picks), grants);
    for (const noc_bid *bid = bids; bid < end; bid++)
        outputs[bid->ends[NOC_OUTPUT]].best = 0;
    return grants;
}

static noc_bid *run_round(const noc_allocator *allocator, uint64_t step, noc_bid *bids, const noc_bid *end,
                          noc_bid *picks, noc_bid *grants)
{
    const noc_allocator copy = *allocator, *const self = &copy; /* which no store can be thought to change */
    const bool matrix = self->style == NOC_BY_MATRIX;
    switch (self->kind) {
    case NOC_INPUT_FIRST:
        return matrix ? separate(self, NOC_BY_MATRIX, true, NOC_INPUT, bids, end, picks, grants, step)
                      : separate(self, NOC_BY_TURN, true, NOC_INPUT, bids, end, picks, grants, step);
    case NOC_OUTPUT_FIRST:
        return matrix ? separate(self, NOC_BY_MATRIX, true, NOC_OUTPUT, bids, end, picks, grants, step)
                      : separate(self, NOC_BY_TURN, true, NOC_OUTPUT, bids, end, picks, grants, step);
    case NOC_ISLIP:
        return separate(self, NOC_BY_TURN, false, NOC_OUTPUT, bids, end, picks, grants, step);
    case NOC_PIM:
        return separate(self, NOC_BY_CHANCE, false, NOC_OUTPUT, bids, end, picks, grants, step);
    default:
        return sweep(self, bids, end, picks, grants);
    }
}

static void pass_turns(const noc_allocator *self, const noc_bid *grant, const noc_bid *end)
{
    noc_arbiter *const inputs = self->arbiters[NOC_INPUT], *const outputs = self->arbiters[NOC_OUTPUT];
    for (; self->style == NOC_BY_TURN && grant < end; grant++)
        noc_pass_turn(&inputs[grant->ends[NOC_INPUT]], &outputs[grant->ends[NOC_OUTPUT]]);
    for (const size_t row = self->row; self->style == NOC_BY_MATRIX && grant < end; grant++) {
        noc_arbiter *input = &inputs[grant->ends[NOC_INPUT]], *output = &outputs[grant->ends[NOC_OUTPUT]];
        self->stamps[NOC_INPUT][grant->ends[NOC_INPUT] * row + output->place] = ++input->turn;
        self->stamps[NOC_OUTPUT][grant->ends[NOC_OUTPUT] * row + input->place] = ++output->turn;
    }
}

/* A group that has granted goes on to its next diagonal, or to the one after that of its first grant. */
static void pass_diagonals(const noc_allocator *self, const noc_bid *grants, const noc_bid *end)
{
    for (const noc_bid *grant = grants; grant < end; grant++)
        self->panels[grant->group].best = weft_max(self->panels[grant->group].best, grant->score);
    for (const noc_bid *grant = grants; grant < end; grant++) {
        noc_panel *panel = &self->panels[grant->group];
        const uint64_t leads = panel->best == grant->score;
        const uint32_t next =
            1U + (self->kind == NOC_WAVEFRONT ? panel->diagonal
                                              : (uint32_t)self->arbiters[NOC_INPUT][grant->ends[NOC_INPUT]].place +
                                                    self->arbiters[NOC_OUTPUT][grant->ends[NOC_OUTPUT]].place);
        const uint32_t wrapped = next - (panel->square & -(uint32_t)(next >= panel->square));
        panel->diagonal ^= (uint16_t)((panel->diagonal ^ wrapped) & -leads);
        panel->best &= leads - 1;
    }
}

static void mark(const noc_allocator *self, const noc_bid *grant, const noc_bid *end, uint64_t best)
{
    noc_arbiter *const inputs = self->arbiters[NOC_INPUT], *const outputs = self->arbiters[NOC_OUTPUT];
    for (; grant < end; grant++)
        inputs[grant->ends[NOC_INPUT]].best = outputs[grant->ends[NOC_OUTPUT]].best = best;
}

/* Keeps the bids that share no end with these grants. */
static noc_bid *withdraw(const noc_allocator *self, noc_bid *bids, const noc_bid *end, const noc_bid *grants,
                         const noc_bid *granted)
{
    const noc_arbiter *const inputs = self->arbiters[NOC_INPUT], *const outputs = self->arbiters[NOC_OUTPUT];
    noc_bid *kept = bids;
    mark(self, grants, granted, MATCHED);
    for (const noc_bid *bid = bids; bid < end; bid++) {
        const bool open = !(inputs[bid->ends[NOC_INPUT]].best | outputs[bid->ends[NOC_OUTPUT]].best);
        *kept = *bid;
        kept += open;
    }
    mark(self, grants, granted, 0);
    return kept;
}

noc_bid *noc_allocate(const noc_allocator *self, uint64_t step, noc_bid *bids, noc_bid *end, noc_bid *picks,
                      noc_bid *grants)
{
    if (bids == end)
        return grants;
    const noc_bid *latest = grants;
    noc_bid *const first_end = run_round(self, step, bids, end, picks, grants), *granted = first_end;
    for (uint32_t round = 1; round < self->iterations && granted - latest < end - bids; round++) {
        end = withdraw(self, bids, end, latest, granted);
        latest = granted;
        granted = run_round(self, step, bids, end, picks, granted);
    }
    (self->style == NOC_BY_DIAGONAL ? pass_diagonals : pass_turns)(self, grants, first_end);
    return granted;
}
