/* A cache between others. It holds all that they hold, and keeps them coherent with each other. */
#include "components/memory/hierarchy/hierarchy.h"
#include "components/memory/hierarchy/history.h"
#include "components/memory/hierarchy/lines.h"

#include <stdlib.h>
#include <string.h>
#include <weft/regions.h>

typedef struct cached {
    line_head head; /* busy while the cache above has been asked for it */
    uint64_t holders;
    weft_time ready;
    uint8_t right, supplier;
    bool prefetched;
} cached;
_Static_assert(offsetof(cached, head) == 0, "the store hands out heads");
_Static_assert(sizeof(cached) <= LINES_RECORD, "the bytes follow");

typedef struct waiter {
    weft_acquire acquire; /* its time is that of its look-up */
    uint32_t below;
    bool missed;
} waiter;

typedef struct cache {
    lines store;
    weft_cycles latency;
    uint64_t misses;
    weft_uplink *above;
    weft_downlinks *below;
    const weft_prefetcher *prefetcher;
    weft_time period, delay, free;
    uint64_t open; /* misses */
    waiter *waiters;
    size_t count, capacity;
    bool serving;
    table history;
    uint64_t accesses, lines_missed, evictions, write_backs, recalls, prefetches, useful_prefetches;
    uint64_t wait_cycles;
    weft_misses kinds;
    double miss_rate, utilisation;
} cache;

static cached *find(const cache *self, uint64_t address)
{
    return (cached *)lines_find(&self->store, lines_align(&self->store, address), address);
}

/* Leaves the caches in `holders` only the right to `keep`. False if the owner will not yet. */
static bool take_back(cache *self, cached *line, uint64_t holders, weft_recall *all)
{
    const weft_time sent = all->time;
    for (; holders; holders &= holders - 1) {
        const uint32_t below = (uint32_t)__builtin_ctzll(holders);
        weft_recall recall = {.line = all->line, .time = sent, .keep = all->keep, .evicts = all->evicts};
        if (!weft_downlinks_recall(self->below, below, &recall))
            return false;
        if (recall.dirty)
            memcpy(lines_bytes(&line->head), recall.data, self->store.line);
        line->head.dirty |= recall.dirty;
        line->head.owner = 0;
        all->time = weft_max(all->time, recall.time);
        if (all->keep == WEFT_NO_COPY)
            line->holders &= ~(UINT64_C(1) << below);
        if (all->keep == WEFT_NO_COPY && !all->evicts)
            history_take(&self->history, below, all->line >> self->store.shift);
    }
    return true;
}

static bool retry_soon(const cache *self)
{
    weft_wake_at(self->store.process, weft_now(self->store.process) + HIERARCHY_RETRY * self->period);
    return false;
}

static cached *make_room(cache *self, uint64_t address, weft_time time)
{
    cached *victim = (cached *)lines_victim(&self->store, address);
    if (!victim || victim->head.busy)
        return NULL;
    if (victim->head.valid) {
        weft_recall recall = {.line = victim->head.address, .time = time, .evicts = true};
        if (!take_back(self, victim, victim->holders, &recall)) {
            retry_soon(self);
            return NULL;
        }
        self->evictions++;
        self->write_backs += victim->head.dirty;
        weft_uplink_release(self->above, victim->head.address, victim->right,
                            victim->head.dirty ? lines_bytes(&victim->head) : NULL);
        lines_drop(&self->store, &victim->head);
    }
    lines_claim(&self->store, &victim->head, lines_align(&self->store, address), address);
    victim->right = WEFT_NO_COPY;
    victim->prefetched = false;
    return victim;
}

static void ask_above(cache *self, cached *line, weft_acquire acquire)
{
    acquire.time = line->ready = weft_max(acquire.time, weft_now(self->store.process)) + self->delay;
    acquire.upgrade = line->right == WEFT_SHARED_COPY;
    line->head.busy = true;
    self->open++;
    weft_uplink_acquire(self->above, &acquire);
}

static void prefetch(cache *self, const weft_acquire *cause)
{
    uint64_t wanted[WEFT_PREFETCH_LIMIT];
    const uint32_t count =
        weft_prefetcher_ask(self->prefetcher, cause->address, cause->pc, (uint32_t)self->store.line, wanted);
    for (uint32_t i = 0; i < count && self->open < self->misses; i++) {
        /* The set of the access itself is left alone, lest its line go before it is used. */
        const bool apart = ((wanted[i] ^ cause->address) >> self->store.shift & self->store.set_mask) != 0;
        cached *line = apart && !find(self, wanted[i]) ? make_room(self, wanted[i], cause->time) : NULL;
        if (!line)
            continue;
        line->prefetched = true;
        self->prefetches++;
        ask_above(
            self, line,
            (weft_acquire){.address = wanted[i], .time = cause->time, .right = WEFT_SHARED_COPY, .prefetch = true});
    }
}

static bool supply(cache *self, cached *line, const waiter *asker)
{
    const weft_acquire *acquire = &asker->acquire;
    const uint64_t own = acquire->right == WEFT_NO_COPY ? 0 : UINT64_C(1) << asker->below;
    const bool writes = acquire->right == WEFT_OWNED_COPY;
    const uint64_t rivals = writes || line->head.owner ? line->holders & ~own : 0;
    const weft_time unhindered = acquire->time + self->delay;
    const weft_time ready = weft_max(weft_max(line->ready, weft_now(self->store.process)) + self->period, unhindered);
    weft_recall recall = {.line = line->head.address, .time = ready, .keep = writes ? WEFT_NO_COPY : WEFT_SHARED_COPY};
    if (!take_back(self, line, rivals, &recall))
        return retry_soon(self);
    if (own && line->right == WEFT_OWNED_COPY && !(line->holders & ~own))
        line->head.owner = (uint16_t)(asker->below + 1);
    line->holders |= own;
    if (!asker->missed)
        lines_touch(&self->store, &line->head);
    if (!acquire->prefetch)
        contention_note(&line->head.contention, asker->below, acquire->address, self->store.shift, rivals);
    const weft_grant grant = {
        .line = line->head.address,
        .data = lines_bytes(&line->head),
        .time = rivals ? recall.time + self->delay : ready,
        .tag = acquire->tag,
        .right = line->head.owner ? WEFT_OWNED_COPY
                 : own            ? WEFT_SHARED_COPY
                                  : WEFT_NO_COPY,
        .supplier = line->ready > acquire->time ? line->supplier
                    : rivals                    ? WEFT_FROM_NEIGHBOUR
                                                : WEFT_FROM_CACHE,
        .cause =
            own ? history_grant(&self->history, asker->below, line->head.address >> self->store.shift, acquire->upgrade)
                : 0,
    };
    weft_downlinks_grant(self->below, asker->below, &grant);
    return true;
}

/* False if it has to wait. The cache above may answer at once, and may take any line while it is asked. */
static bool serve(cache *self, waiter *asker)
{
    weft_acquire wanted = asker->acquire;
    wanted.right = (uint8_t)weft_max(wanted.right, WEFT_SHARED_COPY);
    for (;;) {
        cached *line = find(self, wanted.address);
        bool predicts = line && line->prefetched;
        if (predicts) {
            line->prefetched = false;
            self->useful_prefetches++;
        } else if (line && !line->head.busy && line->right >= wanted.right) {
            return supply(self, line, asker);
        } else if ((line && line->head.busy) || self->open == self->misses ||
                   (!line && !(line = make_room(self, wanted.address, wanted.time)))) {
            return false;
        } else {
            predicts = !asker->missed;
            self->lines_missed += !asker->missed;
            asker->missed = true;
            ask_above(self, line, wanted);
            if (line->head.busy && !self->prefetcher)
                return false;
        }
        if (predicts && self->prefetcher)
            prefetch(self, &wanted);
    }
}

static void enqueue(cache *self, const waiter *added)
{
    if (self->count == self->capacity) {
        waiter *larger = realloc(self->waiters, (2 * self->capacity + 8) * sizeof *larger);
        if (!larger) {
            lines_out_of_memory(&self->store);
            return;
        }
        self->waiters = larger;
        self->capacity = 2 * self->capacity + 8;
    }
    self->waiters[self->count++] = *added;
}

/* A cache below may ask for more while it is served. That joins the end of the queue. */
static void serve_from(cache *self, size_t first)
{
    if (self->serving)
        return;
    self->serving = true;
    size_t kept = first;
    for (size_t at = first; at < self->count; at++) {
        waiter next = self->waiters[at];
        if (!serve(self, &next))
            self->waiters[kept++] = next;
    }
    self->count = kept;
    self->serving = false;
}

static void acquire(void *state, uint32_t below, const weft_acquire *wanted)
{
    cache *self = state;
    waiter asker = {.acquire = *wanted, .below = below};
    self->accesses++;
    if (self->free > wanted->time) {
        self->wait_cycles += (self->free - wanted->time) / self->period;
        asker.acquire.time = self->free;
    }
    self->free = asker.acquire.time + self->period;
    const size_t first = self->count;
    enqueue(self, &asker);
    serve_from(self, first);
}

static void release(void *state, uint32_t below, uint64_t address, weft_right had, const uint8_t *dirty_data)
{
    (void)had;
    cache *self = state;
    cached *line = find(self, address);
    if (!line)
        return;
    line->holders &= ~(UINT64_C(1) << below);
    line->head.owner = 0;
    line->head.dirty |= dirty_data != NULL;
    if (dirty_data)
        memcpy(lines_bytes(&line->head), dirty_data, self->store.line);
}

static void hint(const void *state, uint32_t below, uint64_t line, uint64_t victim)
{
    const cache *self = state;
    lines_hint(&self->store, line);
    history_prefetch(&self->history, below, line >> self->store.shift);
    if (victim != WEFT_NO_LINE)
        lines_hint(&self->store, victim);
}

static void hint_holder(const void *state, uint64_t address)
{
    const cache *self = state;
    const cached *line = find(self, address);
    if (!line || !line->holders)
        return;
    const uint32_t below = (uint32_t)__builtin_ctzll(line->holders);
    history_prefetch(&self->history, below, address >> self->store.shift);
    weft_downlinks_hint(self->below, below, address);
}

static void hint_recalled(const void *state, uint64_t line)
{
    const cache *self = state;
    if (lines_prefetch_line(&self->store, line))
        weft_hint_later(self->store.process, hint_holder, self, line);
}

static void hint_recall(const void *state, uint64_t line)
{
    const cache *self = state;
    lines_prefetch_set(&self->store, line);
    weft_hint_later(self->store.process, hint_recalled, self, line);
}

static void grant(void *state, const weft_grant *given)
{
    cache *self = state;
    cached *line = find(self, given->line);
    if (line->right == WEFT_NO_COPY)
        memcpy(lines_bytes(&line->head), given->data, self->store.line);
    if (!line->prefetched)
        weft_misses_count(&self->kinds, given, (given->time - line->ready) / self->period);
    line->head.busy = false;
    line->head.dirty = given->dirty;
    line->right = given->right;
    line->ready = given->time;
    line->supplier = given->supplier;
    self->open--;
    serve_from(self, 0);
}

static bool recall(void *state, weft_recall *wanted)
{
    cache *self = state;
    cached *line = find(self, wanted->line);
    wanted->time += self->delay;
    if (!line || line->right <= wanted->keep)
        return true;
    if (!line->head.busy)
        wanted->time = weft_max(wanted->time, line->ready);
    if (!take_back(self, line, wanted->keep == WEFT_NO_COPY || line->head.owner ? line->holders : 0, wanted))
        return false;
    self->recalls++;
    wanted->had = true;
    if (line->right == WEFT_OWNED_COPY) {
        wanted->data = lines_bytes(&line->head);
        wanted->dirty = line->head.dirty;
        line->head.dirty = false;
    }
    line->right = wanted->keep;
    if (wanted->keep == WEFT_NO_COPY && !line->head.busy)
        lines_discard(&self->store, &line->head);
    return true;
}

static uint8_t *find_copy(void *state, uint64_t address)
{
    cache *self = state;
    cached *line = self->store.groups ? find(self, address) : NULL;
    return line && line->right != WEFT_NO_COPY ? lines_bytes(&line->head) : NULL;
}

static bool start(void *state)
{
    return lines_start(&((cache *)state)->store);
}

static void wake(void *state, weft_time now)
{
    (void)now;
    serve_from(state, 0);
}

static void finish(void *state, weft_time end)
{
    (void)end;
    lines_finish(&((cache *)state)->store);
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = wake, .finish = finish};
    cache *self = state;
    weft_regions_mean(instance, "utilisation", NULL);
    weft_process *process = weft_process_add(instance, NULL, &behaviour, self);
    if (!lines_init(&self->store, instance, process))
        return false;
    const uint32_t line = (uint32_t)self->store.line;
    self->period = weft_period(instance);
    self->delay = self->latency * self->period;
    self->above =
        weft_uplink_create(instance, &(weft_uplink_setup){process, self, line, grant, recall, find_copy, hint_recall});
    self->below = weft_downlinks_create(
        instance, &(weft_downlinks_setup){process, self, line, HISTORY_CACHES, acquire, release, self->above, hint});
    return self->above && self->below && weft_misses_init(&self->kinds, instance);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    cache *self = state;
    self->miss_rate = hierarchy_share(self->lines_missed, self->accesses);
    self->utilisation = hierarchy_share(weft_min(self->accesses * self->period, end), end);
    contention_name(&self->store.contention, instance);
}

static void destroy(void *state)
{
    cache *self = state;
    free(self->waiters);
    table_free(&self->history);
    table_free(&self->store.contention.lines);
}

const weft_component cache_component = {
    .name = "cache",
    .help = "A write-back cache above cores or other caches, which it includes and keeps coherent",
    .state_size = sizeof(cache),
    .params =
        WEFT_PARAMS(LINES_PARAMS(cache, "512KiB", "8"),
                    WEFT_PARAM(CYCLES, cache, latency, "10", "time of a look-up; it starts one a cycle", .least = 1,
                               .most = 1000000),
                    WEFT_PARAM(COUNT, cache, misses, "32", "misses that may be under way", .least = 1, .most = 4096)),
    .ports = WEFT_PORTS(WEFT_DOWNLINKS(cache, below, "up to 64 cores or caches"),
                        WEFT_UPLINK(cache, above, "another cache, or a cache_interface"), LINES_PORTS(cache),
                        WEFT_PORT(weft_prefetcher_protocol, "cache", false, cache, prefetcher,
                                  "a prefetcher of its own", .optional = true)),
    .statistics = WEFT_STATISTICS(
        WEFT_STATISTIC(COUNTER, cache, accesses, "requests from below"),
        WEFT_STATISTIC(COUNTER, cache, lines_missed, "those that it had to ask for above"),
        WEFT_STATISTIC(REAL, cache, miss_rate, "their share", .weight = "accesses"), WEFT_MISS_STATISTICS(cache, kinds),
        WEFT_STATISTIC(COUNTER, cache, evictions, "lines that made room for others"),
        WEFT_STATISTIC(COUNTER, cache, write_backs, "those that were dirty"),
        WEFT_STATISTIC(COUNTER, cache, recalls, "lines, or rights to write them, that were taken from above"),
        WEFT_STATISTIC(COUNTER, cache, prefetches, "lines prefetched"),
        WEFT_STATISTIC(COUNTER, cache, useful_prefetches, "those that were then used"),
        WEFT_STATISTIC(COUNTER, cache, wait_cycles, "cycles that requests waited for their look-up"),
        WEFT_STATISTIC(REAL, cache, utilisation, "share of the cycles in which it started one"),
        LINES_STATISTICS(cache)),
    .init = init,
    .conclude = conclude,
    .destroy = destroy,
};
