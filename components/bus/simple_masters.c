/* Three masters for the simple bus, one for each of its interfaces. */
#include "components/bus/bus.h"

#include <inttypes.h>
#include <stdio.h>

enum { WORD = 4, WORD_LIMIT = WEFT_REQUEST_LIMIT / WORD };

typedef struct {
    uint64_t address, words;
    weft_time pause;
    bool lock;
    weft_bus_master *bus;
    weft_process *process;
    weft_time period;
    bool writing, pending;
    uint32_t step; /* of the polling master's walk */
    uint32_t data[WORD_LIMIT];
    uint64_t rounds, errors;
} master;

#define ADDRESS WEFT_PARAM(ADDRESS, master, address, NULL, "the first word")
#define WORDS(default_text, help) WEFT_PARAM(COUNT, master, words, default_text, help, .least = 1, .most = WORD_LIMIT)
#define PAUSE(default_text) WEFT_PARAM(TIME, master, pause, default_text, "from a write's end to the next read")
#define LOCK WEFT_PARAM(FLAG, master, lock, "off", "lock the bus for each request")
#define PORTS WEFT_PORTS(WEFT_BUS_MASTER(master, bus, "a simple-bus"))
#define STATISTICS(round)                                                                                              \
    WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, master, rounds, round),                                                    \
                    WEFT_STATISTIC(COUNTER, master, errors, "accesses that failed"))

static bool start(void *state)
{
    weft_wake_at(((master *)state)->process, 0);
    return true;
}

static bool create(master *self, weft_instance *instance, const weft_behaviour *behaviour)
{
    if (self->address % WORD)
        return weft_fail(instance, "address", "0x%" PRIx64 " is not the address of a word; use a multiple of 4",
                         self->address);
    self->period = weft_period(instance);
    /* A pause ends at a rising edge after its start. */
    self->pause = weft_next_edge(self->pause ? self->pause : 1, self->period);
    self->process = weft_process_add(instance, NULL, behaviour, self);
    self->bus = weft_bus_master_create(instance, self->process, self);
    return self->bus != NULL;
}

static void after_burst(void *state, weft_bus_status status, weft_time now)
{
    master *self = state;
    self->errors += status == WEFT_BUS_ERROR;
    self->rounds += self->writing;
    self->writing = !self->writing;
    weft_wake_at(self->process, now + (self->writing ? self->words * self->period : self->pause));
}

static void start_burst(void *state, weft_time now)
{
    (void)now;
    master *self = state;
    if (!self->writing) {
        weft_bus_burst_read(self->bus, self->address, self->data, self->words, self->lock, after_burst);
        return;
    }
    for (uint32_t i = 0; i < self->words; i++)
        self->data[i] += i;
    weft_bus_burst_write(self->bus, self->address, self->data, self->words, self->lock, after_burst);
}

static bool init_blocking(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = start_burst};
    return create(state, instance, &behaviour);
}

const weft_component blocking_master_component = {
    .name = "blocking-master",
    .help = "Reads a block of words, adds its index to each at one a cycle, writes the block back and pauses",
    .state_size = sizeof(master),
    .params = WEFT_PARAMS(ADDRESS, WORDS("16", "length of the block"), PAUSE("300"), LOCK),
    .ports = PORTS,
    .statistics = STATISTICS("blocks written back"),
    .init = init_blocking,
};

static void poll_bus(void *state, weft_time now)
{
    master *self = state;
    const weft_bus_status status = weft_bus_get_status(self->bus);
    const uint64_t address = self->address + (uint64_t)WORD * self->step;
    weft_time delay = self->period;
    if (!self->pending) {
        self->pending = true;
        weft_bus_read(self->bus, address, self->data, self->lock);
    } else if (status == WEFT_BUS_OK || status == WEFT_BUS_ERROR) {
        self->errors += status == WEFT_BUS_ERROR;
        self->pending = self->writing = !self->writing;
        if (self->writing) {
            weft_bus_write(self->bus, address, self->data[0] + self->step, self->lock);
        } else {
            self->rounds++;
            self->step = self->step + 1 < self->words ? self->step + 1 : 0;
            delay = self->pause;
        }
    }
    weft_wake_at(self->process, now + delay);
}

static bool init_polling(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = poll_bus};
    return create(state, instance, &behaviour);
}

const weft_component polling_master_component = {
    .name = "polling-master",
    .help = "Walks through a block: reads a word, adds its index, writes it back and pauses, polling the status",
    .state_size = sizeof(master),
    .params = WEFT_PARAMS(ADDRESS, WORDS("33", "length of the walk"), PAUSE("20"), LOCK),
    .ports = PORTS,
    .statistics = STATISTICS("words written back"),
    .init = init_polling,
};

static void sample(void *state, weft_time now)
{
    master *self = state;
    char line[32 + sizeof ",4294967295" * WORD_LIMIT];
    size_t length = (size_t)sprintf(line, "%" PRIu64, now / 1000);
    if (now % 1000)
        length += (size_t)sprintf(line + length, ".%03" PRIu64, now % 1000);
    for (uint32_t i = 0; i < self->words; i++) {
        uint32_t word;
        line[length++] = ',';
        if (weft_bus_direct_read(self->bus, self->address + (uint64_t)WORD * i, &word))
            length += (size_t)sprintf(line + length, "%" PRIu32, word);
        else
            self->errors++;
    }
    line[length++] = '\n';
    weft_print(self->process, now, line, length);
    self->rounds++;
    weft_wake_at(self->process, now + self->pause);
}

static bool init_monitor(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = sample};
    return create(state, instance, &behaviour);
}

const weft_component direct_monitor_component = {
    .name = "direct-monitor",
    .help = "Prints the time in nanoseconds and some words of memory, which it reads in no time",
    .state_size = sizeof(master),
    .params = WEFT_PARAMS(ADDRESS, WORDS("4", "how many it prints"),
                          {.name = "period",
                           .type = WEFT_PARAM_TIME,
                           .offset = offsetof(master, pause),
                           .fallback = "100",
                           .help = "time between two lines",
                           .least = 1}),
    .ports = PORTS,
    .statistics = STATISTICS("lines printed"),
    .init = init_monitor,
};
