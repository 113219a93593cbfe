/* --trace: the JSON trace-event format, which Perfetto opens. A component is a process there, and a probe is one
 * or more threads. Each event is written as it comes. */
#include "tools/trace/selection.h"

#include "engine/model/model.h"

#include <inttypes.h>
#include <stdlib.h>

/* Slices of one thread may not overlap, so transactions that do are put side by side. */
typedef struct {
    uint32_t thread;
    weft_time free_from;
} lane;

typedef struct {
    lane *lanes;
    size_t count, room;
} track;

typedef struct {
    track *tracks; /* by channel */
    uint32_t threads;
} perfetto;

static void put_text(FILE *file, const char *text)
{
    for (; *text; text++)
        if (*text == '"' || *text == '\\' || (unsigned char)*text < ' ')
            fprintf(file, "\\u%04x", (unsigned)*text);
        else
            putc(*text, file);
}

/* Perfetto counts nanoseconds. Cutting both ends of a slice to those keeps neighbours from overlapping. */
static uint64_t nanoseconds(weft_time time)
{
    return time / 1000;
}

static void put_microseconds(FILE *file, const char *key, uint64_t count)
{
    fprintf(file, ",\"%s\":%" PRIu64 ".%03" PRIu64, key, count / 1000, count % 1000);
}

/* Leaves the event open. */
static void begin_event(const trace *self, const trace_channel *channel, char phase, const char *name)
{
    fprintf(self->file, ",\n{\"ph\":\"%c\",\"pid\":%" PRIu32 ",\"name\":\"", phase,
            weft_instance_number(channel->probe->instance));
    put_text(self->file, name);
    putc('"', self->file);
}

static lane *add_lane(trace *self, const trace_channel *channel)
{
    perfetto *state = self->state;
    track *row = &state->tracks[channel->position];
    lane *lanes = trace_grow(row->lanes, row->count, &row->room, sizeof *lanes);
    if (!lanes)
        return NULL;
    row->lanes = lanes;
    lanes[row->count] = (lane){.thread = ++state->threads};
    begin_event(self, channel, 'M', "thread_name");
    fprintf(self->file, ",\"tid\":%" PRIu32 ",\"args\":{\"name\":\"", state->threads);
    put_text(self->file, channel->probe->name);
    if (row->count)
        fprintf(self->file, " +%zu", row->count);
    fputs("\"}}", self->file);
    return &lanes[row->count++];
}

/* Leaves the event open. */
static bool begin_slice(trace *self, const trace_channel *channel, const char *name, weft_time start, weft_time end)
{
    const track *row = &((perfetto *)self->state)->tracks[channel->position];
    size_t at = 0;
    while (at < row->count && row->lanes[at].free_from > start)
        at++;
    lane *free_lane = at < row->count ? &row->lanes[at] : add_lane(self, channel);
    if (!free_lane)
        return false;
    free_lane->free_from = end;
    begin_event(self, channel, 'X', name);
    fprintf(self->file, ",\"tid\":%" PRIu32, free_lane->thread);
    put_microseconds(self->file, "ts", nanoseconds(start));
    put_microseconds(self->file, "dur", nanoseconds(end) - nanoseconds(start));
    return true;
}

static bool end_state(trace *self, const trace_channel *channel, weft_time time)
{
    char room[24];
    if (!channel->known || time <= channel->since)
        return true;
    if (!begin_slice(self, channel, trace_label(channel, channel->value, room), channel->since, time))
        return false;
    putc('}', self->file);
    return true;
}

static bool change(trace *self, const trace_channel *channel, weft_time time, uint64_t value)
{
    if (channel->probe->kind == WEFT_PROBE_STATE)
        return end_state(self, channel, time);
    begin_event(self, channel, 'C', channel->probe->name);
    put_microseconds(self->file, "ts", nanoseconds(time));
    fprintf(self->file, ",\"args\":{\"value\":%" PRIu64 "}}", value);
    return true;
}

static bool span(trace *self, const trace_channel *channel, const weft_sample *sample)
{
    char room[24];
    const bool interrupt = channel->probe->kind == WEFT_PROBE_INTERRUPT;
    const char *name = interrupt ? "interrupt" : trace_label(channel, sample->value, room);
    if (!begin_slice(self, channel, name, sample->start, sample->time))
        return false;
    fprintf(self->file, ",\"args\":{\"index\":%" PRIu64 ",\"duration_ps\":%" PRIu64, sample->index,
            sample->time - sample->start);
    if (interrupt)
        fprintf(self->file, ",\"cause\":%" PRIu64 "}}", sample->value);
    else
        fprintf(self->file, ",\"address\":\"0x%" PRIx64 "\",\"size\":%" PRIu32 "}}", sample->address, sample->size);
    return true;
}

static bool start(trace *self)
{
    perfetto *state = self->state;
    state->tracks = calloc(self->channel_count + 1, sizeof *state->tracks);
    if (!state->tracks)
        return complain("out of memory while tracing");
    /* A thread with the number of a process would be taken for that process's main one. */
    state->threads = MODEL_INSTANCE_LIMIT;
    fputs("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n"
          "{\"ph\":\"M\",\"pid\":0,\"name\":\"process_name\",\"args\":{\"name\":\"platform\"}}",
          self->file);
    for (const trace_channel *channel = self->channels; channel < self->channels + self->channel_count; channel++) {
        if (channel > self->channels && channel[-1].probe->instance == channel->probe->instance)
            continue;
        begin_event(self, channel, 'M', "process_name");
        fputs(",\"args\":{\"name\":\"", self->file);
        put_text(self->file, weft_path(channel->probe->instance));
        fputs("\"}}", self->file);
    }
    return true;
}

static bool finish(trace *self, weft_time end)
{
    for (const trace_channel *channel = self->channels; channel < self->channels + self->channel_count; channel++)
        if (channel->probe->kind == WEFT_PROBE_STATE && !end_state(self, channel, end))
            return false;
    fputs("\n]}\n", self->file);
    return true;
}

static void release(trace *self)
{
    const perfetto *state = self->state;
    for (size_t at = 0; state->tracks && at < self->channel_count; at++)
        free(state->tracks[at].lanes);
    free(state->tracks);
}

bool perfetto_begin(writer_job *job)
{
    static const trace_format format = {sizeof(perfetto), start, change, span, finish, release};
    return trace_begin(job, &format);
}
