#include "engine/kernel/run/profile.h"
#include "engine/kernel/placement/placement.h"
#include "engine/kernel/run/replay.h"

/* The host's time less what reading it has taken. */
static uint64_t read_clock(worker *self)
{
    return host_nanoseconds() - ++self->clock_readings * self->kernel->clock_ns;
}

static uint64_t time_since(worker *self, uint64_t began)
{
    return weft_max(read_clock(self), began) - began;
}

uint64_t profile_path_now(const unit *self)
{
    return self->path + time_since(self->worker, self->worker->event_began) / (self->tiled ? self->member_count : 1);
}

void profile_begin_event(const unit *self)
{
    worker *owner = self->worker;
    owner->event_sender = NO_SENDER;
    owner->event_process = self->first->id;
    owner->filler_began = 0;
    owner->event_began = read_clock(owner);
}

void profile_receive(unit *self, uint64_t origin, uint64_t path)
{
    const kernel *owner = self->worker->kernel;
    const weft_link *link = origin_link(owner, origin);
    self->path = weft_max(self->path, path);
    if (!link->counted)
        return;
    self->worker->event_process = link->to;
    self->worker->event_sender = link->from;
    for (const weft_clique *clique = owner->cliques; link->in_clique && clique; clique = clique->next)
        if (link->id - clique->first_link < clique->count)
            self->worker->event_sender = link_at(owner, clique->first_link + origin % LARGEST_CLIQUE)->from;
}

void profile_begin_filler(worker *self)
{
    self->filler_began = self->filler_began ? self->filler_began : read_clock(self);
}

/* A tile's time is shared evenly between its members, which could each have a worker. */
void profile_end_event(unit *self, weft_time until)
{
    worker *owner = self->worker;
    const uint64_t took = time_since(owner, owner->event_began), ns = weft_min(took, UINT32_MAX);
    const uint64_t urgent = owner->filler_began ? weft_min(owner->filler_began - owner->event_began, ns) : ns;
    owner->tally.work_ns += took;
    self->path += took / (self->tiled ? self->member_count : 1);
    if (!trail_add(owner->trail, (footprint){self->now, owner->event_process, owner->event_sender, (uint32_t)ns,
                                             (uint32_t)(ns - urgent), until > self->now ? until - self->now : 0}))
        kernel_out_of_memory(owner->kernel);
}

void profile_blame(worker *self)
{
    channel *worst = NULL;
    for (const cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++)
        if (c->limiting && (!worst || c->remote_safe < *worst->promise + worst->lookahead))
            worst = c->limiting;
    if (worst)
        worst->waits++;
}

/* Keeps the links most waited for, then the shortest. */
static void note_link(kernel_profile *self, kernel_limit link)
{
    size_t at = 0;
    while (at < self->limit_count && (self->limits[at].from != link.from || self->limits[at].to != link.to))
        at++;
    if (at < self->limit_count)
        link.waits += self->limits[at].waits;
    else if (self->limit_count < KERNEL_LIMITS)
        self->limit_count++;
    for (; at > 0; at--) {
        const kernel_limit *above = &self->limits[at - 1];
        if (above->waits != link.waits ? above->waits > link.waits : above->lookahead <= link.lookahead)
            break;
        if (at < KERNEL_LIMITS)
            self->limits[at] = *above;
    }
    if (at < KERNEL_LIMITS)
        self->limits[at] = link;
}

static void add_cohort(kernel_profile *self, const cohort *added)
{
    for (const channel *next = added->channels; next < added->channels + added->channel_count; next++)
        note_link(self, (kernel_limit){next->from, next->to, next->lookahead, next->waits});
    if (added->own.lookahead < WEFT_NEVER)
        note_link(self, (kernel_limit){added->own.from, added->own.to, added->own.lookahead, 0});
    for (const unit *u = added->units; u < added->units + added->unit_count; u++)
        self->critical_ns = weft_max(self->critical_ns, u->path);
}

void profile_add_layout(kernel *owner, const layout *workers, uint64_t wall_ns)
{
    kernel_profile *self = &owner->profile;
    if (self->worker_count < workers->worker_count) {
        kernel_worker *rows = reallocarray(self->workers, workers->worker_count, sizeof *rows);
        if (!rows) {
            kernel_out_of_memory(owner);
            return;
        }
        memset(rows + self->worker_count, 0, (workers->worker_count - self->worker_count) * sizeof *rows);
        self->workers = rows;
        self->worker_count = workers->worker_count;
    }
    for (const worker *w = workers->local; w < workers->local + workers->local_count; w++) {
        kernel_worker *row = &self->workers[w->index];
        const uint64_t idle_ns = atomic_load(&w->idle_ns);
        row->busy_ns += wall_ns - weft_min(wall_ns, idle_ns);
        row->waiting_ns += idle_ns - w->tally.asleep_ns;
        row->sleeping_ns += w->tally.asleep_ns;
        row->packets += w->tally.packets;
        row->sent_packets += w->tally.remote_packets;
        row->null_messages += w->tally.null_messages;
        row->scans += w->tally.scans;
        row->processes = w->leader_count;
        self->work_ns += w->tally.work_ns;
        for (uint32_t i = 0; i < w->cohort_count; i++)
            add_cohort(self, &w->cohorts[i]);
    }
}

static void merge_ranks(kernel *owner)
{
    kernel_profile *self = &owner->profile;
    const ranks *all = &owner->ranks;
    if (!ranks_agree(all, self->workers != NULL, RANKS_LEAST))
        return;
    ranks_reduce(all, (uint64_t *)self->workers, self->worker_count * sizeof *self->workers / sizeof(uint64_t),
                 RANKS_SUM);
    self->work_ns = ranks_agree(all, self->work_ns, RANKS_SUM);
    self->critical_ns = ranks_agree(all, self->critical_ns, RANKS_MOST);

    stream links = {0};
    void *room = stream_extend(&links, self->limit_count * sizeof *self->limits + sizeof *self->limits);
    if (room)
        memcpy(room, self->limits, links.end -= sizeof *self->limits);
    ranks_gather(all, &links);
    self->limit_count = 0;
    for (size_t i = 0; i < stream_size(&links) / sizeof *self->limits; i++)
        note_link(self, ((const kernel_limit *)links.bytes)[i]);
    free(links.bytes);
}

/* Leaves the spans that all trails have kept, of all ranks, in the first. */
static void merge_trails(kernel *owner, trail *trails, uint32_t count)
{
    uint64_t rarity = 0;
    for (uint32_t i = 0; i < count; i++)
        rarity = weft_max(rarity, trails[i].rarity);
    rarity = ranks_agree(&owner->ranks, rarity, RANKS_MOST);
    for (uint32_t i = 0; i < count; i++) {
        trail_thin(&trails[i], (uint32_t)rarity);
        if (i && !stream_take(&trails->footprints, &trails[i].footprints))
            kernel_out_of_memory(owner);
    }
    ranks_gather(&owner->ranks, &trails->footprints);
}

void profile_project(kernel *owner, trail *trails, uint32_t count, uint64_t handoff_ns)
{
    kernel_profile *self = &owner->profile;
    merge_ranks(owner);
    merge_trails(owner, trails, count);
    replay_prepare(owner, trails);
    self->handoff_ns = handoff_ns;
    const uint32_t leaders = placement_leaders(owner);
    for (uint32_t i = 0; i < KERNEL_PROJECTIONS; i++) {
        /* Finding the next event costs the kernel about what reading the clock does. */
        self->speedups[i] = replay_speedup(owner, trails, (uint32_t)weft_min(2U << i, leaders), (double)owner->clock_ns,
                                           (double)handoff_ns);
        if (self->speedups[i] == 0)
            kernel_out_of_memory(owner);
    }
}

const kernel_profile *kernel_run_profile(const kernel *self)
{
    return self->profile.workers ? &self->profile : NULL;
}
