/* A transaction's way through a shared bus: queued, served, finished. */
#include "components/bus/bus.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <weft/regions.h>

/* Beats' worth of time in which a locked read gets the bus back after a RETRY or a SPLIT. */
enum { WATCHED_SLACK = 5 };

static uint64_t tick_at_or_after(const shared_bus *bus, weft_time time)
{
    return (time + bus->period - 1 - bus->phase) / bus->period;
}

void bus_decode(shared_bus *bus, bus_master *master, uint64_t address)
{
    master->target = weft_fabric_decode(bus->fabric, address);
    master->slave = master->target == WEFT_NO_TARGET ? &bus->no_slave : &bus->slaves[master->target];
}

/* A read that a directory records. No invalidation may overtake its data, so it locks the bus, which bounds its end. */
static bool is_watched(const bus_master *master)
{
    return master->job->request.flags & WEFT_SHARED && !master->slave->plain;
}

static void set_ready(const shared_bus *bus, bus_master *master, uint64_t tick)
{
    master->ready = weft_min(tick, BUS_NEVER - 1);
    if (!is_watched(master))
        return;
    const bus_slave *slave = master->slave;
    const uint64_t beats = master->job->request.size / bus->width + WATCHED_SLACK;
    master->filled_by = bus_time(bus, master->ready + slave->max_wait + beats * (slave->wait_states + 1));
}

static weft_time invalidate(void *context, uint32_t target, const weft_request *message, weft_time time)
{
    shared_bus *bus = context;
    const weft_time arrival = weft_max(time + bus->period, bus->by_source[message->source]->filled_by);
    weft_fabric_invalidate(bus->fabric, target, message, arrival);
    return arrival;
}

/* Like invalidations, their acknowledgements have lines of their own: the write that waits for them holds the bus. */
static void acknowledge(shared_bus *bus, weft_request *request, weft_time now)
{
    const uint32_t target = weft_fabric_decode(bus->fabric, request->address);
    if (weft_fabric_serve(bus->fabric, target, request, now) != WEFT_DEFERRED)
        weft_fabric_respond(bus->fabric, target, request, now + bus->period);
}

static void begin(shared_bus *bus, bus_master *master)
{
    const weft_request *request = &master->job->request;
    bus_decode(bus, master, request->address);
    master->locked =
        master->always_locks || request->flags & WEFT_LOCKED || request->command == WEFT_ATOMIC || is_watched(master);
    master->from = weft_max(master->job->seen, master->free);
    master->served = false;
    master->busy = 0;
}

static void accept(void *context, weft_request *request, weft_time now)
{
    shared_bus *bus = context;
    if (request->command == WEFT_INVALIDATE) {
        acknowledge(bus, request, now);
        return;
    }
    bus_job *job = bus->spare_jobs ? bus->spare_jobs : weft_alloc(bus->instance, 1, sizeof *job);
    if (!job) {
        weft_fault(bus->process, now, "the host has no memory left for the requests that wait for this bus");
        return;
    }
    bus->spare_jobs = job->next;
    job->next = NULL;
    job->seen = tick_at_or_after(bus, now);
    job->request = *request;
    memcpy(job->data, weft_request_data(request), request->size);

    bus_master *master = bus->by_source[request->source];
    if (master->job) {
        master->last_job = master->last_job->next = job;
        return;
    }
    master->job = master->last_job = job;
    begin(bus, master);
    bus->timing->requested(bus, master, job->seen, bus_time(bus, job->seen) == now);
}

void bus_serve(shared_bus *bus, bus_master *master, weft_request *access, uint64_t tick, weft_cycles delay)
{
    master->access = access;
    master->ready = BUS_NEVER;
    master->served = false;
    const weft_time latency = weft_fabric_serve(bus->fabric, master->target, access, bus_time(bus, tick));
    master->served = true;
    if (latency != WEFT_DEFERRED)
        set_ready(bus, master, tick + delay + (latency ? (latency - 1) / bus->period + 1 : 0));
}

static void complete(void *context, uint32_t target, weft_request *response, weft_time time)
{
    shared_bus *bus = context;
    if (response->command == WEFT_INVALIDATE) {
        weft_fabric_respond(bus->fabric, target, response, time + bus->period);
        return;
    }
    bus_master *master = bus->by_source[response->source];
    memmove(master->access, response, sizeof *response + master->access->size);
    /* The bus may or may not have had its tick of this instant, so the answer counts from the next. */
    const weft_time now = weft_now(bus->process);
    set_ready(bus, master, tick_at_or_after(bus, weft_max(time, now + 1)));
    /* Or else the target answered from inside bus_serve(), whose caller looks at `ready` next. */
    if (master->served)
        bus->timing->completed(bus, master, tick_at_or_after(bus, now));
}

void bus_finish(shared_bus *bus, bus_master *master, uint64_t end)
{
    bus_job *job = master->job;
    master->free = bus->timing->falling_edge ? end : end + 1;
    const weft_cycles duration = master->free - job->seen;
    const weft_cycles waited = duration - weft_min(duration, bus->timing->overhead + master->busy);
    bus->transactions++;
    bus->bytes += job->request.size;
    bus->errors += bus_failed(&job->request);
    bus->busy_cycles += master->busy;
    bus->wait_cycles += waited;
    bus->master_transactions.values[master->rank]++;
    bus->master_wait_cycles.values[master->rank] += waited;
    weft_fabric_respond(bus->fabric, master->target, &job->request, bus_time(bus, end) - bus->phase);

    master->job = job->next;
    job->next = bus->spare_jobs;
    bus->spare_jobs = job;
    master->from = BUS_NEVER;
    if (master->job)
        begin(bus, master);
}

static bool start(void *state)
{
    shared_bus *bus = state;
    if (bus->timing->start)
        bus->timing->start(bus);
    return true;
}

static void wake(void *state, weft_time now)
{
    shared_bus *bus = state;
    bus->timing->tick(bus, now / bus->period);
}

static bool waiting(const void *state, char *text, size_t size)
{
    const shared_bus *bus = state;
    for (uint32_t rank = 0; rank < bus->master_count; rank++) {
        const bus_master *master = &bus->masters[rank];
        if (!master->job || !master->served || master->ready != BUS_NEVER)
            continue;
        snprintf(text, size, "waits for %s to answer %s at 0x%" PRIx64,
                 weft_path(weft_fabric_region(bus->fabric, master->target).instance),
                 weft_path(weft_fabric_initiator(bus->fabric, master->source)), master->access->address);
        return true;
    }
    return false;
}

static const weft_behaviour behaviour = {.start = start, .wake = wake, .waiting = waiting};

bool bus_init(shared_bus *bus, weft_instance *instance, const bus_timing *timing)
{
    bus->timing = timing;
    bus->instance = instance;
    bus->period = weft_period(instance);
    weft_regions_mean(instance, "utilisation", NULL);
    bus->phase = timing->falling_edge ? bus->period / 2 : 0;
    bus->last_tick = WEFT_NEVER / bus->period - 1;
    if (bus->width & (bus->width - 1))
        return weft_fail(instance, "width",
                         "a width of %" PRIu64 " bytes is not a power of two; use 1, 2, 4, 8 ... 128", bus->width);
    if (timing->falling_edge && !bus->phase)
        return weft_fail(instance, "clock", "a period of 1 ps has no room for a falling edge; use a slower clock");
    bus->process = weft_process_add(instance, NULL, &behaviour, bus);
    bus->fabric = weft_fabric_create(instance);
    return bus->process && bus->fabric;
}

static bool size_by_masters(shared_bus *bus, weft_series *series)
{
    const char **names = weft_alloc(bus->instance, bus->master_count + 1, sizeof *names);
    for (uint32_t rank = 0; names && rank < bus->master_count; rank++)
        names[rank] = weft_path(weft_fabric_initiator(bus->fabric, bus->masters[rank].source));
    *series =
        (weft_series){bus->master_count, weft_alloc(bus->instance, bus->master_count + 1, sizeof(uint64_t)), names};
    return names && series->values;
}

bool bus_wire(shared_bus *bus)
{
    return bus_read_tables(bus) && size_by_masters(bus, &bus->master_transactions) &&
           size_by_masters(bus, &bus->master_wait_cycles) &&
           weft_fabric_add_arbiter(bus->fabric, &(weft_arbiter_setup){
                                                    .process = bus->process,
                                                    .target = WEFT_NO_TARGET,
                                                    .request_latency = bus->phase ? bus->phase : bus->period,
                                                    .response_latency = bus->period - bus->phase,
                                                    .context = bus,
                                                    .request = accept,
                                                    .complete = complete,
                                                    .invalidate = invalidate,
                                                });
}

void bus_conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    shared_bus *bus = state;
    /* A transaction is counted whole, even if the run ends before it does. */
    bus->utilisation = end ? fmin(1, (double)bus->busy_cycles * (double)bus->period / (double)end) : 0;
    bus->wait_mean = bus->transactions ? (double)bus->wait_cycles / (double)bus->transactions : NAN;
}

const weft_component *const bus_components[] = {
    &ahb_component,
    &very_simple_bus_component,
    &simple_bus_component,
    &round_robin_component,
    &bridge_component,
    &bus_traffic_component,
    &bus_script_component,
    &blocking_master_component,
    &polling_master_component,
    &direct_monitor_component,
    NULL,
};
