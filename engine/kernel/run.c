/* A run from start to finish, through as many layouts as the tuner asks for. */
#include "horizon.h"
#include "host.h"
#include "placement.h"
#include "verdict.h"

typedef struct run {
    horizon horizon;
    kernel *kernel;
    host *host;
    layout *layout;
    output output;
    tuner tuner;
    stream pending; /* packets between layouts */
    tally tally;
    uint32_t hosts;
} run;

static void plan_workers(run *self)
{
    enum { CHAOS_MOST_WORKERS = 5 };
    const weft_run_options *options = &self->kernel->settings.options;
    tuner_mode mode = options->chaos ? TUNER_CHAOTIC : TUNER_FIXED;
    uint32_t workers = options->workers;
    if (workers == WEFT_WORKERS_AUTO && options->chaos) {
        workers = 1 + (uint32_t)(weft_hash(0, options->chaos) % CHAOS_MOST_WORKERS);
    } else if (workers == WEFT_WORKERS_AUTO) {
        workers = self->hosts > 1 ? host_cores(self->host) : 1;
        mode = TUNER_MEASURING;
    }
    workers = workers < self->hosts ? workers : self->hosts;
    tuner_init(&self->tuner, mode, workers, workers, options->chaos);
}

static void drop_layout(run *self)
{
    layout *old = self->layout;
    for (uint32_t i = 0; old && i < old->worker_count; i++) {
        const tally *counts = &old->workers[i].tally;
        self->tally.digest += counts->digest;
        self->tally.packets += counts->packets;
        self->tally.remote_packets += counts->remote_packets;
        self->tally.null_messages += counts->null_messages;
        self->tally.last_event = later(self->tally.last_event, counts->last_event);
    }
    for (size_t i = 0; i < self->kernel->process_count; i++)
        self->kernel->processes[i]->unit = NULL;
    layout_destroy(old);
    self->layout = NULL;
}

static void collect_output(run *self)
{
    for (uint32_t i = 0; i < self->layout->worker_count; i++)
        output_collect(&self->output, &self->layout->workers[i].records);
}

/* Returns false if the run cannot go on. */
static bool run_layout(run *self)
{
    kernel *owner = self->kernel;
    const uint64_t began = host_nanoseconds();
    const bool first = !self->layout;
    drop_layout(self);
    uint32_t *places =
        placement_choose(owner, self->tuner.workers, self->tuner.mode == TUNER_CHAOTIC ? &self->tuner.chaos : NULL);
    if (!places)
        return kernel_out_of_memory(owner);
    self->layout = layout_create(owner, places, self->tuner.workers);
    free(places);
    if (!self->layout)
        return false;
    layout_restore(self->layout, &self->pending);
    horizon_begin(&self->horizon, self->layout);
    const uint64_t now = host_nanoseconds();
    tuner_begin(&self->tuner, now, now - began);

    host_run(self->host, self->layout, first);
    collect_output(self);
    return !atomic_load(&owner->failed) && layout_save(self->layout, &self->pending);
}

static bool is_drained(const run *self)
{
    for (size_t i = 0; i < self->kernel->process_count; i++)
        if (self->kernel->processes[i]->wake < WEFT_NEVER)
            return false;
    return stream_size(&self->pending) == 0;
}

static void conclude(run *self, kernel_result *result)
{
    kernel *owner = self->kernel;
    weft_time last_event = self->tally.last_event;
    for (uint32_t i = 0; i < self->layout->worker_count; i++)
        last_event = later(last_event, self->layout->workers[i].tally.last_event);
    if (atomic_load(&owner->interrupted) && !self->horizon.ended) {
        result->outcome = WEFT_INTERRUPTED;
        result->end = earlier(later(last_event, horizon_look(&self->horizon).time), owner->settings.options.until);
    } else {
        verdict_reach(owner, is_drained(self), last_event, result);
    }

    self->layout->finished = true;
    for (size_t i = 0; i < owner->process_count; i++)
        if (owner->processes[i]->behaviour->finish)
            owner->processes[i]->behaviour->finish(owner->processes[i]->state, result->end);
    for (size_t i = 0; i < owner->process_count; i++)
        for (const watch *next = owner->processes[i]->watches; next; next = next->next)
            next->watcher(next->context, WEFT_NEVER);
    collect_output(self);
    output_release(&self->output, result->end + 1);
}

static void adopt_settings(kernel *self, const kernel_settings *settings)
{
    self->settings = *settings;
    self->settings.period = later(settings->period, 1);
    self->settings.lookahead = earlier(later(settings->lookahead, 1), WEFT_NEVER);
    self->settings.options.until = settings->options.until ? earlier(settings->options.until, WEFT_NEVER) : WEFT_NEVER;
}

kernel_result kernel_run(kernel *self, const kernel_settings *settings)
{
    const uint64_t began = host_nanoseconds();
    adopt_settings(self, settings);
    run state = {.kernel = self, .host = host_create(), .hosts = placement_hosts(self)};
    kernel_result result = {.outcome = WEFT_FINISHED, .processes = state.hosts, .workers = 1};
    output_init(&state.output, self);
    horizon_init(&state.horizon, self, &state.output, &state.tuner);
    if (!state.host)
        kernel_out_of_memory(self);

    if (state.hosts && !atomic_load(&self->failed)) {
        plan_workers(&state);
        bool going = true;
        do
            going = run_layout(&state);
        while (going && !state.horizon.ended && !atomic_load(&self->interrupted));
        if (going) {
            result.workers = state.layout->worker_count;
            conclude(&state, &result);
        }
    }
    drop_layout(&state);
    host_destroy(state.host);
    output_free(&state.output);
    free(state.pending.bytes);

    if (atomic_load(&self->failed))
        result.outcome = WEFT_FAILED;
    result.digest = weft_hash(weft_hash(state.tally.digest, result.end), (uint32_t)result.exit_code);
    result.packets = state.tally.packets;
    result.null_messages = state.tally.null_messages;
    result.rounds = (atomic_load(&state.horizon.round) + 1) / 2;
    result.wall_seconds = (double)(host_nanoseconds() - began) * 1e-9;
    return result;
}
