#include "components/crossbar/declaration.h"

#include <inttypes.h>
#include <stdio.h>

enum { LATENCY_LIMIT = 1000000 };

const weft_param crossbar_params[] = {
    WEFT_PARAM(CYCLES, crossbar, request_latency, "5", "from an initiator's port to a target's arbiter", .least = 1,
               .most = LATENCY_LIMIT),
    WEFT_PARAM(CYCLES, crossbar, response_latency, "5", "from a target's response FIFO to an initiator's port",
               .least = 1, .most = LATENCY_LIMIT),
    WEFT_PARAM(BYTES, crossbar, width, "4", "size of a word; each path moves one a cycle", .least = 1,
               .most = WEFT_REQUEST_LIMIT),
    WEFT_PARAM(COUNT, crossbar, fifo_depth, "8", "words in each target's request FIFO, and in its response FIFO",
               .least = 1, .most = 1 << 16),
    {0},
};

const weft_port crossbar_ports[] = {WEFT_FABRIC(crossbar, fabric), {0}};

const weft_statistic crossbar_statistics[] = {
    WEFT_STATISTIC(COUNTER, crossbar, requests, "requests that a target began"),
    WEFT_STATISTIC(COUNTER, crossbar, words, "words of those requests and of their responses"),
    WEFT_STATISTIC(COUNTER, crossbar, wait_cycles, "cycles that requests spent behind others for their target"),
    WEFT_STATISTIC(REAL, crossbar, wait_mean, "mean of those waits, in cycles", .weight = "requests"),
    WEFT_STATISTIC(MAXIMUM, crossbar, wait_max, "the longest of them"),
    WEFT_STATISTIC(REAL, crossbar, utilisation, "share of the run for which the busiest target was busy"),
    WEFT_STATISTIC(SERIES, crossbar, target_requests, "requests, by target"),
    WEFT_STATISTIC(SERIES, crossbar, target_busy_cycles, "cycles from starting a request to being free, by target"),
    WEFT_STATISTIC(SERIES, crossbar, target_wait_cycles, "cycles that requests waited, by target"),
    {0},
};

bool crossbar_create_fabric(crossbar *self, weft_instance *instance)
{
    self->period = weft_period(instance);
    self->fabric = weft_fabric_create(instance);
    return self->fabric != NULL;
}

static bool size_series(weft_series *series, weft_instance *instance, size_t count, const char *const *labels)
{
    *series = (weft_series){count, weft_alloc(instance, count + 1, sizeof *series->values), labels};
    return series->values != NULL;
}

bool crossbar_size_statistics(crossbar *self, weft_instance *instance)
{
    const uint32_t targets = weft_fabric_targets(self->fabric);
    if (targets == 0 && weft_fabric_initiators(self->fabric) > 0)
        return weft_fail(instance, NULL, "\"%s\" has initiators but no target; connect a memory or a device to it",
                         weft_path(instance));
    const char **labels = weft_alloc(instance, targets + (size_t)1, sizeof *labels);
    if (!labels)
        return false;
    for (uint32_t i = 0; i < targets; i++)
        labels[i] = weft_path(weft_fabric_region(self->fabric, i).instance);
    return size_series(&self->target_requests, instance, targets, labels) &&
           size_series(&self->target_busy_cycles, instance, targets, labels) &&
           size_series(&self->target_wait_cycles, instance, targets, labels);
}

void crossbar_add_tally(crossbar *self, uint32_t target, const crossbar_tally *tally)
{
    self->requests += tally->requests;
    self->words += tally->words;
    self->wait_cycles += tally->wait_cycles;
    self->wait_max = tally->wait_max > self->wait_max ? tally->wait_max : self->wait_max;
    self->target_requests.values[target] = tally->requests;
    self->target_busy_cycles.values[target] = tally->busy_cycles;
    self->target_wait_cycles.values[target] = tally->wait_cycles;
}

void crossbar_conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    crossbar *self = state;
    uint64_t busiest = 0;
    for (size_t i = 0; i < self->target_busy_cycles.count; i++)
        if (self->target_busy_cycles.values[i] > busiest)
            busiest = self->target_busy_cycles.values[i];
    /* The last request may outlast the run. */
    const double share = end ? (double)busiest * (double)self->period / (double)end : 0;
    self->utilisation = share < 1 ? share : 1;
    self->wait_mean = self->requests ? (double)self->wait_cycles / (double)self->requests : 0;
}

void crossbar_describe_unanswered(const crossbar *self, uint32_t target, uint64_t count, char *text, size_t size)
{
    snprintf(text, size, "waits for %s to answer %" PRIu64 " request%s",
             weft_path(weft_fabric_region(self->fabric, target).instance), count, count == 1 ? "" : "s");
}
