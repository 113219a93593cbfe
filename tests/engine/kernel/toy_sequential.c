/* The twin: one list of events, searched from end to end for each. Stretches run whole, at once. */
#include "toy.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_EVENTS = TOY_NODES * 150, LARGEST = 400 };

typedef struct event {
    weft_time time;
    uint32_t rank, to, tag, size; /* rank: of its link, with the clique's after the others */
    uint64_t serial;
    uint8_t data[LARGEST];
} event;

typedef struct letter {
    weft_time time;
    uint32_t node, serial;
    char value;
} letter;

typedef struct list {
    event events[MOST_EVENTS];
    letter letters[TOY_CONSOLE];
    uint32_t event_count, letter_count;
    uint64_t serial;
    weft_time now, wakes[TOY_NODES], stop_time;
    uint32_t stopper;
    toy_node *runner;
} list;

static void *add_event(list *all, event added)
{
    added.serial = all->serial++;
    all->events[all->event_count] = added;
    return all->events[all->event_count++].data;
}

static void *send(toy *self, uint32_t link, weft_time arrival, size_t size)
{
    return add_event(
        self->context,
        (event){.time = arrival, .rank = link, .to = self->links[link].to, .tag = link, .size = (uint32_t)size});
}

static void *send_in_clique(toy *self, uint32_t from, uint32_t to, weft_time arrival, size_t size)
{
    return add_event(
        self->context,
        (event){
            .time = arrival, .rank = TOY_LINKS + to * TOY_NODES + from, .to = to, .tag = from, .size = (uint32_t)size});
}

static void wake_at(toy_node *node, weft_time time)
{
    ((list *)node->toy->context)->wakes[node->id] = time;
}

static weft_time run_ahead(toy_node *node)
{
    list *all = node->toy->context;
    all->runner = node;
    const weft_time multiple = (all->now / node->toy->lookahead + 1) * node->toy->lookahead;
    return multiple < node->toy->until ? multiple : node->toy->until;
}

static void quiet_until(toy_node *node, weft_time time)
{
    (void)node, (void)time;
}

static void print(toy_node *node, weft_time time, char value)
{
    list *all = node->toy->context;
    all->letters[all->letter_count] = (letter){time, node->id, all->letter_count, value};
    all->letter_count++;
}

static void stop(toy_node *node, weft_time time)
{
    list *all = node->toy->context;
    if (time < node->toy->until && (time < all->stop_time || (time == all->stop_time && node->id < all->stopper))) {
        all->stop_time = time;
        all->stopper = node->id;
    }
}

static bool comes_first(const event *a, const event *b)
{
    return a->time != b->time ? a->time < b->time : a->rank != b->rank ? a->rank < b->rank : a->serial < b->serial;
}

static bool step(toy *self, list *all)
{
    event *first = NULL;
    for (event *next = all->events; next < all->events + all->event_count; next++)
        if (!first || comes_first(next, first))
            first = next;
    uint32_t woken = 0;
    for (uint32_t i = 0; i < self->node_count; i++)
        if (all->wakes[i] < all->wakes[woken])
            woken = i;
    const bool is_packet = first && first->time <= all->wakes[woken];
    all->now = is_packet ? first->time : all->wakes[woken];
    if (all->now >= self->until || all->now >= all->stop_time + self->lookahead)
        return false;

    if (is_packet) {
        event taken = *first;
        *first = all->events[--all->event_count];
        toy_receive(&self->nodes[taken.to], &(weft_packet){taken.time, taken.data, taken.size, taken.tag});
    } else {
        all->wakes[woken] = WEFT_NEVER;
        toy_wake(&self->nodes[woken], all->now);
    }
    weft_time reached;
    if (all->runner)
        toy_advance(all->runner, WEFT_NEVER, &reached);
    all->runner = NULL;
    return true;
}

static int compare_letters(const void *left, const void *right)
{
    const letter *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->node != b->node ? (int)a->node - (int)b->node : (int)a->serial - (int)b->serial;
}

void toy_run_sequentially(uint64_t seed, toy_outcome *outcome)
{
    static const toy_engine engine = {send, send_in_clique, wake_at, run_ahead, quiet_until, print, stop};
    toy self;
    toy_init(&self, seed);
    list *all = calloc(1, sizeof *all);
    self.engine = &engine;
    self.context = all;
    all->stop_time = WEFT_NEVER;
    for (uint32_t i = 0; i < TOY_NODES; i++)
        all->wakes[i] = WEFT_NEVER;
    for (uint32_t i = 0; i < self.node_count; i++)
        toy_start(&self.nodes[i]);
    memset(outcome, 0, sizeof *outcome);
    while (step(&self, all))
        outcome->events++;

    qsort(all->letters, all->letter_count, sizeof *all->letters, compare_letters);
    for (uint32_t i = 0; i < all->letter_count; i++)
        if (all->letters[i].time <= all->stop_time && all->letters[i].time <= self.until)
            outcome->console[outcome->console_size++] = all->letters[i].value;
    for (uint32_t i = 0; i < self.node_count; i++)
        outcome->hashes[i] = self.nodes[i].hash;
    outcome->exit_code = all->stop_time < WEFT_NEVER ? (int32_t)all->stopper + 1 : 0;
    free(all);
}
