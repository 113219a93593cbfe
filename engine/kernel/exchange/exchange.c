#include "engine/kernel/exchange/exchange.h"
#include "engine/kernel/schedule/unit.h"

static void empty_ring(worker *self, inlet *in)
{
    if (!ring_read(in->ring, &in->partial))
        kernel_out_of_memory(self->kernel);
    for (const record *next; (next = stream_next(&in->partial));) {
        const weft_link *link = origin_link(self->kernel, next->origin);
        if (UNLIKELY(next->time < link->destination->cohort->safe))
            unit_late_packet(link, next->time, link->destination->cohort->safe);
        else
            unit_accept_record(link, next);
    }
}

bool exchange_receive(worker *self)
{
    bool moved = false;
    for (inlet *in = self->inlets; in < self->inlets + self->inlet_count; in++) {
        for (uint32_t i = 0; i < in->promise_count; i++) {
            /* Acquire: the packets that this promise covers are in the ring by now. */
            const weft_time promise = atomic_load_explicit(&in->board[i], memory_order_acquire);
            if (promise != in->promises[i]) {
                in->promises[i] = promise;
                moved = true;
            }
        }
        if (!ring_is_empty(in->ring)) {
            empty_ring(self, in);
            moved = true;
        }
    }
    return moved;
}

static bool flush(worker *self)
{
    bool moved = false;
    self->posted = false;
    for (outlet *out = self->outlets; out < self->outlets + self->outlet_count; out++) {
        if (stream_size(&out->unsent) && ring_write(out->ring, &out->unsent)) {
            out->unannounced = NEW_PACKETS;
            moved = true;
        }
        self->posted |= stream_size(&out->unsent) != 0;
    }
    return moved;
}

static bool post_promises(worker *self)
{
    bool moved = false;
    for (uint32_t i = 0; i < self->cohort_count; i++) {
        cohort *next = &self->cohorts[i];
        if (next->exported && next->promise != next->published) {
            next->published = next->promise;
            self->furthest_promise = weft_max(self->furthest_promise, next->promise);
            /* Release: after the packets that flush() put in the rings. */
            atomic_store_explicit(&self->board[i], next->promise, memory_order_release);
            moved = true;
        }
    }
    return moved;
}

static void wake_if_useful(const worker *self, outlet *out)
{
    if (LIKELY(!bell_is_asleep(out->bell)) || out->unannounced == NO_NEWS)
        return;
    if (out->unannounced == NEW_PACKETS ||
        self->furthest_promise + out->lookahead > atomic_load_explicit(&out->bell->needs, memory_order_relaxed))
        bell_ring(out->bell);
    out->unannounced = NO_NEWS;
}

bool exchange_publish(worker *self)
{
    const bool sent = self->posted && flush(self);
    /* A full ring holds back the promises, and the worker goes on. */
    const bool promised = !self->posted && post_promises(self);
    if (!sent && !promised)
        return false;
    /* No fence here, where it would stall on every store above. It is left to exchange_announce(). */
    for (outlet *out = self->outlets; out < self->outlets + self->outlet_count; out++) {
        if (promised && out->unannounced == NO_NEWS)
            out->unannounced = NEW_PROMISES;
        /* Where workers share a CPU, waking one now would only take it from us. */
        if (!self->layout->crowded)
            wake_if_useful(self, out);
    }
    self->tally.null_messages += promised ? self->outlet_count : 0;
    return true;
}

void exchange_announce(worker *self)
{
    /* Orders our news before the look at each receiver's flag. */
    bell_fence();
    for (outlet *out = self->outlets; out < self->outlets + self->outlet_count; out++) {
        wake_if_useful(self, out);
        out->unannounced = NO_NEWS;
    }
}

bool exchange_shuttle(layout *self)
{
    bool held = false;
    for (worker *w = self->workers; w < self->workers + self->worker_count; w++) {
        flush(w);
        held |= w->posted;
    }
    for (worker *w = self->local; w < self->local + self->local_count; w++)
        exchange_receive(w);
    return held && !atomic_load(&self->kernel->failed);
}
