#include "engine/kernel/placement/chip.h"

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

bool chip_survey(const kernel *owner, site *sites)
{
    const bool located = find_sites(owner, sites);
    if (!located)
        hash_neighbours(owner, sites);
    return located;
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

void chip_line_up(point *points, size_t count)
{
    qsort(points, count, sizeof *points, compare_roles);
    for (size_t first = 0, last = 0; first < count; first = last) {
        while (last < count && points[last].role == points[first].role)
            last++;
        line_up_role(points + first, last - first);
    }
}

/* The steps are the inverse plastic number and its square, which spread any row, column or patch evenly. */
void chip_shuffle(point *points, size_t count)
{
    for (point *next = points; next < points + count; next++) {
        next->along = next->along * UINT32_C(0xc13fa9a9) + next->across * UINT32_C(0x91e10da5);
        next->across = 0;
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

typedef struct demand {
    double weight;
    size_t points;
} demand;

static demand add_quotas(const quota *quotas, uint32_t count)
{
    demand sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        sum.weight += quotas[i].weight;
        sum.points += quotas[i].needy;
    }
    return sum;
}

/* How many points go to the near side. A cut through a site, such as a cluster, is made only if it balances much
 * better. */
static size_t find_cut(const point *points, size_t count, demand near, demand far)
{
    double total = 0, before = 0, best_cost = -1;
    for (size_t i = 0; i < count; i++)
        total += (double)points[i].weight;
    const double wanted = near.weight > 0 ? total * near.weight / (near.weight + far.weight) : 0;
    size_t best = 0;
    for (size_t cut = 0; cut + far.points <= count; cut++) {
        before += cut ? (double)points[cut - 1].weight : 0;
        const bool splits = cut && cut < count && points[cut - 1].along == points[cut].along &&
                            points[cut - 1].across == points[cut].across;
        const double cost = (before > wanted ? before - wanted : wanted - before) + (splits ? total / 4 : 0);
        if (cut >= near.points && (best_cost < 0 || cost < best_cost)) {
            best = cut;
            best_cost = cost;
        }
    }
    return best;
}

void chip_cut(point *points, size_t count, const quota *quotas, uint32_t first, uint32_t workers, uint32_t *places)
{
    if (workers == 1 || count == 0) {
        for (size_t i = 0; i < count; i++)
            places[points[i].process] = first;
        return;
    }
    sort_along_longer_side(points, count);
    const uint32_t near = workers / 2;
    const size_t cut =
        find_cut(points, count, add_quotas(quotas + first, near), add_quotas(quotas + first + near, workers - near));
    chip_cut(points, cut, quotas, first, near, places);
    chip_cut(points + cut, count - cut, quotas, first + near, workers - near, places);
}
