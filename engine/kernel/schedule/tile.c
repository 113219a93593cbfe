#include "engine/kernel/schedule/tile.h"
#include "engine/kernel/exchange/exchange.h"
#include "engine/kernel/ranks/courier.h"
#include "engine/kernel/schedule/unit.h"

bool tile_fuse(unit *self)
{
    void **states = calloc(self->member_count, sizeof *states);
    if (states) {
        for (uint32_t i = 0; i < self->member_count; i++)
            states[i] = self->members[i]->state;
        self->tile = self->first->behaviour->tiling->fuse(states, self->member_count);
    }
    free(states);
    return self->tile || kernel_out_of_memory(self->worker->kernel);
}

void tile_step(unit *self, weft_time bound)
{
    const weft_process *first = self->first;
    self->wake = WEFT_NEVER;
    self->step_bound = weft_min(bound, self->watch_at);
    const weft_time next =
        first->behaviour->tiling->step(self->tile, self->now, weft_min(self->step_bound, inbox_next(&self->inbox)));
    self->step_bound = 0;
    if (UNLIKELY(next <= self->now))
        kernel_fail(first->kernel, "the tile of %s asked to be called again without moving on in time", first->name);
    else
        self->wake = weft_min(self->wake, next);
}

void tile_split(unit *self)
{
    self->first->behaviour->tiling->split(self->tile);
    self->tile = NULL;
    for (uint32_t i = 0; i < self->member_count; i++)
        self->members[i]->wake = self->wake;
}

static bool is_stepping(const weft_process *member, const char *call)
{
    return LIKELY(member->unit && member->unit->step_bound) ||
           kernel_fail(member->kernel, "%s called %s outside the `step` of its tile", member->name, call);
}

weft_time weft_tile_receive(weft_process *member, weft_time until)
{
    if (!is_stepping(member, "weft_tile_receive()"))
        return 0;
    unit *self = member->unit;
    until = weft_min(until, self->step_bound);
    while (inbox_next(&self->inbox) < until && !origin_link(member->kernel, self->inbox.first->packet->origin)->counted)
        unit_deliver(self, inbox_next(&self->inbox));
    return weft_min(until, inbox_next(&self->inbox));
}

void weft_tile_promise(weft_process *member, weft_time time)
{
    if (!is_stepping(member, "weft_tile_promise()"))
        return;
    unit *self = member->unit;
    self->floor = weft_max(self->floor, weft_min(time, WEFT_NEVER));
    if (!self->worker->shared)
        return;
    /* Among other workers, a tile is a cohort of one. */
    self->cohort->promise = weft_max(self->cohort->promise, self->floor);
    exchange_publish(self->worker);
    if (self->worker->courier)
        courier_serve(self->worker->courier);
}
