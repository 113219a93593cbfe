#include "engine/kernel/run/replay.h"
#include "engine/kernel/placement/placement.h"

/* In hand-offs. A turn waits for a promise, then a ring's index, then its slot; packets follow each other closely. */
static const double TURN_COST = 3, PACKET_COST = 0.25;
/* A link that is cut inside a network sends packets that the trail lacks. At each end, for each turn. */
static const double BORDER_COST = 0.7;
/* Over an idle time, promises creep for so many turns before the horizon jumps. */
enum { LONGEST_CREEP = 16 };

/* The members of one tiling, which share the time of its steps evenly. */
typedef struct network {
    const weft_process *first;
    double *shares; /* by worker */
} network;

typedef struct replay {
    const kernel *kernel;
    uint32_t workers, *places;
    double event_ns, handoff_ns;
    weft_time turn;
    size_t turns; /* in a span */
    network *networks;
    size_t network_count, network_capacity;
    double *border; /* by worker: its cost for a turn */
    double *filler; /* by worker, over the span */
    double *urgent; /* by turn, then worker */
    double serial_ns, parallel_ns;
} replay;

static size_t footprint_count(const trail *self)
{
    return stream_size(&self->footprints) / sizeof(footprint);
}

static int compare_times(const void *left, const void *right)
{
    const footprint *a = left, *b = right;
    return (a->time > b->time) - (a->time < b->time);
}

static bool same_network(const weft_process *a, const weft_process *b)
{
    return a->behaviour == b->behaviour && a->owner == b->owner;
}

/* A tile's time was booked to its first member. */
static void share_tile_loads(const kernel *owner)
{
    for (size_t first = 0, last = 0; first < owner->process_count; first = last) {
        uint64_t total = 0;
        do
            total += owner->processes[last++]->load;
        while (last < owner->process_count && owner->processes[first]->behaviour->tiling &&
               same_network(owner->processes[first], owner->processes[last]));
        for (size_t i = first; i < last; i++)
            owner->processes[i]->load = total / (last - first) + 1;
    }
}

void replay_prepare(const kernel *owner, trail *recorded)
{
    footprint *all = (footprint *)recorded->footprints.bytes;
    if (footprint_count(recorded))
        qsort(all, footprint_count(recorded), sizeof *all, compare_times);
    for (size_t i = 0; i < owner->process_count; i++)
        owner->processes[i]->load = 0;
    for (size_t i = 0; i < footprint_count(recorded); i++)
        process_leader(owner->processes[all[i].process])->load += all[i].ns;
    share_tile_loads(owner);
}

/* NULL when out of memory. */
static const double *shares_of(replay *self, const weft_process *member)
{
    for (size_t i = 0; i < self->network_count; i++)
        if (same_network(self->networks[i].first, member))
            return self->networks[i].shares;
    double *shares = NULL, members = 0;
    if (!reserve(&self->networks, &self->network_capacity, self->network_count + 1, sizeof *self->networks) ||
        !(shares = calloc(self->workers, sizeof *shares)))
        return NULL;
    self->networks[self->network_count++] = (network){member, shares};
    for (size_t i = 0; i < self->kernel->process_count; i++)
        if (same_network(self->kernel->processes[i], member)) {
            shares[self->places[i]]++;
            members++;
        }
    for (uint32_t w = 0; w < self->workers; w++)
        shares[w] /= members;
    return shares;
}

/* `offset` is from the start of the span. */
static bool add_step(replay *self, const footprint *step, weft_time offset)
{
    const double *shares = shares_of(self, self->kernel->processes[step->process]);
    const size_t first = offset / self->turn, last = (offset + step->length - 1) / self->turn;
    const double each = (step->ns + self->event_ns) / (double)(last - first + 1);
    for (size_t turn = first; shares && turn <= last; turn++)
        for (uint32_t w = 0; w < self->workers; w++)
            self->urgent[turn * self->workers + w] += each * shares[w];
    return shares != NULL;
}

static void add_event(replay *self, const footprint *event, weft_time offset)
{
    double *turn = &self->urgent[offset / self->turn * self->workers];
    const uint32_t at = self->places[event->process];
    turn[at] += event->ns - event->filler_ns + self->event_ns;
    self->filler[at] += event->filler_ns;
    if (event->sender != NO_SENDER && self->places[event->sender] != at) {
        turn[at] += PACKET_COST * self->handoff_ns;
        turn[self->places[event->sender]] += PACKET_COST * self->handoff_ns;
    }
}

static void close_span(replay *self, weft_time span)
{
    /* The last turn may be only part of one. */
    const double handoff = TURN_COST * self->handoff_ns * (double)span / (double)(self->turns * self->turn);
    double chain = 0, busiest = 0;
    for (size_t turn = 0, idle = 0; turn < self->turns; turn++) {
        double longest = 0;
        for (uint32_t w = 0; w < self->workers; w++) {
            double *work = &self->urgent[turn * self->workers + w];
            const double took = *work > 0 ? *work + self->border[w] : 0;
            longest = took > longest ? took : longest;
            self->filler[w] += took;
            busiest = self->filler[w] > busiest ? self->filler[w] : busiest;
            *work = 0;
        }
        idle = longest > 0 ? 0 : idle + 1;
        chain += longest + (idle <= LONGEST_CREEP ? handoff : 0);
    }
    memset(self->filler, 0, self->workers * sizeof *self->filler);
    self->parallel_ns += chain > busiest ? chain : busiest;
}

static bool run_replay(replay *self, const trail *recorded)
{
    for (size_t id = 0; id < self->kernel->link_count; id++) {
        const weft_link *link = link_at(self->kernel, id);
        if (!link->counted && self->places[link->from] != self->places[link->to]) {
            self->border[self->places[link->from]] += BORDER_COST * self->handoff_ns;
            self->border[self->places[link->to]] += BORDER_COST * self->handoff_ns;
        }
    }
    const footprint *all = (const footprint *)recorded->footprints.bytes;
    for (size_t i = 0, count = footprint_count(recorded); i < count; i++) {
        self->serial_ns += all[i].ns + self->event_ns;
        if (!all[i].length)
            add_event(self, &all[i], all[i].time % recorded->span);
        else if (!add_step(self, &all[i], all[i].time % recorded->span))
            return false;
        if (i + 1 == count || all[i + 1].time / recorded->span != all[i].time / recorded->span)
            close_span(self, recorded->span);
    }
    return true;
}

double replay_speedup(const kernel *owner, const trail *recorded, uint32_t workers, double event_ns, double handoff_ns)
{
    if (workers == 1 || footprint_count(recorded) == 0)
        return 1;
    replay self = {.kernel = owner, .workers = workers, .event_ns = event_ns, .handoff_ns = handoff_ns};
    self.places = placement_choose(owner, workers, NULL);
    if (!self.places)
        return 0;
    self.turn = weft_min(placement_window(owner, self.places) / 2, recorded->span);
    self.turns = (recorded->span + self.turn - 1) / self.turn;
    self.border = calloc((self.turns + 2) * workers, sizeof *self.border);
    bool done = self.border != NULL;
    if (done) {
        self.filler = self.border + workers;
        self.urgent = self.filler + workers;
        done = run_replay(&self, recorded);
    }
    for (size_t i = 0; i < self.network_count; i++)
        free(self.networks[i].shares);
    free(self.networks);
    free(self.border);
    free(self.places);
    return done ? self.serial_ns / self.parallel_ns : 0;
}
