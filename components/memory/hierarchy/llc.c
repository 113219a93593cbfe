/* The declaration of the `llc` component, and its life outside the run. */
#include "components/memory/hierarchy/hierarchy.h"
#include "components/memory/hierarchy/home.h"

#include <string.h>
#include <weft/regions.h>

static bool start(void *state)
{
    return lines_start(&((home *)state)->store);
}

static void finish(void *state, weft_time end)
{
    (void)end;
    home *self = state;
    self->wait_cycles = self->waited / self->period;
    lines_finish(&self->store);
}

static uint8_t *find_copy(void *state, uint64_t address)
{
    home *self = state;
    home_line *line = self->store.groups ? home_find(self, address) : NULL;
    return line && line->head.busy != FILLING ? lines_bytes(&line->head) : NULL;
}

/* It has every line that the caches below have, and one that they own may be newer there. */
static void flush_line(lines *store, line_head *head)
{
    const home *self = (const home *)((char *)store - offsetof(home, store));
    if ((!head->dirty && !head->owner) || home_find(self, head->address) != (home_line *)head)
        return;
    uint8_t bytes[WEFT_LINE_LIMIT];
    memcpy(bytes, lines_bytes(head), store->line);
    if (head->owner)
        weft_caches_direct(store->instance, head->address, bytes, store->line, false);
    weft_direct(self->memory, head->address, bytes, store->line, true);
}

static void flush(void *state)
{
    lines_visit(&((home *)state)->store, flush_line);
}

#define LABEL(name) #name,

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .finish = finish};
    static const char *const labels[] = {HOME_TRANSITIONS(LABEL)};
    home *self = state;
    weft_regions_mean(instance, "utilisation", NULL);
    weft_process *process = weft_process_add(instance, NULL, &behaviour, self);
    if (!lines_init(&self->store, instance, process))
        return false;
    self->interface = (mesi_home){.instance = instance,
                                  .process = process,
                                  .line = self->store.line,
                                  .receive = home_receive,
                                  .store = &self->store};
    self->period = weft_period(instance);
    self->delay = self->latency * self->period;
    self->transitions = (weft_series){HOME_TRANSITION_COUNT, self->counts, labels};
    self->memory = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = process, .state = self, .response = home_take_response});
    return self->memory && weft_last_level_add(instance, (uint32_t)self->store.line, find_copy, self) &&
           weft_state_declare(instance, &(weft_state_setup){.context = self, .flush = flush});
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    home *self = state;
    self->miss_rate = hierarchy_share(self->lines_missed, self->accesses);
    self->utilisation = hierarchy_share(weft_min(self->look_ups * self->interval * self->period, end), end);
    contention_name(&self->store.contention, instance);
}

static void free_line(lines *store, line_head *head)
{
    (void)store;
    sharer_set_clear(&((home_line *)head)->sharers);
}

static void destroy(void *state)
{
    home *self = state;
    lines_visit(&self->store, free_line);
    table_free(&self->store.contention.lines);
}

const weft_component llc_component = {
    .name = "llc",
    .help = "A slice of the shared last-level cache. Its tags are the directory, so a line that it evicts leaves every "
            "cache",
    .state_size = sizeof(home),
    .params = WEFT_PARAMS(LINES_PARAMS(home, "2MiB", "16"),
                          WEFT_PARAM(CYCLES, home, latency, "16", "time of a look-up", .least = 1, .most = 1000000),
                          WEFT_PARAM(CYCLES, home, interval, "2", "from starting one look-up to starting the next",
                                     .least = 1, .most = 1000000)),
    .ports = WEFT_PORTS(
        WEFT_PORT(mesi_home_protocol, "slice", false, home, interface, "the cache_interface that it stands at"),
        WEFT_INITIATOR(home, memory, "reaches the memory behind it"), LINES_PORTS(home)),
    .statistics = WEFT_STATISTICS(
        WEFT_STATISTIC(COUNTER, home, accesses, "requests for lines"),
        WEFT_STATISTIC(COUNTER, home, lines_missed, "lines read from memory"),
        WEFT_STATISTIC(REAL, home, miss_rate, "their share of the requests", .weight = "accesses"),
        WEFT_STATISTIC(COUNTER, home, write_backs, "dirty lines written to memory"),
        WEFT_STATISTIC(COUNTER, home, invalidations, "recalls sent, for writes and for evictions"),
        WEFT_STATISTIC(COUNTER, home, look_ups,
                       "uses of its tags; a request that waits for other caches or for memory takes two"),
        WEFT_STATISTIC(COUNTER, home, wait_cycles,
                       "cycles that requests waited behind others, for their line or for the tags"),
        WEFT_STATISTIC(REAL, home, utilisation, "share of the run for which the tags were busy"),
        WEFT_STATISTIC(SERIES, home, transitions, "steps of the protocol, by kind"), LINES_STATISTICS(home)),
    .init = init,
    .conclude = conclude,
    .destroy = destroy,
};
