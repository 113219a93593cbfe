/* Joins the scheduler to the simulation. The bank has performed a request by the time that it comes here, so only its
 * answer waits. The scheduler is left behind until an answer could be due, and then catches up in one go: a read costs
 * two or three wake-ups, and an idle channel none. */
#include "components/memory/controller/controller.h"

#include <math.h>
#include <string.h>
#include <weft/regions.h>

enum { SMALL_JOB = 64 };

/* The first of the DRAM's clocks that begins at `time` or later. */
static uint64_t clock_at(const dram_controller *self, weft_time time)
{
    return (time + self->settings.t_ck - 1) / self->settings.t_ck;
}

static weft_time delay_of(const dram_controller *self)
{
    return self->bank.latency * self->bank.period;
}

static weft_time answer_time(const dram_controller *self, uint64_t clock)
{
    return weft_next_edge(clock * self->settings.t_ck, self->bank.period);
}

/* The interconnect needs to hear of an answer the controller's latency ahead of it. */
static void plan_wake(dram_controller *self)
{
    const uint64_t clock = dram_scheduler_next_answer(&self->scheduler);
    const weft_time time = clock == WEFT_NEVER ? WEFT_NEVER : answer_time(self, clock) - delay_of(self);
    if (time != self->wakes_at)
        weft_wake_at(self->bank.process, self->wakes_at = time);
}

static void answer(dram_controller *self, dram_job *job, weft_time time)
{
    if (weft_request_reads(&job->request)) {
        self->read_requests++;
        self->read_clocks += job->done - job->entered;
        self->longest_read = weft_max(self->longest_read, job->done - job->entered);
    }
    self->requests++;
    self->door_clocks += job->entered - job->arrival;
    dram_job **spare = &self->spare_jobs[job->request.size > SMALL_JOB];
    weft_target_complete(self->bank.bus, &job->request, time);
    job->next = *spare;
    *spare = job;
}

/* Whatever arrives from now on reaches the queues after the latency, so the clocks before that are certain. */
static void wake(void *state, weft_time now)
{
    dram_controller *self = state;
    const weft_time certain = now + delay_of(self);
    self->now = now;
    self->wakes_at = WEFT_NEVER;
    dram_scheduler_run(&self->scheduler, clock_at(self, certain));
    for (dram_job *job; (job = self->scheduler.queues.answers) && job->done * self->settings.t_ck <= certain;) {
        self->scheduler.queues.answers = job->next;
        answer(self, job, certain);
    }
    plan_wake(self);
}

static weft_time submit(void *state, const weft_request *request, uint64_t offset, weft_time earliest)
{
    dram_controller *self = state;
    if (!request->size || request->status != WEFT_DONE)
        return earliest;
    const bool large = request->size > SMALL_JOB;
    dram_job *job = self->spare_jobs[large];
    if (job) {
        self->spare_jobs[large] = job->next;
    } else if (!(job = weft_alloc(self->bank.instance, 1, sizeof *job + (large ? WEFT_REQUEST_LIMIT : SMALL_JOB)))) {
        weft_fault(self->bank.process, earliest, "the host has no memory left for the requests at %s",
                   weft_path(self->bank.instance));
        return earliest;
    }
    memcpy((char *)job + offsetof(dram_job, request), request, sizeof *request + request->size);
    job->arrival = clock_at(self, earliest);
    job->start = offset;
    job->end = offset + request->size;
    dram_scheduler_submit(&self->scheduler, job);
    plan_wake(self);
    return WEFT_DEFERRED;
}

static void finish(void *state, weft_time end)
{
    dram_controller *self = state;
    const uint64_t last = clock_at(self, end), reached = weft_max(last, clock_at(self, self->now + delay_of(self)));
    self->now = weft_max(self->now, end);
    dram_scheduler_run(&self->scheduler, last);
    dram_channel_settle(&self->scheduler.channel, last);
    self->busiest_bank = dram_queues_busiest(&self->scheduler.queues, reached);
}

static void observe(void *context, dram_command command, uint64_t offset, uint64_t clock)
{
    dram_controller *self = context;
    const uint32_t size = command <= DRAM_WRITE ? (uint32_t)self->settings.burst : 0;
    const weft_time time = clock * self->settings.t_ck;
    if (self->log)
        weft_record(self->log, &(weft_sample){.time = weft_max(time, self->now),
                                              .start = time,
                                              .index = self->logged++,
                                              .address = offset,
                                              .value = command,
                                              .size = size});
    if (!self->pins || command == DRAM_REFRESH)
        return;
    uint8_t data[WEFT_REQUEST_LIMIT];
    storage_read(&self->bank.bytes, offset, data, size);
    weft_wires_carry(self->pins,
                     WEFT_WIRES_ADDRESS | (command == DRAM_WRITE ? WEFT_WIRES_WRITE_DATA : WEFT_WIRES_READ_DATA),
                     offset, data, size);
}

bool dram_controller_init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.wake = wake, .finish = finish};
    static const char *const labels[] = {"read", "write", "activate", "precharge", "refresh", NULL};
    dram_controller *self = state;
    weft_regions_mean(instance, "bus_utilisation", NULL);
    weft_regions_mean(instance, "bandwidth_gbs", NULL);
    weft_regions_mean(instance, "row_hit_rate", "bursts");
    weft_regions_mean(instance, "read_latency_mean", "read_requests");
    weft_regions_sum(instance, "refreshes");
    weft_regions_sum(instance, "open_clocks");
    if (self->bank.coherent)
        return weft_fail(instance, "coherent",
                         "a dram that reorders requests keeps no directory; use `model: in-order`, or put an llc in "
                         "front of it");
    if (!dram_settings_derive(&self->settings, instance) ||
        !dram_scheduler_init(&self->scheduler, &self->settings, instance))
        return false;
    self->wakes_at = WEFT_NEVER;
    self->bank.schedule = submit;
    self->bank.process = weft_process_add(instance, NULL, &behaviour, self);
    if (self->bank.process && self->settings.log_commands)
        self->log = weft_probe_add(instance, self->bank.process, "commands", WEFT_PROBE_TRANSACTION, labels);
    return self->bank.process && bank_init(self, instance);
}

bool dram_controller_wire(void *state, weft_instance *instance)
{
    dram_controller *self = state;
    dram_channel *channel = &self->scheduler.channel;
    self->pins =
        weft_wires_add(weft_meter_add(instance, self->bank.process, NULL), instance, (uint32_t)self->settings.width);
    channel->observe = self->log || self->pins ? observe : NULL;
    channel->sees_refreshes = self->log != NULL;
    channel->context = self;
    return bank_wire(self, instance);
}

static double ratio(double part, uint64_t whole)
{
    return whole ? part / (double)whole : NAN;
}

static double energy_of(const dram_controller *self, weft_time end)
{
    const dram_settings *settings = &self->settings;
    const uint64_t *issued = self->scheduler.channel.issued;
    const double femtojoules = (double)issued[DRAM_ACTIVATE] * (double)settings->activate_fj +
                               (double)issued[DRAM_READ] * (double)settings->read_fj +
                               (double)issued[DRAM_WRITE] * (double)settings->write_fj +
                               (double)self->refreshes * (double)settings->refresh_fj +
                               (double)self->open_clocks * (double)settings->open_fj;
    return femtojoules * 1e-15 + (double)settings->standby_nw * (double)end * 1e-21;
}

void dram_controller_conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    dram_controller *self = state;
    const dram_settings *settings = &self->settings;
    const dram_channel *channel = &self->scheduler.channel;
    const uint64_t bursts = channel->issued[DRAM_READ] + channel->issued[DRAM_WRITE];
    const double cycles = (double)settings->t_ck / (double)self->bank.period, clocks = (double)clock_at(self, end);
    self->refreshes = channel->issued[DRAM_REFRESH];
    self->bursts = bursts;
    self->open_clocks = channel->open_clocks;
    self->read_latency_mean = ratio((double)self->read_clocks * cycles, self->read_requests);
    self->read_latency_max = (uint64_t)ceil((double)self->longest_read * cycles);
    self->door_wait_mean = ratio((double)self->door_clocks * cycles, self->requests);
    self->row_hit_rate = ratio((double)self->scheduler.row_hits, bursts);
    self->bandwidth_gbs = ratio((double)(bursts * settings->burst) * 1e3, end);
    self->bus_utilisation = end ? fmin(1, (double)(bursts * settings->burst_clocks) / clocks) : 0;
    self->utilisation = end ? fmax(self->bus_utilisation, fmin(1, (double)self->busiest_bank / clocks)) : 0;
    self->energy_j = energy_of(self, end);
}
