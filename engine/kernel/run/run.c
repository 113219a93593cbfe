/* A run from start to finish, through as many layouts as the tuner asks for. */
#include "engine/kernel/host/host.h"
#include "engine/kernel/placement/placement.h"
#include "engine/kernel/ranks/courier.h"
#include "engine/kernel/run/profile.h"
#include "engine/kernel/run/rest.h"
#include "engine/kernel/run/verdict.h"

enum { CHAOS_MOST_WORKERS = 5, FEWEST_FOR_A_FREE_COURIER = 8, GUESS_MARGIN = 3 };

typedef struct run {
    horizon horizon;
    kernel *kernel;
    host *host;
    layout *layout;
    output output;
    tuner tuner;
    stream pending; /* packets between layouts */
    tally tally;
    trail *trails; /* for the profile: one for each worker that this rank may have */
    uint64_t round_messages;
    uint32_t leaders;
} run;

/* The work in a picosecond that so many workers need. */
static double enough_for(run *self, uint32_t workers)
{
    uint32_t *places = placement_choose(self->kernel, workers, NULL);
    const weft_time window = places ? placement_window(self->kernel, places) : 1;
    free(places);
    return tuner_enough(workers, window, host_handoff(self->host));
}

/* A guess must be well clear of the mark, since the tuner soon finds the work that it missed. */
static uint32_t guess_workers(run *self, uint32_t most)
{
    const double work = placement_guess_work(self->kernel) / (double)self->kernel->settings.period;
    uint32_t workers = (uint32_t)weft_min(most, host_free_cores(self->host));
    while (workers > 1 && work < GUESS_MARGIN * enough_for(self, workers))
        workers = (workers + 1) / 2;
    return workers;
}

/* The tuner counts the workers of one rank. Ranks keep one layout, since processes cannot move between them. */
static void plan_workers(run *self)
{
    const weft_run_options *options = &self->kernel->settings.options;
    const ranks *all = &self->kernel->ranks;
    const uint32_t most = (self->leaders + all->count - 1) / all->count;
    tuner_mode mode = options->chaos ? TUNER_CHAOTIC : TUNER_FIXED;
    uint32_t workers = options->workers;
    if (workers == WEFT_WORKERS_AUTO && options->chaos) {
        workers = 1 + (uint32_t)(weft_hash(0, options->chaos) % CHAOS_MOST_WORKERS);
    } else if (workers == WEFT_WORKERS_AUTO) {
        workers = most > 1 ? (uint32_t)weft_max(host_cores(self->host) / all->share_count, 1) : 1;
        mode = TUNER_MEASURING;
    }
    workers = (uint32_t)ranks_agree(all, weft_min(workers, most), RANKS_LEAST);
    tuner_init(&self->tuner, all->count > 1 ? TUNER_FIXED : mode, workers, workers, options->chaos);
    if (self->tuner.mode == TUNER_MEASURING && workers > 1)
        self->tuner.workers = guess_workers(self, workers);
}

static void lay_trails(run *self)
{
    const uint32_t count = self->tuner.most;
    self->trails = allocate_apart(count, sizeof *self->trails);
    if (!self->trails) {
        kernel_out_of_memory(self->kernel);
        return;
    }
    trail_init(self->trails, self->kernel, count * self->kernel->ranks.count);
    for (uint32_t i = 1; i < count; i++)
        self->trails[i] = self->trails[0];
}

/* The model layer has compared the input. Ranks whose builds made different graphs of it would misread each other. */
static void check_ranks_agree(kernel *owner)
{
    if (owner->ranks.count == 1)
        return;
    uint64_t hash = owner->process_count;
    for (size_t id = 0; id < owner->link_count; id++)
        hash = weft_hash(weft_hash(weft_hash(hash, link_at(owner, id)->from), link_at(owner, id)->to),
                         link_at(owner, id)->latency);
    if (ranks_agree(&owner->ranks, hash, RANKS_LEAST) != ranks_agree(&owner->ranks, hash, RANKS_MOST))
        kernel_fail(owner, "the ranks made different platforms of the same input; give them all one build of Weft");
}

/* Whether no rank has failed. */
static bool all_is_well(kernel *owner)
{
    return !ranks_agree(&owner->ranks, atomic_load(&owner->failed), RANKS_MOST) ||
           kernel_fail(owner, "another rank failed, most likely for lack of memory");
}

static uint32_t workers_now(const run *self)
{
    return self->kernel->settings.cuts.in_order ? 1 : self->tuner.workers;
}

static uint32_t *place_processes(run *self)
{
    const uint32_t rank_count = self->kernel->ranks.count, each = workers_now(self);
    /* A large rank spares its last worker for the courier's job. */
    const bool spares = rank_count > 1 && each >= FEWEST_FOR_A_FREE_COURIER &&
                        self->kernel->settings.options.workers != WEFT_WORKERS_EACH;
    const uint32_t used = each - spares;
    uint32_t *places = placement_choose(self->kernel, (uint32_t)weft_min(used * rank_count, self->leaders),
                                        self->kernel->settings.options.chaos ? &self->tuner.chaos : NULL);
    for (size_t i = 0; places && spares && i < self->kernel->process_count; i++)
        places[i] += places[i] / used;
    return places;
}

static void drop_layout(run *self)
{
    for (size_t i = 0; i < self->kernel->process_count; i++)
        self->kernel->processes[i]->unit = NULL;
    layout_destroy(self->layout);
    self->layout = NULL;
}

/* Empties the workers' tallies and records into the run's. */
static void collect(run *self)
{
    for (worker *w = self->layout->local; w < self->layout->local + self->layout->local_count; w++) {
        self->tally.digest += w->tally.digest;
        self->tally.packets += w->tally.packets;
        self->tally.null_messages += w->tally.null_messages;
        self->tally.last_event = weft_max(self->tally.last_event, w->tally.last_event);
        w->tally = (tally){0};
        output_collect(&self->output, &w->records);
    }
}

/* Returns false if the run cannot go on. */
static bool run_layout(run *self)
{
    kernel *owner = self->kernel;
    const bool first = !self->layout;
    drop_layout(self);
    if (self->tuner.mode == TUNER_MEASURING && self->tuner.workers < self->tuner.most)
        self->tuner.enough = enough_for(self, tuner_more(&self->tuner));
    uint32_t *places = place_processes(self);
    self->layout = places ? layout_create(owner, places, workers_now(self)) : NULL;
    free(places);
    courier *carrier = self->layout && owner->ranks.count > 1 ? courier_create(self->layout) : NULL;
    if (!self->layout || (owner->ranks.count > 1 && !carrier))
        kernel_out_of_memory(owner);
    if (!all_is_well(owner) || !self->layout) {
        courier_destroy(carrier);
        return false;
    }
    self->layout->local[self->layout->local_count - 1].courier = carrier;
    for (uint32_t i = 0; self->trails && i < self->layout->local_count; i++)
        self->layout->local[i].trail = &self->trails[i];
    layout_restore(self->layout, &self->pending);
    horizon_begin(&self->horizon, self->layout);
    const uint64_t started = host_nanoseconds();
    host_run(self->host, self->layout, first);
    const uint64_t wall = host_nanoseconds() - started;
    if (owner->settings.options.profile)
        profile_add_layout(owner, self->layout, wall);
    if (!self->horizon.ended && !self->horizon.cut)
        balance_weigh(self->layout, wall);
    if (carrier)
        self->round_messages = courier_finish(carrier);
    courier_destroy(carrier);
    collect(self);
    if (!atomic_load(&owner->failed))
        layout_save(self->layout, &self->pending);
    return all_is_well(owner);
}

static bool is_drained(const run *self)
{
    for (size_t i = 0; i < self->kernel->process_count; i++)
        if (self->kernel->processes[i]->wake < WEFT_NEVER)
            return false;
    return stream_size(&self->pending) == 0;
}

void kernel_finish(kernel *self, weft_time end)
{
    for (weft_process **next = self->processes; next < self->processes + self->process_count; next++)
        if (process_is_local(*next))
            (*next)->unit->worker->layout->finished = true;
    for (weft_process **next = self->processes; next < self->processes + self->process_count; next++)
        if ((*next)->behaviour->finish && process_is_local(*next))
            (*next)->behaviour->finish((*next)->state, end);
    for (weft_process **next = self->processes; next < self->processes + self->process_count; next++)
        for (const watch *last = (*next)->watches; last && process_is_local(*next); last = last->next)
            last->watcher(last->context, WEFT_NEVER);
}

static bool take_cut(run *self)
{
    const kernel_settings *settings = &self->kernel->settings;
    kernel_note_pending(self->kernel, self->pending);
    return !self->horizon.cut || atomic_load(&self->kernel->interrupted) ||
           settings->cuts.take(settings->context, horizon_look(&self->horizon).time) ||
           kernel_fail(self->kernel, "the run could not be measured");
}

static void conclude(run *self, kernel_result *result)
{
    kernel *owner = self->kernel;
    const ranks *all = &owner->ranks;
    const weft_time last_event = ranks_agree(all, self->tally.last_event, RANKS_MOST);
    if (ranks_agree(all, self->horizon.ended, RANKS_LEAST)) {
        verdict_reach(owner, ranks_agree(all, is_drained(self), RANKS_LEAST), last_event, result);
    } else {
        const weft_time reached = ranks_agree(all, horizon_look(&self->horizon).time, RANKS_LEAST);
        result->outcome = WEFT_INTERRUPTED;
        result->end = weft_min(weft_max(last_event, reached), owner->settings.options.until);
    }
    kernel_finish(owner, result->end);
    collect(self);
    output_release_all(&self->output, result->end + 1);
    if (self->trails)
        profile_project(owner, self->trails, self->tuner.most, host_handoff(self->host));

    const uint64_t digest = ranks_agree(all, self->tally.digest, RANKS_SUM);
    result->digest = weft_hash(weft_hash(digest, result->end), (uint32_t)result->exit_code);
    result->packets = ranks_agree(all, self->tally.packets, RANKS_SUM);
    result->null_messages = ranks_agree(all, self->tally.null_messages, RANKS_SUM);
    result->rounds = (horizon_look(&self->horizon).round + 1) / 2;
    result->round_messages = ranks_agree(all, self->round_messages, RANKS_SUM);
    result->workers = self->layout->worker_count;
}

static uint64_t time_the_clock(void)
{
    enum { READINGS = 16, TRIES = 4 };
    uint64_t least = UINT64_MAX;
    for (int i = 0; i < TRIES; i++) {
        const uint64_t began = host_nanoseconds();
        for (int j = 1; j < READINGS; j++)
            host_nanoseconds();
        least = weft_min(least, host_nanoseconds() - began);
    }
    return least / READINGS;
}

static void adopt_settings(kernel *self, const kernel_settings *settings)
{
    self->settings = *settings;
    self->settings.period = weft_max(settings->period, 1);
    self->settings.lookahead = weft_min(weft_max(settings->lookahead, 1), WEFT_NEVER);
    self->settings.options.until = settings->options.until ? weft_min(settings->options.until, WEFT_NEVER) : WEFT_NEVER;
}

kernel_result kernel_run(kernel *self, const kernel_settings *settings)
{
    const uint64_t began = host_nanoseconds();
    adopt_settings(self, settings);
    self->clock_ns = time_the_clock();
    run state = {.kernel = self, .host = host_create(), .leaders = placement_leaders(self)};
    kernel_result result = {
        .outcome = WEFT_FINISHED, .processes = state.leaders, .workers = 1, .ranks = self->ranks.count};
    output_init(&state.output, self);
    horizon_init(&state.horizon, self, &state.output, &state.tuner);
    if (!state.host)
        kernel_out_of_memory(self);
    check_ranks_agree(self);

    if (all_is_well(self) && state.leaders) {
        plan_workers(&state);
        if (settings->options.profile)
            lay_trails(&state);
        bool going = true;
        do
            going = run_layout(&state) && take_cut(&state);
        while (going && !state.horizon.ended && !atomic_load(&self->interrupted));
        if (going)
            conclude(&state, &result);
    }
    drop_layout(&state);
    host_destroy(state.host);
    output_free(&state.output);
    free(state.pending.bytes);
    for (uint32_t i = 0; state.trails && i < state.tuner.most; i++)
        free(state.trails[i].footprints.bytes);
    free(state.trails);
    if (!all_is_well(self))
        result.outcome = WEFT_FAILED;
    result.wall_seconds = (double)(host_nanoseconds() - began) * 1e-9;
    return result;
}
