#include "tools/trace/selection.h"

#include "engine/model/model.h"
#include "engine/model/quantity.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void *trace_grow(void *items, size_t count, size_t *room, size_t size)
{
    if (count < *room)
        return items;
    void *larger = reallocarray(items, 2 * count + 2, size);
    if (larger)
        *room = 2 * count + 2;
    else
        complain("out of memory while tracing; narrow the trace with --trace-only");
    return larger;
}

const char *trace_label(const trace_channel *channel, uint64_t value, char room[static 24])
{
    if (value < channel->label_count)
        return channel->probe->labels[value];
    snprintf(room, 24, "%" PRIu64, value);
    return room;
}

/* Whether the pattern covers whole parts at the start of the name. Brackets are plain, unlike in a glob. */
static bool matches(const char *pattern, const char *name)
{
    const char *after_star = NULL, *resume = NULL;
    while (*pattern || (*name && *name != '.' && *name != '[')) {
        if (*pattern == '*') {
            after_star = ++pattern;
            resume = name;
        } else if (*pattern && *pattern == *name) {
            pattern++;
            name++;
        } else if (after_star && *resume) {
            pattern = after_star;
            name = ++resume;
        } else {
            return false;
        }
    }
    return true;
}

static bool selects(const char *pattern, const weft_probe_info *probe)
{
    char name[2 * MODEL_PATH_LIMIT];
    snprintf(name, sizeof name, "%s.%s", weft_path(probe->instance), probe->name);
    return matches(pattern, name);
}

static bool wants(void *context, const weft_probe_info *probe)
{
    trace *self = context;
    bool wanted = !argument(self->given, "trace-only");
    size_t cursor = 0;
    for (const char *pattern; !wanted && (pattern = argument_next(self->given, "trace-only", &cursor));)
        wanted = selects(pattern, probe);
    if (!wanted || probe->kind >= WEFT_PROBE_TEXT)
        return false;
    trace_channel *channels = trace_grow(self->channels, self->channel_count, &self->channel_room, sizeof *channels);
    if (!channels)
        return model_fail(probe->instance->simulation, NULL, "the trace could not be set up");
    self->channels = channels;
    trace_channel *channel = &channels[self->channel_count++];
    *channel = (trace_channel){.probe = probe};
    while (probe->labels && probe->labels[channel->label_count])
        channel->label_count++;
    return true;
}

/* What was set before the window shows at its start. */
static bool open_window(trace *self)
{
    self->window_open = true;
    for (trace_channel *channel = self->channels; channel < self->channels + self->channel_count; channel++) {
        if (!channel->known)
            continue;
        channel->known = false;
        if (!self->format->change(self, channel, self->from, channel->value))
            return false;
        channel->known = true;
        channel->since = self->from;
    }
    return true;
}

static bool take_sample(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    trace *self = context;
    trace_channel *channel = &self->channels[self->positions[probe->number]];
    if (!self->window_open && sample->time >= self->from && !open_window(self))
        return false;
    if (trace_has_spans(channel)) {
        weft_sample span = *sample;
        span.start = span.start < span.time ? span.start : span.time;
        const bool inside = span.start < self->to && (span.time > self->from || span.start == self->from);
        return !inside || (self->format->span(self, channel, &span) && !ferror(self->file));
    }
    if (sample->time >= self->to || (channel->known && channel->value == sample->value))
        return true;
    if (self->window_open && !self->format->change(self, channel, sample->time, sample->value))
        return false;
    channel->known = true;
    channel->value = sample->value;
    channel->since = sample->time;
    return !ferror(self->file);
}

bool trace_begin(writer_job *job, const trace_format *format)
{
    trace *self = model_alloc(job->simulation, sizeof *self);
    void *state = model_alloc(job->simulation, format->state_size);
    if (!self || !state)
        return false;
    *self = (trace){.format = format, .state = state, .given = job->given, .file = job->file, .to = WEFT_NEVER};
    job->state = self;
    return weft_observe(job->simulation, &(weft_observer){.context = self, .wants = wants, .sample = take_sample});
}

static bool read_time(const writer_job *job, const char *flag_name, weft_time *time)
{
    const char *text = argument(job->given, flag_name);
    const char *problem = text ? quantity_time(text, weft_period(weft_root(job->simulation)), time) : NULL;
    return !problem || model_fail(job->simulation, NULL, "--%s \"%s\" %s", flag_name, text, problem);
}

static bool check_patterns(const writer_job *job, const trace *self)
{
    size_t cursor = 0;
    for (const char *pattern; (pattern = argument_next(job->given, "trace-only", &cursor));) {
        size_t at = 0;
        while (at < self->channel_count && !selects(pattern, self->channels[at].probe))
            at++;
        if (at == self->channel_count)
            return model_fail(
                job->simulation, NULL,
                "--trace-only \"%s\" matches nothing that can be traced; give the path of a core, another "
                "initiator, a network or a group, as `weft check` prints it",
                pattern);
    }
    return true;
}

static int by_instance(const void *left, const void *right)
{
    const weft_probe_info *a = ((const trace_channel *)left)->probe, *b = ((const trace_channel *)right)->probe;
    if (a->instance != b->instance)
        return weft_instance_number(a->instance) < weft_instance_number(b->instance) ? -1 : 1;
    return a->number < b->number ? -1 : 1;
}

bool trace_built(writer_job *job)
{
    trace *self = job->state;
    if (!read_time(job, "trace-from", &self->from) || !read_time(job, "trace-to", &self->to) ||
        !check_patterns(job, self))
        return false;
    if (self->from >= self->to)
        return model_fail(job->simulation, NULL,
                          "the window to trace is empty; make --trace-to later than --trace-from");
    if (self->channel_count) {
        const size_t numbers = self->channels[self->channel_count - 1].probe->number + (size_t)1;
        self->positions = model_alloc(job->simulation, numbers * sizeof *self->positions);
        if (!self->positions)
            return false;
        qsort(self->channels, self->channel_count, sizeof *self->channels, by_instance);
    }
    for (uint32_t at = 0; at < self->channel_count; at++)
        self->positions[self->channels[at].probe->number] = self->channels[at].position = at;
    return self->format->start(self);
}

bool trace_finish(writer_job *job)
{
    trace *self = job->state;
    const weft_time end = weft_end_time(job->simulation);
    if (end < self->from)
        fprintf(stderr, "weft: warning: the run ended before --trace-from, so the trace is empty\n");
    else if (!self->window_open && !open_window(self))
        return false;
    return self->format->finish(self, end < self->to ? end : self->to);
}

void trace_release(writer_job *job)
{
    trace *self = job->state;
    if (!self)
        return;
    self->format->release(self);
    free(self->channels);
}
