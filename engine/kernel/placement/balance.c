#include "engine/kernel/placement/balance.h"

enum {
    SHORTEST_INTERVAL_NS = 20000000,
    LONGEST_INTERVAL_NS = 2000000000,
    INTERVAL_OVER_COST = 40,
    MEAN_WEIGHT = 1 << 16,
};

/* Between the most and the least idle worker, as a share of the time. */
static const double TOLERATED_SPREAD = 0.06;

void balance_begin(balance *self, uint64_t now, uint64_t cost)
{
    self->looked_at = now;
    self->interval = weft_max(self->interval, weft_max(SHORTEST_INTERVAL_NS, INTERVAL_OVER_COST * cost));
}

bool balance_wants_change(balance *self, layout *workers, uint64_t now)
{
    if (now - self->looked_at < self->interval || workers->crowded || workers->kernel->ranks.count > 1)
        return false;
    uint64_t least = UINT64_MAX, most = 0;
    bool can_move = false;
    for (worker *w = workers->workers; w < workers->workers + workers->worker_count; w++) {
        const uint64_t idle = atomic_load_explicit(&w->idle_ns, memory_order_relaxed);
        least = weft_min(least, idle - w->idle_seen_ns);
        most = weft_max(most, idle - w->idle_seen_ns);
        w->idle_seen_ns = idle;
        can_move |= w->leader_count > 1;
    }
    const double spread = (double)(most - least) / (double)(now - self->looked_at);
    self->looked_at = now;
    const bool uneven = can_move && spread > TOLERATED_SPREAD;
    /* One hot process cannot be shared, so moves that do not help get rarer. */
    if (uneven && self->last_spread > 0 && spread > 0.75 * self->last_spread)
        self->interval = weft_max(self->interval, weft_min(2 * self->interval, LONGEST_INTERVAL_NS));
    else if (uneven)
        self->interval /= 2;
    self->last_spread = uneven ? spread : 0;
    return uneven;
}

/* Only the proportions within a worker matter. */
static double effort(const unit *self)
{
    return (double)self->sampled_ns + 1;
}

/* A quarter of a weight is history, and a sleeping process keeps a little, since it may wake. */
static void blend(weft_process *leader, double measured)
{
    const uint64_t weight = (uint64_t)measured + MEAN_WEIGHT / 64;
    leader->load = leader->load ? (leader->load + 3 * weight) / 4 : weight;
}

static void weigh_worker(const worker *self, double weight)
{
    double total = 1;
    for (const cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++)
        for (const unit *u = c->units; u < c->units + c->unit_count; u++)
            total += effort(u);
    for (const cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++)
        for (const unit *u = c->units; u < c->units + c->unit_count; u++)
            for (uint32_t i = 0, leaders = u->tiled ? u->member_count : 1; i < leaders; i++)
                blend(process_leader(u->members[i]), weight * effort(u) / total / leaders);
}

static double busy_time(const worker *self, uint64_t wall)
{
    return (double)(wall - weft_min(wall, atomic_load(&self->idle_ns)) + 1);
}

void balance_weigh(const layout *workers, uint64_t wall)
{
    double busy = 0, leaders = 0;
    for (const worker *w = workers->workers; w < workers->workers + workers->worker_count; w++) {
        busy += busy_time(w, wall);
        leaders += w->leader_count;
    }
    for (const worker *w = workers->workers; w < workers->workers + workers->worker_count; w++)
        weigh_worker(w, leaders * MEAN_WEIGHT * busy_time(w, wall) / busy);
}
