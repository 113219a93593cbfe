/* Networks go first: whole on the least loaded worker, or over as few workers as their weight needs. All else is
 * ballast, cut by its place on the chip so as to even the load. */
#include "engine/kernel/placement/placement.h"
#include "engine/kernel/placement/blocks.h"
#include "engine/kernel/placement/chip.h"

/* Weights until some are measured. */
enum { PASSIVE_WEIGHT = 1, ACTIVE_WEIGHT = 4, RUNNER_WEIGHT = 8, NS_A_WEIGHT = 3 };
enum { MOST_ATTEMPTS = 4, FILLING_STEPS = 48 };

/* A worker may have this much of an even share before a shorter loop is cut, which must then gain as much. */
static const double TOLERATED_LOAD = 1.2;

typedef struct placer {
    const kernel *kernel;
    uint32_t workers;
    bool located;
    bonds bonds;
    uint64_t *weights; /* by process, as are the next four */
    site *sites;
    block *blocks;
    point *points;
    uint32_t *places;
    uint64_t *loads; /* by worker, as is the next */
    quota *quotas;
} placer;

uint32_t placement_leaders(const kernel *owner)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < owner->process_count; i++)
        count += leader_of(owner, i) == i;
    return count;
}

static uint64_t guess_weight(const weft_behaviour *behaviour)
{
    if (behaviour->advance)
        return RUNNER_WEIGHT;
    return behaviour->wake || behaviour->tiling ? ACTIVE_WEIGHT : PASSIVE_WEIGHT;
}

double placement_guess_work(const kernel *owner)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < owner->process_count; i++)
        total += guess_weight(owner->processes[i]->behaviour);
    return (double)total * NS_A_WEIGHT;
}

/* Returns their sum. */
static uint64_t weigh(const placer *self)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < self->kernel->process_count; i++) {
        weft_process *process = self->kernel->processes[i];
        const weft_process *leader = process_leader(process);
        const uint64_t weight = !leader->load ? guess_weight(process->behaviour) : leader == process ? leader->load : 0;
        self->weights[leader->id] += weight;
        total += weight;
    }
    return total;
}

static point point_of(const placer *self, uint32_t process, uint64_t weight)
{
    const site *place = &self->sites[process];
    const uintptr_t role = (uintptr_t)self->kernel->processes[process]->behaviour;
    /* A square mesh is cut between rows, which are contiguous in memory. */
    return (point){place->y, place->x, process, weight, role, place->neighbours};
}

static uint64_t weight_of(const point *points, size_t count)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += points[i].weight;
    return total;
}

/* Pours the points over a row of workers, so that their loads come out level. */
static void pour(const placer *self, point *points, size_t count, uint32_t first, uint32_t workers)
{
    const double amount = (double)weight_of(points, count);
    double low = 0, high = amount + (double)self->loads[first];
    for (int step = 0; step < FILLING_STEPS; step++) {
        const double level = (low + high) / 2;
        double poured = 0;
        for (uint32_t w = first; w < first + workers; w++) {
            const double room = level - (double)self->loads[w];
            self->quotas[w] = (quota){room > 0 ? room : 0, self->loads[w] == 0};
            poured += self->quotas[w].weight;
        }
        *(poured < amount ? &low : &high) = level;
    }
    chip_cut(points, count, self->quotas, first, workers, self->places);
    for (size_t i = 0; i < count; i++)
        self->loads[self->places[points[i].process]] += points[i].weight;
}

static int compare_networks(const void *left, const void *right)
{
    const point *a = left, *b = right;
    return (a->role > b->role) - (a->role < b->role);
}

/* Says whether there were any. */
static bool split_networks(const placer *self, uint64_t total)
{
    size_t count = 0;
    for (uint32_t i = 0; i < self->kernel->process_count; i++)
        if (self->blocks[i].network != NO_NETWORK) {
            self->points[count] = point_of(self, i, self->weights[i]);
            self->points[count++].role = self->blocks[i].network;
        }
    qsort(self->points, count, sizeof *self->points, compare_networks);
    uint32_t next = 0;
    for (size_t first = 0, last = 0; first < count; first = last) {
        while (last < count && self->points[last].role == self->points[first].role)
            last++;
        const double shares = (double)weight_of(self->points + first, last - first) / (double)total * self->workers;
        const uint32_t workers = (uint32_t)weft_min(weft_min((uint64_t)shares + 1, self->workers), last - first);
        next = (uint32_t)weft_min(next, self->workers - workers);
        pour(self, self->points + first, last - first, next, workers);
        next += workers;
    }
    return count > 0;
}

static int compare_weights(const void *left, const void *right)
{
    const point *a = left, *b = right;
    if (a->weight != b->weight)
        return a->weight > b->weight ? -1 : 1;
    return (a->process > b->process) - (a->process < b->process);
}

/* Lists the blocks that hold a network, or those that do not. */
static size_t list_blocks(const placer *self, bool tiled)
{
    size_t count = 0;
    for (uint32_t i = 0; i < self->kernel->process_count; i++) {
        const block *next = &self->blocks[i];
        if (leader_of(self->kernel, i) == i && next->root == i && next->network == NO_NETWORK && next->tiled == tiled)
            self->points[count++] = point_of(self, i, next->weight);
    }
    return count;
}

/* Likewise. */
static bool place_whole_networks(const placer *self)
{
    const size_t count = list_blocks(self, true);
    qsort(self->points, count, sizeof *self->points, compare_weights);
    for (const point *next = self->points; next < self->points + count; next++) {
        uint32_t lightest = 0;
        for (uint32_t w = 1; w < self->workers; w++)
            lightest = self->loads[w] < self->loads[lightest] ? w : lightest;
        self->places[next->process] = lightest;
        self->loads[lightest] += next->weight;
    }
    return count > 0;
}

/* Returns the heaviest worker's load, or UINT64_MAX if one would have nothing. */
static uint64_t attempt(const placer *self, const bonds *kept, uint64_t limit, uint64_t total)
{
    blocks_gather(self->kernel, kept, self->weights, limit, self->blocks);
    memset(self->loads, 0, self->workers * sizeof *self->loads);
    const bool split = split_networks(self, total), whole = place_whole_networks(self);
    const size_t count = list_blocks(self, false);
    size_t idle = 0;
    for (uint32_t w = 0; w < self->workers; w++)
        idle += self->loads[w] == 0;
    if (idle > count)
        return UINT64_MAX;
    if (!self->located)
        chip_line_up(self->points, count);
    else if (whole && !split)
        chip_shuffle(self->points, count);
    pour(self, self->points, count, 0, self->workers);
    uint64_t heaviest = 0;
    for (uint32_t w = 0; w < self->workers; w++)
        heaviest = weft_max(heaviest, self->loads[w]);
    return heaviest;
}

/* The weight of the heaviest block that could be cut, or 0. */
static uint64_t heaviest_block(const placer *self)
{
    uint64_t heaviest = 0;
    for (uint32_t i = 0; i < self->kernel->process_count; i++)
        if (self->blocks[i].root == i && self->blocks[i].leaders > 1)
            heaviest = weft_max(heaviest, self->blocks[i].weight);
    return heaviest;
}

/* Each attempt breaks the heaviest block of the one before, and the last heeds no bond at all. */
static void place_by_weight(const placer *self, uint32_t *places)
{
    const uint64_t total = weigh(self);
    const double tolerated = TOLERATED_LOAD * (double)total / self->workers;
    uint64_t limit = (uint64_t)tolerated, best = UINT64_MAX;
    for (int i = 0; i <= MOST_ATTEMPTS && (double)best > tolerated; i++) {
        const bonds kept = {self->bonds.list, i < MOST_ATTEMPTS ? self->bonds.count : 0};
        const uint64_t load = attempt(self, &kept, limit, total);
        limit = weft_max(heaviest_block(self), 1) - 1;
        if ((double)load * TOLERATED_LOAD > (double)best)
            continue;
        best = load;
        for (uint32_t p = 0; p < self->kernel->process_count; p++)
            places[p] = self->places[self->blocks[leader_of(self->kernel, p)].root];
    }
}

/* Chaos mostly scatters, but only neighbours make a tile with an inside. */
static void place_at_random(const placer *self, weft_random *chaos, uint32_t *places)
{
    const bool scattered = !self->located || weft_random_below(chaos, 3);
    size_t count = 0;
    for (uint32_t i = 0; i < self->kernel->process_count; i++) {
        if (leader_of(self->kernel, i) != i)
            continue;
        self->points[count] = point_of(self, i, (uint64_t)1 << weft_random_below(chaos, 8));
        if (scattered)
            self->points[count].along = (uint32_t)weft_random_next(chaos);
        count++;
    }
    pour(self, self->points, count, 0, self->workers);
    for (uint32_t i = 0; i < self->kernel->process_count; i++)
        places[i] = self->places[leader_of(self->kernel, i)];
}

uint32_t *placement_choose(const kernel *owner, uint32_t workers, weft_random *chaos)
{
    const size_t count = owner->process_count;
    uint32_t *places = calloc(count, sizeof *places);
    if (!places || workers == 1)
        return places;
    placer self = {
        .kernel = owner,
        .workers = workers,
        .weights = calloc(count, sizeof *self.weights),
        .sites = calloc(count, sizeof *self.sites),
        .blocks = calloc(count, sizeof *self.blocks),
        .points = calloc(count, sizeof *self.points),
        .places = calloc(count, sizeof *self.places),
        .loads = calloc(workers, sizeof *self.loads),
        .quotas = calloc(workers, sizeof *self.quotas),
    };
    if (self.weights && self.sites && self.blocks && self.points && self.places && self.loads && self.quotas &&
        bonds_find(owner, &self.bonds)) {
        self.located = chip_survey(owner, self.sites);
        /* A third of the time, chaos keeps the placement that a plain run has. */
        if (chaos && weft_random_below(chaos, 3))
            place_at_random(&self, chaos, places);
        else
            place_by_weight(&self, places);
    } else {
        free(places);
        places = NULL;
    }
    void *const scratch[] = {self.bonds.list, self.weights, self.sites, self.blocks,
                             self.points,     self.places,  self.loads, self.quotas};
    for (size_t i = 0; i < sizeof scratch / sizeof *scratch; i++)
        free(scratch[i]);
    return places;
}

/* Takes the way back to be as long as the shortest that leaves the receiver for another worker. */
weft_time placement_window(const kernel *owner, const uint32_t *places)
{
    weft_time *leaving = malloc(owner->process_count * sizeof *leaving), window = WEFT_NEVER;
    for (size_t i = 0; leaving && i < owner->process_count; i++)
        leaving[i] = WEFT_NEVER;
    for (int pass = 0; leaving && pass < 2; pass++)
        for (size_t id = 0; id < owner->link_count; id++) {
            const weft_link *link = link_at(owner, id);
            weft_time *least = &leaving[leader_of(owner, pass ? link->to : link->from)];
            if (places[link->from] == places[link->to] && !link->in_clique)
                continue;
            if (pass)
                window = weft_min(window, link->latency + weft_min(*least, WEFT_NEVER - link->latency));
            else
                *least = weft_min(*least, link->latency);
        }
    free(leaving);
    return window;
}
