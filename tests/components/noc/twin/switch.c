/* The twin's switch allocation, which marks the lanes that win. */
#include "parts.h"

enum { CERTAIN = 1 << 24 };

typedef struct bidding {
    request requests[2 * PLACES];
    int count;
} bidding;

int rank_of(const twin *self, const input_vc *in)
{
    const twin_packet *packet = in->flits.first->packet;
    return self->is.has.ranking == TWIN_BY_AGE ? self->now - packet->created : self->is.has.ranking ? packet->class : 0;
}

bool has_flit(const twin *self, const input_vc *in)
{
    return in->flits.count && in->flits.first->time <= self->now;
}

static bool is_open(const twin *self, const port *output)
{
    const int limit = self->is.has.output_buffer;
    return output->output_free <= self->now && (!limit || output->leaving.count < limit);
}

static bool can_send(const twin *self, const router *at, const input_vc *in)
{
    return in->stage == FLOWING && has_flit(self, in) && has_credit(self, &at->ports[in->port].out, in->vc) &&
           is_open(self, &at->ports[in->port]);
}

static int switch_input(const twin *self, const router *at, int side, int vc)
{
    return at->ports[side].place * self->is.has.input_speedup + vc % self->is.has.input_speedup;
}

static int switch_output(const twin *self, const router *at, int side, int output)
{
    return at->ports[output].place * self->is.has.output_speedup + side % self->is.has.output_speedup;
}

static bool is_held(const twin *self, const router *at, int input, int output)
{
    for (int side = 0; self->is.has.hold_switch && side < self->ports; side++)
        for (int vc = 0; vc < self->is.vcs; vc++)
            if (at->ports[side].in[vc].holding &&
                (switch_input(self, at, side, vc) == input ||
                 switch_output(self, at, side, at->ports[side].in[vc].port) == output))
                return true;
    return false;
}

/* Lanes come in their input's turn, so of two that want one output the later bids only with a higher rank. */
static void bid(const twin *self, router *at, bidding *bids, int side, int vc, int output, int rank)
{
    input_vc *in = &at->ports[side].in[vc];
    const int from = switch_input(self, at, side, vc), to = switch_output(self, at, side, output);
    if (is_held(self, at, from, to))
        return;
    rank += rank_of(self, in) + policy_rank(self, at->ports[output].account, in->flits.first->packet->class, self->now);
    request *rival = bids->requests;
    while (rival < bids->requests + bids->count && (rival->ends[INPUT] != from || rival->ends[OUTPUT] != to))
        rival++;
    if (rival == bids->requests + bids->count)
        bids->count++;
    else if (rival->ranks[INPUT] >= rank)
        return;
    *rival = (request){{from, to}, {rank, rank}, in, side, vc, false};
}

static void speculate(const twin *self, router *at, bidding *bids, int side, int vc)
{
    const input_vc *in = &at->ports[side].in[vc];
    for (const way *next = in->ways; next < in->ways + in->way_count; next++) {
        const port *output = &at->ports[next->port];
        for (int out = next->vcs.first; out < next->vcs.end; out++)
            if (is_free(self, &output->out, out) && has_credit(self, &output->out, out) && is_open(self, output))
                bid(self, at, bids, side, vc, next->port, 0);
    }
}

/* Returns whether any lane has a flit for the switch. */
static bool gather_bids(const twin *self, router *at, bidding *bids)
{
    const twin_options *has = &self->is.has;
    bool any = false;
    for (int input = 0; input < self->ports * has->input_speedup; input++) {
        const int side = input / has->input_speedup, part = input % has->input_speedup;
        for (int i = 0; i < self->is.vcs; i++) {
            const int vc = (at->ports[side].vc_turns[part] + i) % self->is.vcs;
            const input_vc *in = &at->ports[side].in[vc];
            const bool hopes = has->speculation && in->stage == WAITING;
            if (vc % has->input_speedup != part || in->holding ||
                !(hopes || (in->stage == FLOWING && has_flit(self, in))))
                continue;
            any = true;
            if (at->ports[side].input_free > self->now)
                continue;
            if (hopes)
                speculate(self, at, &bids[has->speculation == TWIN_SEPARATE], side, vc);
            else if (can_send(self, at, in))
                bid(self, at, bids, side, vc, in->port, CERTAIN);
        }
    }
    return any;
}

/* Each output offers itself to one owner, and each input takes the offer with the highest draw. */
static void take_offers(const twin *self, router *at)
{
    for (port *input = at->ports; input < at->ports + self->ports; input++) {
        input_vc *best = NULL;
        int best_luck = NONE;
        for (input_vc *in = input->in; in < input->in + self->is.vcs; in++) {
            const port *output = &at->ports[in->port];
            const int luck = draw(at->crossbars, self->step, (uint32_t)output->place, CERTAIN - 1);
            if (in->stage >= GRANTED && output->owners[output->owner_turn] == in && luck > best_luck)
                best = in, best_luck = luck;
        }
        if (best)
            best->wins = can_send(self, at, best);
    }
}

void choose_flits(const twin *self, router *at)
{
    const twin_options *has = &self->is.has;
    bidding bids[2];
    bids[0].count = bids[1].count = 0;
    if (has->crossbar.kind == TWIN_ROTATING) {
        take_offers(self, at);
        return;
    }
    if (at->switch_batch.busy || !gather_bids(self, at, bids))
        return;
    at->switch_batch = (batch){true, self->now + (has->unpipelined ? self->is.switch_delay - 1 : 0)};
    bool matched[2][PLACES] = {0};
    for (int i = 0; i < 2; i++) {
        allocate(&at->crossbars[i], self->step, bids[i].requests, bids[i].count);
        for (const request *grant = bids[i].requests; grant < bids[i].requests + bids[i].count; grant++) {
            if (!grant->granted || matched[INPUT][grant->ends[INPUT]] || matched[OUTPUT][grant->ends[OUTPUT]])
                continue;
            matched[INPUT][grant->ends[INPUT]] = matched[OUTPUT][grant->ends[OUTPUT]] = true;
            at->ports[grant->port].vc_turns[grant->vc % has->input_speedup] =
                (grant->vc + has->input_speedup) % self->is.vcs;
            grant->lane->chosen = grant->ends[OUTPUT] + 1;
        }
    }
}

/* A choice that was a guess, or was made some steps ago, must still hold. */
void confirm_flits(const twin *self, router *at)
{
    const bool done = at->switch_batch.busy && at->switch_batch.due <= self->now;
    const bool checked = self->is.has.speculation || (self->is.has.unpipelined && self->is.switch_delay > 1);
    at->switch_batch.busy &= !done;
    for (int side = 0; done && side < self->ports; side++)
        for (int vc = 0; vc < self->is.vcs; vc++) {
            input_vc *in = &at->ports[side].in[vc];
            in->wins =
                in->chosen &&
                (!checked || (in->stage == FLOWING && switch_output(self, at, side, in->port) == in->chosen - 1 &&
                              has_credit(self, &at->ports[in->port].out, in->vc) &&
                              !is_held(self, at, switch_input(self, at, side, vc), in->chosen - 1)));
            in->chosen = 0;
        }
    for (port *input = at->ports; self->is.has.hold_switch && input < at->ports + self->ports; input++)
        for (input_vc *in = input->in; in < input->in + self->is.vcs; in++)
            if (in->holding && input->input_free <= self->now)
                in->wins = in->holding = can_send(self, at, in);
}
