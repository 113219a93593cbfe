#include "engine/kernel/exchange/horizon.h"

enum {
    NARROWEST_WINDOW = 16, /* cycles */
    ROUNDS_A_WINDOW = 3,   /* so that the limit moves on before anyone meets it */
    QUICK_ROUND_NS = 250000,
    SLOW_ROUND_NS = 2000000,
    PROGRESS_NS = 200000000,
};

static weft_time narrowest_window(const kernel_settings *settings)
{
    return settings->lookahead / NARROWEST_WINDOW < settings->period ? settings->lookahead
                                                                     : NARROWEST_WINDOW * settings->period;
}

void horizon_init(horizon *self, const kernel *owner, output *out, tuner *advice)
{
    *self = (horizon){.output = out, .tuner = advice, .window = narrowest_window(&owner->settings)};
    self->closed_at = self->shown_at = host_nanoseconds();
}

static void expect_reports(horizon *self)
{
    atomic_store_explicit(&self->pending, WEFT_NEVER, memory_order_relaxed);
    atomic_store_explicit(&self->sent, WEFT_NEVER, memory_order_relaxed);
    atomic_store_explicit(&self->missing, self->layout->local_count, memory_order_relaxed);
}

void horizon_begin(horizon *self, layout *workers)
{
    self->layout = workers;
    workers->horizon = self;
    workers->began = horizon_look(self).time;
    self->fresh = true;
    self->pausing = self->cut = false;
    atomic_store(&self->over, false);
    expect_reports(self);
    /* The first round sets the limit. */
    atomic_fetch_or(&self->round, 1);
}

static void wake_all(const horizon *self)
{
    /* Orders the news before the look at each flag. A sequentially consistent store would not: the look only acquires.
     */
    bell_fence();
    for (uint32_t i = 0; i < self->layout->local_count; i++)
        bell_ring(&self->layout->local[i].bell);
}

void horizon_open(horizon *self)
{
    uint64_t round = atomic_load_explicit(&self->round, memory_order_relaxed);
    if (round % 2 == 0 && atomic_compare_exchange_strong(&self->round, &round, round + 1))
        wake_all(self);
}

void horizon_abandon(horizon *self)
{
    atomic_store(&self->over, true);
    wake_all(self);
}

/* The limit may be anywhere up to a lookahead past the horizon. Holding it to a few milliseconds of host
 * time keeps output, Ctrl-C and a change of layout prompt, whatever the platform's size. */
static void fit_window(horizon *self, const kernel_settings *settings, uint64_t now)
{
    /* A round wakes every worker, which costs the most where they take turns on the CPUs. */
    const uint64_t took = (now - self->closed_at) / (self->layout->crowded ? self->layout->local_count : 1);
    self->closed_at = now;
    if (took < QUICK_ROUND_NS)
        self->window = weft_min(2 * self->window, settings->lookahead);
    else if (took > SLOW_ROUND_NS)
        self->window = weft_max(self->window / 2, narrowest_window(settings));
}

static bool wants_new_layout(horizon *self, weft_time time, uint64_t now)
{
    /* From the last round of one layout to the first of the next is what a change costs. The first layout
     * also starts the processes, which later ones do not. */
    if (self->fresh) {
        const uint64_t cost = (now - self->closed_at) / (self->layout->began ? 1 : 4);
        tuner_begin(self->tuner, now, cost);
        balance_begin(&self->balance, now, cost);
        self->fresh = false;
    }
    tuner_reading reading = {.time = time, .now = now};
    for (uint32_t i = 0; self->tuner->mode == TUNER_MEASURING && i < self->layout->local_count; i++)
        reading.work_ns += atomic_load_explicit(&self->layout->local[i].work_ns, memory_order_relaxed);
    return tuner_wants_change(self->tuner, reading) ||
           (!tuner_is_trying(self->tuner) && balance_wants_change(&self->balance, self->layout, now));
}

/* WEFT_NEVER unless the run has it. `time` is the horizon. */
static weft_time next_cut(const kernel_settings *settings, weft_time time, weft_time stop)
{
    const weft_time cut = settings->cuts.next ? settings->cuts.next(settings->context) : WEFT_NEVER;
    const bool goes_on = weft_min(time, stop) < WEFT_NEVER || settings->cuts.insists;
    return cut <= stop && cut < settings->options.until && goes_on ? cut : WEFT_NEVER;
}

void horizon_close(horizon *self, weft_time pending, weft_time sent)
{
    kernel *owner = self->layout->kernel;
    const kernel_settings *settings = &owner->settings;
    const horizon_view last = horizon_look(self);
    const weft_time earliest = weft_max(last.time, weft_min(pending, sent));
    /* A stop that is not known yet is at the horizon or later, so nobody is a lookahead past it. */
    const weft_time stop = kernel_stop_time(owner);
    const weft_time end = weft_min(stop + settings->lookahead, settings->options.until);
    const weft_time cut = next_cut(settings, earliest, stop), time = weft_min(earliest, cut);
    output_release(self->output, weft_min(time, weft_min(stop + 1, end)));

    const uint64_t now = host_nanoseconds();
    if (settings->progress && now - self->shown_at > PROGRESS_NS && time < end) {
        self->shown_at = now;
        settings->progress(settings->context, time);
    }
    self->pausing = self->pausing || (!settings->cuts.in_order && wants_new_layout(self, time, now));
    fit_window(self, settings, now);
    self->ended = time >= end;
    self->cut = !self->ended && time == cut;
    atomic_store_explicit(&self->time, time, memory_order_release);
    if (self->ended || self->cut || (self->pausing && time >= last.limit)) {
        horizon_abandon(self);
        return;
    }

    /* Likewise, nobody is past a cut that is not known yet. */
    const weft_time notice = settings->cuts.in_order ? 1 : settings->cuts.notice;
    const weft_time window = notice ? weft_min(self->window, notice) : self->window;
    const weft_time limit =
        self->pausing ? last.limit : weft_max(last.limit, weft_min(time + window, weft_min(end, cut)));
    const weft_time mark = weft_min(pending + window / ROUNDS_A_WINDOW + 1, limit);
    atomic_store_explicit(&self->limit, limit, memory_order_release);
    atomic_store_explicit(&self->mark, mark, memory_order_relaxed);
    expect_reports(self);
    /* If packets that have probably arrived held the horizon back, the next round opens at once. */
    atomic_store(&self->round, last.round + (pending >= mark ? 2 : 1));
    wake_all(self);
}

static void lower(_Atomic weft_time *shared, weft_time time)
{
    weft_time seen = atomic_load_explicit(shared, memory_order_relaxed);
    while (time < seen &&
           !atomic_compare_exchange_weak_explicit(shared, &seen, time, memory_order_relaxed, memory_order_relaxed)) {
    }
}

void horizon_report(horizon *self, worker *reporter, weft_time pending)
{
    output_collect(self->output, &reporter->records);
    lower(&self->pending, pending);
    lower(&self->sent, reporter->sent);
    if (!reporter->posted)
        reporter->sent = WEFT_NEVER;
    /* Acquire and release: the last to report sees what all the others did before they reported. */
    if (atomic_fetch_sub_explicit(&self->missing, 1, memory_order_acq_rel) != 1)
        return;
    atomic_store_explicit(&self->complete, true, memory_order_release);
    weft_time sent;
    if (reporter->kernel->ranks.count == 1 && horizon_take_reports(self, &pending, &sent))
        horizon_close(self, pending, sent);
}

bool horizon_take_reports(horizon *self, weft_time *pending, weft_time *sent)
{
    if (!atomic_load_explicit(&self->complete, memory_order_acquire))
        return false;
    atomic_store_explicit(&self->complete, false, memory_order_relaxed);
    *pending = atomic_load_explicit(&self->pending, memory_order_relaxed);
    *sent = atomic_load_explicit(&self->sent, memory_order_relaxed);
    return true;
}
