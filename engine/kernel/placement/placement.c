/* Every process gets a point on the chip; the chip is then cut in two by weight, again and again, so
 * that workers with close numbers hold neighbouring parts. */
#include "engine/kernel/placement/placement.h"

enum { RUNNER_WEIGHT = 8 };

typedef struct point {
    uint32_t along, across; /* x and y, or y and x, so that `along` is the axis being cut */
    uint32_t process;
    uint64_t weight;
    uintptr_t role;
    uint64_t neighbours; /* a hash of the set */
} point;

typedef struct site {
    uint32_t x, y;
    weft_time distance; /* in latency, from the process whose place it took */
    uint64_t neighbours;
} site;

static uint32_t leader_of(const kernel *owner, uint32_t process)
{
    return process_leader(owner->processes[process])->id;
}

uint32_t placement_leaders(const kernel *owner)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < owner->process_count; i++)
        count += leader_of(owner, i) == i;
    return count;
}

/* Lets each process take the place of a neighbour that brings it nearer to a located one. Going by latency
 * keeps a core with its own router rather than with a distant interrupt controller. */
static bool spread_sites(const kernel *owner, site *sites)
{
    bool spread = false;
    for (size_t id = 0; id < owner->link_count; id++) {
        const weft_link *link = link_at(owner, id);
        site *ends[2] = {&sites[leader_of(owner, link->from)], &sites[leader_of(owner, link->to)]};
        for (int i = 0; i < 2; i++)
            if (ends[i]->distance + link->latency < ends[!i]->distance) {
                *ends[!i] = (site){.x = ends[i]->x, .y = ends[i]->y, .distance = ends[i]->distance + link->latency};
                spread = true;
            }
    }
    return spread;
}

/* Returns false if no process has a place. */
static bool find_sites(const kernel *owner, site *sites)
{
    enum { MOST_STEPS = 16 };
    bool any = false;
    for (uint32_t i = 0; i < owner->process_count; i++)
        sites[i].distance = WEFT_NEVER;
    for (uint32_t i = 0; i < owner->process_count; i++) {
        const weft_process *process = owner->processes[i];
        if (process->located)
            sites[leader_of(owner, i)] = (site){.x = process->x, .y = process->y};
        any |= process->located;
    }
    for (uint32_t step = 0; any && step < MOST_STEPS && spread_sites(owner, sites); step++) {
    }
    return any;
}

static void hash_neighbours(const kernel *owner, site *sites)
{
    for (size_t id = 0; id < owner->link_count; id++) {
        const uint32_t from = leader_of(owner, link_at(owner, id)->from), to = leader_of(owner, link_at(owner, id)->to);
        sites[from].neighbours += weft_hash(1, to);
    }
}

static int compare_roles(const void *left, const void *right)
{
    const point *a = left, *b = right;
    if (a->role != b->role)
        return a->role < b->role ? -1 : 1;
    return (a->process > b->process) - (a->process < b->process);
}

/* Spreads one role evenly along a line, in the order of creation. Those with the same neighbours, such as
 * the cores of one crossbar, are shuffled by the golden ratio: they tend to be busy in convoys, which
 * should not all fall on one worker. */
static void line_up_role(point *points, size_t count)
{
    const uint64_t pitch = (UINT64_C(1) << 32) / count;
    for (size_t first = 0, last = 0; first < count; first = last) {
        while (last < count && points[last].neighbours == points[first].neighbours)
            last++;
        for (size_t i = first; i < last; i++) {
            const uint64_t share = (uint32_t)((i - first) * 0x9e3779b9 + 0x40000000);
            points[i].along = (uint32_t)(first * pitch + (share * (last - first) >> 16) * pitch / (1 << 16));
        }
    }
}

/* With no places to go by, all roles share one line. */
static void line_up(point *points, size_t count)
{
    qsort(points, count, sizeof *points, compare_roles);
    for (size_t first = 0, last = 0; first < count; first = last) {
        while (last < count && points[last].role == points[first].role)
            last++;
        line_up_role(points + first, last - first);
    }
}

static int compare_points(const void *left, const void *right)
{
    const point *a = left, *b = right;
    if (a->along != b->along)
        return a->along < b->along ? -1 : 1;
    if (a->across != b->across)
        return a->across < b->across ? -1 : 1;
    return (a->process > b->process) - (a->process < b->process);
}

static void sort_along_longer_side(point *points, size_t count)
{
    weft_time least[2] = {UINT32_MAX, UINT32_MAX}, most[2] = {0, 0};
    for (size_t i = 0; i < count; i++) {
        least[0] = weft_min(least[0], points[i].along), most[0] = weft_max(most[0], points[i].along);
        least[1] = weft_min(least[1], points[i].across), most[1] = weft_max(most[1], points[i].across);
    }
    for (size_t i = 0; i < count && most[1] - least[1] > most[0] - least[0]; i++) {
        const uint32_t along = points[i].across;
        points[i].across = points[i].along;
        points[i].along = along;
    }
    qsort(points, count, sizeof *points, compare_points);
}

/* How many points go to the first `near` of `workers`. A cut through a site, such as a cluster, is made
 * only if it balances much better. */
static size_t find_cut(const point *points, size_t count, uint32_t near, uint32_t workers)
{
    double total = 0, before = 0, best_cost = 0;
    for (size_t i = 0; i < count; i++)
        total += (double)points[i].weight;
    const double wanted = total * near / workers;
    size_t best = 0;
    for (size_t cut = 1; cut + (workers - near) <= count; cut++) {
        const point *last = &points[cut - 1], *next = &points[cut];
        before += (double)last->weight;
        const bool splits = last->along == next->along && last->across == next->across;
        const double cost = (before > wanted ? before - wanted : wanted - before) + (splits ? total / 4 : 0);
        if (cut >= near && (!best || cost < best_cost)) {
            best = cut;
            best_cost = cost;
        }
    }
    return best;
}

static void bisect(point *points, size_t count, uint32_t first, uint32_t workers, uint32_t *places)
{
    if (workers == 1) {
        for (size_t i = 0; i < count; i++)
            places[points[i].process] = first;
        return;
    }
    sort_along_longer_side(points, count);
    const uint32_t near = workers / 2;
    const size_t cut = find_cut(points, count, near, workers);
    bisect(points, cut, first, near, places);
    bisect(points + cut, count - cut, first + near, workers - near, places);
}

static uint64_t weigh(const weft_process *process)
{
    return process->load ? process->load : process->behaviour->advance ? RUNNER_WEIGHT : 1;
}

static void place_leaders(const kernel *owner, uint32_t workers, weft_random *chaos, point *points, site *sites,
                          uint32_t *places)
{
    const bool located = find_sites(owner, sites);
    /* Chaos mostly scatters, but only neighbours make a tile with an inside. */
    const bool scattered = chaos && (!located || weft_random_below(chaos, 3));
    if (!located)
        hash_neighbours(owner, sites);
    size_t count = 0;
    for (uint32_t i = 0; i < owner->process_count; i++) {
        const weft_process *process = owner->processes[i];
        if (leader_of(owner, i) != i)
            continue;
        /* A square mesh is cut between rows, which are contiguous in memory. */
        points[count] =
            (point){sites[i].y, sites[i].x, i, weigh(process), (uintptr_t)process->behaviour, sites[i].neighbours};
        if (scattered)
            points[count].along = (uint32_t)weft_random_next(chaos);
        if (chaos)
            points[count].weight = (uint64_t)1 << weft_random_below(chaos, 8);
        count++;
    }
    if (!located && !chaos)
        line_up(points, count);
    bisect(points, count, 0, workers, places);
}

uint32_t *placement_choose(const kernel *owner, uint32_t workers, weft_random *chaos)
{
    uint32_t *places = calloc(owner->process_count, sizeof *places);
    if (!places || workers == 1)
        return places;
    point *points = calloc(owner->process_count, sizeof *points);
    site *sites = calloc(owner->process_count, sizeof *sites);
    if (points && sites) {
        place_leaders(owner, workers, chaos, points, sites, places);
        for (uint32_t i = 0; i < owner->process_count; i++)
            places[i] = places[leader_of(owner, i)];
    } else {
        free(places);
        places = NULL;
    }
    free(points);
    free(sites);
    return places;
}
