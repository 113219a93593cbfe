/* One step of a router of the twin. A delay ends with the first step of its last cycle. */
#include "parts.h"

#define EACH_LANE(in)                                                                                                  \
    for (int side = 0; side < self->ports; side++)                                                                     \
        for (input_vc * (in) = at->ports[side].in; (in) < at->ports[side].in + self->is.vcs; (in)++)

static void route_heads(const twin *self, router *at)
{
    bool busy = false;
    EACH_LANE (in)
        busy |= in->stage == ROUTING && self->is.has.unpipelined;
    EACH_LANE (in) {
        if (in->stage == IDLE && has_flit(self, in) && !busy) {
            in->stage = self->is.routing_delay ? ROUTING : ROUTED;
            in->due = self->now + self->is.routing_delay - 1;
        }
        if (in->stage == ROUTED) {
            find_ways(self, at, side, (int)(in - at->ports[side].in), in);
            in->stage = WAITING;
        }
    }
}

static request *ask(const twin *self, const router *at, input_vc *in, int place, const way *next, request *end)
{
    const twin_options *has = &self->is.has;
    const port *output = &at->ports[next->port];
    for (int vc = next->vcs.first; vc < next->vcs.end; vc++) {
        const bool filled = output->out.used[vc];
        if (is_free(self, &output->out, vc) && !(next->when_empty && filled) &&
            (!has->vc_needs_credit || has_credit(self, &output->out, vc)))
            *end++ = (request){{place, output->place * self->is.vcs + vc},
                               {next->rank - 2 * (has->prefer_empty_vcs && filled), rank_of(self, in)},
                               in,
                               next->port,
                               vc,
                               false};
    }
    return end;
}

static void allocate_vcs(const twin *self, router *at)
{
    const twin_settings *is = &self->is;
    static request requests[2 * PLACES * TWIN_VCS];
    request *end = requests, *grants[PLACES] = {0};
    if (at->vc_batch.busy)
        return;
    EACH_LANE (in) {
        const int place = at->ports[side].place * is->vcs + (int)(in - at->ports[side].in);
        if (in->stage != WAITING)
            continue;
        at->vc_batch = (batch){is->has.unpipelined, self->now + is->vc_delay - 1};
        for (int i = 0; i < in->way_count; i++)
            if (!is->has.random_selection || i == draw(&at->vcs, self->step, ~(uint32_t)place, in->way_count))
                end = ask(self, at, in, place, &in->ways[i], end);
    }
    allocate(&at->vcs, self->step, requests, (int)(end - requests));
    for (request *asking = requests; asking < end; asking++)
        if (asking->granted)
            grants[asking->ends[OUTPUT]] = asking;
    for (int place = 0; place < at->vcs.sizes[OUTPUT]; place++) {
        if (!grants[place])
            continue;
        input_vc *in = grants[place]->lane;
        port *output = &at->ports[in->port = grants[place]->port];
        in->vc = grants[place]->vc;
        in->stage = is->has.speculation || !is->vc_delay ? FLOWING : GRANTED;
        in->due = self->now + is->vc_delay - 1;
        set_owned(self, &output->out, in->vc, true);
        output->owners[output->owner_count++] = in;
    }
}

static void release(const twin *self, port *output, input_vc *in)
{
    int place = 0;
    while (output->owners[place] != in)
        place++;
    for (int i = place + 1; i < output->owner_count; i++)
        output->owners[i - 1] = output->owners[i];
    output->owner_turn -= place < output->owner_turn;
    if (output->owner_turn == --output->owner_count)
        output->owner_turn = 0;
    set_owned(self, &output->out, in->vc, false);
    in->stage = IDLE;
}

/* A link takes the credits of one step in a cycle. */
static void return_credit(twin *self, router *at, int side, int vc)
{
    const twin_settings *is = &self->is;
    port *input = &at->ports[side];
    if (input->credit_step != self->step)
        input->credit_cycle = input->credit_cycle < self->now ? self->now : input->credit_cycle + 1;
    input->credit_step = self->step;
    const int leaves = input->credit_cycle + (is->has.unpipelined ? 1 : is->switch_delay);
    if (side < self->links)
        refund(self, &router_at(self, at->subnet, input->peer)->ports[input->peer_port].out, vc,
               leaves + input->delay + is->credit_delay);
    else
        refund(self, &input->source, vc, leaves + is->terminal_delay);
}

static int crossing_time(const twin_settings *is)
{
    return is->crossbar_delay + (is->has.unpipelined ? 0 : is->switch_delay - 1);
}

static void move(twin *self, router *at, int side, input_vc *in)
{
    const int vc = (int)(in - at->ports[side].in), first = at->subnet * self->is.vcs;
    port *output = &at->ports[in->port];
    flit *item = pop(&in->flits);
    self->result.waited += (uint64_t)(self->now - item->time);
    self->result.moves[self->result.move_count++] =
        (twin_move){self->now,  at->number, side,
                    first + vc, in->port,   first + in->vc,
                    item->tail, self->step, side % self->is.has.output_speedup};
    if (self->is.phits > 1)
        at->ports[side].input_free = output->output_free = self->now + self->is.phits;
    charge(self, &output->account, item->packet->class, self->now);
    output->out.used[in->vc]++;
    return_credit(self, at, side, vc);
    item->time = NONE, item->port = in->port, item->vc = in->vc;
    push(crossing_time(&self->is) ? &at->crossbar : &output->leaving, item);
    in->wins = false;
    in->holding = self->is.has.hold_switch && !item->tail && has_flit(self, in);
    if (item->tail)
        release(self, output, in);
}

void take_step(twin *self, router *at)
{
    const twin_settings *is = &self->is;
    route_heads(self, at);
    if (!is->vc_delay)
        allocate_vcs(self, at);
    choose_flits(self, at);
    if (is->vc_delay)
        allocate_vcs(self, at);
    confirm_flits(self, at);
    const bool crossbar_busy = is->has.unpipelined && at->crossbar.first && at->crossbar.first->time != NONE;
    for (flit *item = at->crossbar.first; item && !crossbar_busy; item = item->next)
        item->time = item->time == NONE ? self->now + crossing_time(is) - 1 : item->time;
    for (int part = 0; part < is->has.output_speedup; part++)
        EACH_LANE (in)
            if (in->wins && side % is->has.output_speedup == part)
                move(self, at, side, in);
    while (at->crossbar.first && at->crossbar.first->time != NONE && at->crossbar.first->time <= self->now) {
        flit *item = pop(&at->crossbar);
        push(&at->ports[item->port].leaving, item);
    }
    EACH_LANE (in)
        if ((in->stage == ROUTING || in->stage == GRANTED) && in->due <= self->now)
            in->stage++;
    at->vc_batch.busy &= at->vc_batch.due > self->now;
}
