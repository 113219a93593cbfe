/* An initiator that makes random transfers, one at a time. What it draws does not depend on when its
 * responses come, so every interconnect and model gets the same transfers and the same pauses. */
#include "components/bus/bus.h"

#include <inttypes.h>
#include <math.h>

enum { PATTERN_STARTS = 256 };

typedef struct {
    uint64_t base, size, min_bytes, max_bytes, align, transfers;
    double pause, writes, locked;
    bool stops;
    weft_initiator *bus;
    weft_process *process;
    weft_time period;
    weft_random random;
    uint8_t pattern[WEFT_REQUEST_LIMIT + PATTERN_STARTS];
    uint64_t completed, bytes, errors, latency_ps, checksum;
    double latency_mean;
} traffic;

static void issue(traffic *self, weft_time time)
{
    const weft_cycles cycles = ((uint32_t)(weft_random_real(&self->random) * 4 * self->pause) + 1U) / 2;
    const uint64_t size =
        self->min_bytes + weft_random_below(&self->random, (uint32_t)(self->max_bytes - self->min_bytes + 1));
    const uint64_t offset = weft_random_next(&self->random) % (self->size - size + 1) & ~(self->align - 1);
    const weft_request request = {
        .address = self->base + offset,
        .size = (uint16_t)size,
        .command = weft_random_real(&self->random) < self->writes ? WEFT_WRITE : WEFT_READ,
        .flags = weft_random_real(&self->random) < self->locked ? WEFT_LOCKED : 0,
    };
    weft_time pause;
    if (__builtin_mul_overflow(cycles, self->period, &pause) || pause >= WEFT_NEVER - time)
        return;
    const uint8_t *data = self->pattern + self->completed % PATTERN_STARTS;
    weft_quiet_until(self->process, weft_issue(self->bus, time + pause, &request, data));
}

static void take_response(void *state, weft_request *response, weft_time time)
{
    traffic *self = state;
    self->completed++;
    self->bytes += response->size;
    self->errors += bus_failed(response);
    self->latency_ps += time - response->issued;
    if (response->command == WEFT_READ)
        self->checksum = (uint32_t)weft_hash(self->checksum, weft_request_value(response));
    if (self->completed != self->transfers)
        issue(self, weft_next_edge(time, self->period));
    else if (self->stops)
        weft_stop(self->process, time, 0);
}

static bool start(void *state)
{
    traffic *self = state;
    for (size_t i = 0; i < sizeof self->pattern; i++)
        self->pattern[i] = (uint8_t)weft_random_next(&self->random);
    issue(self, 0);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start};
    traffic *self = state;
    if (self->min_bytes > self->max_bytes)
        return weft_fail(instance, "min_bytes", "min_bytes (%" PRIu64 ") is above max_bytes (%" PRIu64 "); lower it",
                         self->min_bytes, self->max_bytes);
    if (self->max_bytes > self->size)
        return weft_fail(instance, "size",
                         "a transfer of %" PRIu64 " bytes does not fit in %" PRIu64 "; raise the size", self->max_bytes,
                         self->size);
    if (self->align & (self->align - 1))
        return weft_fail(instance, "align", "%" PRIu64 " is not a power of two; use 1, 2, 4 ...", self->align);
    self->period = weft_period(instance);
    self->random = weft_random_stream(instance, 0);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = self->process, .state = self, .response = take_response});
    return self->process && self->bus;
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    (void)end;
    traffic *self = state;
    self->latency_mean =
        self->completed ? (double)self->latency_ps / (double)self->period / (double)self->completed : NAN;
}

const weft_component bus_traffic_component = {
    .name = "bus-traffic",
    .help = "An initiator that reads and writes at random, one transfer at a time",
    .state_size = sizeof(traffic),
    .params = WEFT_PARAMS(
        WEFT_PARAM(ADDRESS, traffic, base, NULL, "the first address that it uses"),
        WEFT_PARAM(BYTES, traffic, size, NULL, "how many it uses", .least = 1),
        WEFT_PARAM(BYTES, traffic, min_bytes, "1", "the shortest transfer", .least = 1, .most = WEFT_REQUEST_LIMIT),
        WEFT_PARAM(BYTES, traffic, max_bytes, "200", "the longest", .least = 1, .most = WEFT_REQUEST_LIMIT),
        WEFT_PARAM(BYTES, traffic, align, "1", "transfers start at multiples of this from base", .least = 1),
        WEFT_PARAM(REAL, traffic, pause, "0", "mean cycles before a transfer; uniform from none to twice this",
                   .most = 1000000000),
        WEFT_PARAM(REAL, traffic, writes, "0.5", "share of the transfers that are writes", .most = 1),
        WEFT_PARAM(REAL, traffic, locked, "0", "share that lock the bus", .most = 1),
        WEFT_PARAM(COUNT, traffic, transfers, "0", "how many it makes; 0 for no end"),
        WEFT_PARAM(FLAG, traffic, stops, "off", "end the run after the last one")),
    .ports = WEFT_PORTS(WEFT_INITIATOR(traffic, bus, "any interconnect")),
    .statistics = WEFT_STATISTICS(
        WEFT_STATISTIC(COUNTER, traffic, completed, "transfers completed"),
        WEFT_STATISTIC(COUNTER, traffic, bytes, "bytes in them"),
        WEFT_STATISTIC(COUNTER, traffic, errors, "transfers that failed"),
        WEFT_STATISTIC(COUNTER, traffic, checksum, "a hash of the first eight bytes of every read"),
        WEFT_STATISTIC(COUNTER, traffic, latency_ps, "time from request to response, summed", .hidden = true),
        WEFT_STATISTIC(REAL, traffic, latency_mean, "cycles from a request to its response", .weight = "completed")),
    .init = init,
    .conclude = conclude,
};
