#include "engine/kernel/placement/blocks.h"

/* Only a huge crossbar has more, and that has no good cut. */
enum { MOST_BONDS = 1 << 22 };

static int compare_ends(const void *left, const void *right)
{
    const bond *x = left, *y = right;
    const uint64_t a = weft_min(x->a, x->b) << 32 | weft_max(x->a, x->b);
    const uint64_t b = weft_min(y->a, y->b) << 32 | weft_max(y->a, y->b);
    return (a > b) - (a < b);
}

static int compare_loops(const void *left, const void *right)
{
    const bond *x = left, *y = right;
    return (x->loop > y->loop) - (x->loop < y->loop);
}

/* Turns links, each with its latency as its `loop`, into one bond for each pair. Returns how many there are. */
static size_t pair_links(bond *links, size_t count)
{
    qsort(links, count, sizeof *links, compare_ends);
    size_t pairs = 0;
    for (size_t first = 0, last = 0; first < count; first = last) {
        weft_time ways[2] = {WEFT_NEVER, WEFT_NEVER};
        for (; last < count && compare_ends(&links[first], &links[last]) == 0; last++) {
            weft_time *way = &ways[links[last].a < links[last].b];
            *way = weft_min(*way, links[last].loop);
        }
        const bool both = weft_max(ways[0], ways[1]) < WEFT_NEVER;
        links[pairs++] =
            (bond){links[first].a, links[first].b, both ? ways[0] + ways[1] : 2 * weft_min(ways[0], ways[1])};
    }
    qsort(links, pairs, sizeof *links, compare_loops);
    return pairs;
}

bool bonds_find(const kernel *owner, bonds *found)
{
    size_t inside = 0, outside = 0;
    for (size_t id = 0; id < owner->link_count; id++)
        inside += !link_at(owner, id)->counted;
    const bool paired = owner->link_count - inside <= MOST_BONDS;
    *found = (bonds){calloc((paired ? owner->link_count : inside) + 1, sizeof(bond)), 0};
    if (!found->list)
        return false;
    for (size_t id = 0; id < owner->link_count; id++) {
        const weft_link *link = link_at(owner, id);
        const uint32_t from = leader_of(owner, link->from), to = leader_of(owner, link->to);
        if (!link->counted)
            found->list[found->count++] = (bond){from, to, 0};
        else if (paired && from != to)
            found->list[inside + outside++] = (bond){from, to, link->latency};
    }
    found->count += pair_links(found->list + inside, outside);
    return true;
}

static uint32_t find_root(block *blocks, uint32_t at)
{
    while (blocks[at].root != at)
        at = blocks[at].root = blocks[blocks[at].root].root;
    return at;
}

static uint32_t find_kin(block *blocks, uint32_t at)
{
    while (blocks[at].kin != at)
        at = blocks[at].kin = blocks[blocks[at].kin].kin;
    return at;
}

static void relate(block *blocks, const bond *by)
{
    const uint32_t a = find_kin(blocks, by->a), b = find_kin(blocks, by->b);
    block *kept = &blocks[weft_min(a, b)], *added = &blocks[weft_max(a, b)];
    kept->kin_weight += a != b ? added->kin_weight : 0;
    added->kin = kept->kin;
}

static void merge(block *blocks, const bond *by)
{
    const uint32_t a = find_root(blocks, by->a), b = find_root(blocks, by->b);
    if (a == b)
        return;
    block *kept = &blocks[weft_min(a, b)], *added = &blocks[weft_max(a, b)];
    kept->weight += added->weight;
    kept->leaders += added->leaders;
    kept->tiled |= added->tiled || by->loop == 0;
    added->root = kept->root;
}

/* Bonds of one length are kept or cut together: cutting one of them sets the window as surely as cutting all. */
void blocks_gather(const kernel *owner, const bonds *all, const uint64_t *weights, uint64_t limit, block *blocks)
{
    for (uint32_t i = 0; i < owner->process_count; i++)
        blocks[i] = (block){i, NO_NETWORK, 1, false, weights[i], i, weights[i]};
    const bond *const end = all->list + all->count;
    for (const bond *first = all->list, *last = first; first < end; first = last) {
        for (; last < end && last->loop == first->loop; last++)
            relate(blocks, last);
        for (const bond *next = first; next < last; next++) {
            const uint32_t kin = find_kin(blocks, next->a);
            if (blocks[kin].kin_weight <= limit)
                merge(blocks, next);
            else if (next->loop == 0)
                blocks[next->a].network = blocks[next->b].network = kin;
        }
    }
    for (uint32_t i = 0; i < owner->process_count; i++)
        blocks[i].root = find_root(blocks, i);
}
