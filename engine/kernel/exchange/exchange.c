#include "engine/kernel/exchange/exchange.h"
#include "engine/kernel/schedule/cohort.h"

static void empty_ring(worker *self, inlet *in)
{
    if (!ring_read(&in->ring, &in->partial))
        kernel_out_of_memory(self->kernel);
    for (const record *next; (next = stream_next(&in->partial));) {
        const weft_link *link = origin_link(self->kernel, next->origin);
        if (UNLIKELY(next->time < link->destination->cohort->safe))
            unit_late_packet(link, next->time, link->destination->cohort->safe);
        else
            unit_accept_record(link, next);
    }
}

/* Once in a look. Says whether there were packets. */
static bool read_inlet(worker *self, inlet *in)
{
    if (in->look == self->looks)
        return false;
    in->look = self->looks;
    self->tally.scans++;
    /* Acquire: the packets that a promise covers are in the ring by now. */
    for (uint32_t i = 0; i < in->promise_count; i++)
        in->promises[i] = atomic_load_explicit(&in->board[i], memory_order_acquire);
    if (ring_is_empty(&in->ring))
        return false;
    empty_ring(self, in);
    return true;
}

static weft_time safe_on(const channel *self)
{
    return weft_min(*self->promise + self->lookahead, WEFT_NEVER);
}

/* Goes round the channels from the limiting one, and stops at any that has not moved. */
static bool listen_for(worker *self, cohort *hearer)
{
    channel *const first = hearer->limiting, *const end = hearer->channels + hearer->remote_count;
    const bool packets = read_inlet(self, first->inlet);
    weft_time least = safe_on(first);
    if (least == hearer->remote_safe)
        return packets;
    for (channel *next = first; least > hearer->remote_safe;) {
        next = next + 1 == end ? hearer->channels : next + 1;
        if (next == first)
            break;
        if (safe_on(next) < least)
            read_inlet(self, next->inlet);
        if (safe_on(next) < least) {
            least = safe_on(next);
            hearer->limiting = next;
        }
    }
    hearer->remote_safe = least;
    return true;
}

/* Until then a cohort has no use for news: it is safe, or it has nothing to do and has promised quiet. */
static weft_time content_until(const cohort *self)
{
    return weft_max(self->remote_safe, weft_min(self->floors.least, cohort_next(self)));
}

/* The cohorts that are content beyond this time need not listen. */
static weft_time within_earshot(const worker *self)
{
    weft_time least = WEFT_NEVER;
    for (uint32_t i = 0; self->earshot < WEFT_NEVER && i < self->cohort_count; i++)
        if (self->cohorts[i].limiting)
            least = weft_min(least, content_until(&self->cohorts[i]));
    return least + self->earshot;
}

bool exchange_listen(worker *self)
{
    const weft_time near = within_earshot(self);
    bool moved = atomic_load_explicit(&self->urged, memory_order_relaxed);
    if (UNLIKELY(moved)) {
        atomic_store_explicit(&self->urged, false, memory_order_relaxed);
        exchange_drain(self);
    }
    self->looks++;
    for (cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++)
        if (c->limiting && content_until(c) <= near)
            moved |= listen_for(self, c);
    return moved;
}

void exchange_drain(worker *self)
{
    /* Acquire: the rings that it counts can be seen. */
    const uint32_t written = atomic_load_explicit(&self->written_rings, memory_order_acquire);
    if (written != self->written_count) {
        self->written_count = written;
        self->written = NULL;
        for (inlet *in = self->inlets; in < self->inlets + self->inlet_count; in++)
            if (ring_was_written(&in->ring)) {
                in->next_written = self->written;
                self->written = in;
            }
    }
    for (inlet *in = self->written; in; in = in->next_written) {
        self->tally.scans++;
        if (!ring_is_empty(&in->ring))
            empty_ring(self, in);
    }
}

void exchange_await(worker *self)
{
    const weft_time near = within_earshot(self);
    for (const cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++) {
        if (!c->limiting || content_until(c) > near)
            continue;
        const inlet *in = c->limiting->inlet;
        const worker *sender = &self->layout->workers[in->peer];
        const size_t word = (size_t)(c->limiting->promise - in->promises) * sender->sleeper_words + in->outlet / 64;
        /* Release: whoever sees the bit sees that the worker is asleep, and what it needs. */
        atomic_fetch_or_explicit(&sender->sleepers[word], UINT64_C(1) << in->outlet % 64, memory_order_release);
    }
}

/* The receiver of a full ring may be listening elsewhere, or asleep. This is repeated until there is room, so it needs
 * no fence. */
static void urge(worker *receiver)
{
    atomic_store_explicit(&receiver->urged, true, memory_order_relaxed);
    bell_ring(&receiver->bell);
}

static bool flush(worker *self)
{
    bool moved = false;
    for (outlet **place = &self->posted, *out; (out = *place);) {
        const size_t size = stream_size(&out->unsent);
        const bool unused = !out->ring.newest;
        if (!ring_write(&out->ring, &out->unsent))
            kernel_out_of_memory(self->kernel);
        if (unused)
            atomic_fetch_add_explicit(&out->receiver->written_rings, 1, memory_order_release);
        moved |= stream_size(&out->unsent) != size;
        out->posted = stream_size(&out->unsent) != 0;
        if (out->posted) {
            urge(out->receiver);
            place = &out->next_posted;
        } else {
            *place = out->next_posted;
        }
    }
    return moved;
}

/* Packets wake nobody: they cannot be handled before a promise covers them. */
static void wake_sleepers(const worker *self, uint32_t cohort_number)
{
    _Atomic uint64_t *words = &self->sleepers[(size_t)cohort_number * self->sleeper_words];
    for (uint32_t word = 0; word < self->sleeper_words; word++)
        for (uint64_t bits = atomic_load_explicit(&words[word], memory_order_acquire); bits; bits &= bits - 1) {
            const outlet *out = &self->outlets[64 * word + (uint32_t)__builtin_ctzll(bits)];
            bell *sleeper = &out->receiver->bell;
            if (self->cohorts[cohort_number].published + out->lookahead <=
                atomic_load_explicit(&sleeper->needs, memory_order_relaxed))
                continue;
            /* Acquire: if the bit was set again for a later sleep, that sleep is seen. */
            atomic_fetch_and_explicit(&words[word], ~(bits & -bits), memory_order_acquire);
            bell_ring(sleeper);
        }
}

static bool post_promises(worker *self)
{
    bool moved = false;
    for (uint32_t i = 0; i < self->cohort_count; i++) {
        cohort *next = &self->cohorts[i];
        if (!next->exported || next->promise == next->published)
            continue;
        next->published = next->promise;
        next->unannounced = moved = true;
        /* Release: after the packets that flush() put in the rings. No fence follows, since it would stall on every
         * store to a shared line; that is left to exchange_announce(). */
        atomic_store_explicit(&self->board[i], next->promise, memory_order_release);
        /* Where workers share a CPU, waking one now would only take it from us. */
        if (!self->layout->crowded)
            wake_sleepers(self, i);
    }
    self->tally.null_messages += moved ? self->outlet_count : 0;
    return moved;
}

bool exchange_publish(worker *self)
{
    const bool sent = self->posted && flush(self);
    /* A full ring holds back the promises, and the worker goes on. */
    return (!self->posted && post_promises(self)) || sent;
}

void exchange_announce(worker *self)
{
    /* Orders our promises before the look for sleepers. */
    bell_fence();
    for (uint32_t i = 0; i < self->cohort_count; i++) {
        if (self->cohorts[i].unannounced)
            wake_sleepers(self, i);
        self->cohorts[i].unannounced = false;
    }
}

bool exchange_shuttle(layout *self)
{
    bool held = false;
    for (worker *w = self->workers; w < self->workers + self->worker_count; w++) {
        flush(w);
        held |= w->posted != NULL;
    }
    for (worker *w = self->local; w < self->local + self->local_count; w++)
        exchange_drain(w);
    return held && !atomic_load(&self->kernel->failed);
}
