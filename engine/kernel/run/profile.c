#include "engine/kernel/run/profile.h"

void profile_blame(worker *self)
{
    channel *worst = NULL;
    for (cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++)
        for (channel *next = c->channels; next < c->channels + c->remote_count; next++)
            if (!worst || *next->promise + next->lookahead < *worst->promise + worst->lookahead)
                worst = next;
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
    /* The first layout has the most workers. */
    if (!self->workers && (self->workers = calloc(workers->worker_count, sizeof *self->workers)))
        self->worker_count = workers->worker_count;
    for (const worker *w = workers->local; self->workers && w < workers->local + workers->local_count; w++) {
        kernel_worker *row = &self->workers[w->index];
        const uint64_t idle_ns = atomic_load(&w->idle_ns);
        row->busy_ns += wall_ns - weft_min(wall_ns, idle_ns);
        row->waiting_ns += idle_ns - w->tally.asleep_ns;
        row->sleeping_ns += w->tally.asleep_ns;
        row->packets += w->tally.packets;
        row->sent_packets += w->tally.remote_packets;
        row->null_messages += w->tally.null_messages;
        row->processes = w->leader_count;
        self->work_ns += w->tally.work_ns;
        for (uint32_t i = 0; i < w->cohort_count; i++)
            add_cohort(self, &w->cohorts[i]);
    }
}

void profile_merge_ranks(kernel *owner)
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

const kernel_profile *kernel_run_profile(const kernel *self)
{
    return self->profile.workers ? &self->profile : NULL;
}
