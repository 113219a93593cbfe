/* --vcd. A dump goes by time, but a transaction is known only when it ends. So the samples go to disk during the
 * run, and are then read from last to first: that way each start needs to be remembered only while its
 * transaction is open, and memory does not depend on the length of the run. */
#include "tools/trace/selection.h"
#include "tools/trace/spool.h"
#include "tools/trace/vcd.h"

#include <stdlib.h>

/* The variables of a probe of transactions; one of interrupts has the first two. */
enum { PENDING, KIND, ADDRESS, SIZE };

typedef struct {
    uint32_t variable; /* its first */
    uint64_t pending, most_pending;
    uint64_t value_bits, address_bits, size_bits; /* all that were ever set */
} wave;

typedef struct {
    wave *waves; /* by channel */
    spool by_end, reversed;
    spool_event *starts; /* a heap with the latest on top */
    size_t start_count, start_room;
    vcd dump;
} waves;

static bool change(trace *self, const trace_channel *channel, weft_time time, uint64_t value)
{
    waves *state = self->state;
    state->waves[channel->position].value_bits |= value;
    return spool_push(&state->by_end,
                      &(spool_event){.time = time, .value = value, .channel = channel->position & INT32_MAX});
}

static bool span(trace *self, const trace_channel *channel, const weft_sample *sample)
{
    waves *state = self->state;
    wave *own = &state->waves[channel->position];
    own->value_bits |= sample->value;
    own->address_bits |= sample->address;
    own->size_bits |= sample->size;
    return spool_push(&state->by_end, &(spool_event){.time = sample->time,
                                                     .start = sample->start > self->from ? sample->start : self->from,
                                                     .address = sample->address,
                                                     .value = sample->value,
                                                     .size = sample->size,
                                                     .channel = channel->position & INT32_MAX});
}

static bool remember_start(waves *state, spool_event event)
{
    spool_event *heap = trace_grow(state->starts, state->start_count, &state->start_room, sizeof *heap);
    if (!heap)
        return false;
    state->starts = heap;
    event.time = event.start;
    event.starts = true;
    size_t at = state->start_count++;
    for (; at && heap[(at - 1) / 2].time < event.time; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = event;
    wave *own = &state->waves[event.channel];
    if (++own->pending > own->most_pending)
        own->most_pending = own->pending;
    return true;
}

static bool release_start(waves *state)
{
    spool_event *heap = state->starts;
    const spool_event top = heap[0], last = heap[--state->start_count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < state->start_count; at = child) {
        child += child + 1 < state->start_count && heap[child + 1].time > heap[child].time;
        if (heap[child].time <= last.time)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    state->waves[top.channel].pending--;
    return spool_push(&state->reversed, &top);
}

static bool reverse(const trace *self, waves *state)
{
    while (state->by_end.count) {
        spool_event event;
        if (!spool_pop(&state->by_end, &event))
            return false;
        while (state->start_count && state->starts[0].time > event.time)
            if (!release_start(state))
                return false;
        if (!spool_push(&state->reversed, &event) ||
            (trace_has_spans(&self->channels[event.channel]) && !remember_start(state, event)))
            return false;
    }
    while (state->start_count)
        if (!release_start(state))
            return false;
    return true;
}

static uint32_t width_of(uint64_t bits)
{
    return 64 - (uint32_t)__builtin_clzll(bits | 1);
}

static void declare(vcd *dump, const trace_channel *channel, wave *own)
{
    const weft_probe_info *probe = channel->probe;
    const vcd_type type = channel->label_count ? VCD_TEXT : VCD_INTEGER;
    if (!trace_has_spans(channel)) {
        own->variable = vcd_declare(dump, weft_path(probe->instance), probe->name, type, width_of(own->value_bits));
        return;
    }
    char scope[sizeof dump->scope];
    snprintf(scope, sizeof scope, "%s.%s", weft_path(probe->instance), probe->name);
    own->variable = vcd_declare(dump, scope, "pending", VCD_INTEGER, width_of(own->most_pending));
    vcd_declare(dump, scope, probe->kind == WEFT_PROBE_INTERRUPT ? "cause" : "kind", type, width_of(own->value_bits));
    if (probe->kind == WEFT_PROBE_TRANSACTION) {
        vcd_declare(dump, scope, "address", VCD_INTEGER, own->address_bits >> 32 ? 64 : 32);
        vcd_declare(dump, scope, "size", VCD_INTEGER, width_of(own->size_bits));
    }
}

static void put_value(const vcd *dump, const trace_channel *channel, uint32_t variable, uint64_t value)
{
    char room[24];
    if (channel->label_count)
        vcd_text(dump, variable, trace_label(channel, value, room));
    else
        vcd_integer(dump, variable, value);
}

static void put_pending(const vcd *dump, const trace_channel *channel, const wave *own)
{
    vcd_integer(dump, own->variable + PENDING, own->pending);
    if (!own->pending && channel->label_count)
        vcd_text(dump, own->variable + KIND, "idle");
}

static void put_event(const vcd *dump, const trace_channel *channel, wave *own, const spool_event *event)
{
    if (!trace_has_spans(channel)) {
        put_value(dump, channel, own->variable, event->value);
        return;
    }
    own->pending = event->starts ? own->pending + 1 : own->pending - 1;
    put_pending(dump, channel, own);
    if (!event->starts)
        return;
    put_value(dump, channel, own->variable + KIND, event->value);
    if (channel->probe->kind == WEFT_PROBE_TRANSACTION) {
        vcd_integer(dump, own->variable + ADDRESS, event->address);
        vcd_integer(dump, own->variable + SIZE, event->size);
    }
}

static bool finish(trace *self, weft_time end)
{
    waves *state = self->state;
    if (!reverse(self, state))
        return false;
    vcd_begin(&state->dump, self->file);
    for (size_t at = 0; at < self->channel_count; at++)
        declare(&state->dump, &self->channels[at], &state->waves[at]);
    vcd_at(&state->dump, self->from);
    for (size_t at = 0; at < self->channel_count; at++)
        if (trace_has_spans(&self->channels[at]))
            put_pending(&state->dump, &self->channels[at], &state->waves[at]);
    while (state->reversed.count && !ferror(self->file)) {
        spool_event event;
        if (!spool_pop(&state->reversed, &event))
            return false;
        if (event.time > self->to)
            break;
        vcd_at(&state->dump, event.time);
        put_event(&state->dump, &self->channels[event.channel], &state->waves[event.channel], &event);
    }
    vcd_at(&state->dump, end);
    return true;
}

static bool start(trace *self)
{
    waves *state = self->state;
    state->waves = calloc(self->channel_count + 1, sizeof *state->waves);
    return state->waves || complain("out of memory while tracing");
}

static void release(trace *self)
{
    waves *state = self->state;
    spool_close(&state->by_end);
    spool_close(&state->reversed);
    free(state->starts);
    free(state->waves);
}

bool waves_begin(writer_job *job)
{
    static const trace_format format = {sizeof(waves), start, change, span, finish, release};
    return trace_begin(job, &format);
}
