/* Passes to a format the samples that --trace-only, --trace-from and --trace-to leave. */
#ifndef WEFT_TOOLS_SELECTION_H
#define WEFT_TOOLS_SELECTION_H

#include "tools/trace/trace.h"

typedef struct trace_channel {
    const weft_probe_info *probe;
    uint32_t position; /* in `channels` */
    size_t label_count;
    /* Of a state or a signal, once it has a value. */
    bool known;
    uint64_t value;
    weft_time since;
} trace_channel;

typedef struct trace trace;

/* Steps that return false have complained. */
typedef struct trace_format {
    size_t state_size;
    bool (*start)(trace *self);
    /* A state or a signal changes. The channel still has the old value. */
    bool (*change)(trace *self, const trace_channel *channel, weft_time time, uint64_t value);
    /* A transaction or an interrupt that lies in the window, at least in part. */
    bool (*span)(trace *self, const trace_channel *channel, const weft_sample *sample);
    bool (*finish)(trace *self, weft_time end);
    void (*release)(trace *self); /* even if `start` failed or never ran */
} trace_format;

struct trace {
    const trace_format *format;
    void *state; /* the format's; it starts as zeros */
    const arguments *given;
    FILE *file;
    weft_time from, to;
    bool window_open;
    trace_channel *channels; /* in the order of their instances */
    size_t channel_count, channel_room;
    uint32_t *positions; /* by the probe's number */
};

bool trace_begin(writer_job *job, const trace_format *format);

static inline bool trace_has_spans(const trace_channel *channel)
{
    return channel->probe->kind == WEFT_PROBE_TRANSACTION || channel->probe->kind == WEFT_PROBE_INTERRUPT;
}

/* The value's label, or else the number, written in `room`. */
const char *trace_label(const trace_channel *channel, uint64_t value, char room[static 24]);
/* Makes room for one item more than `count`. NULL after a complaint, with the array as it was. */
void *trace_grow(void *items, size_t count, size_t *room, size_t size);

#endif
