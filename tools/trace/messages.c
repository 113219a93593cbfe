/* --messages: what the networks carried, as a trace that a `noc` can replay. Messages come in the order of their
 * arrival, so all that one can depend on has come before it. */
#include "engine/model/model.h"
#include "tools/command/output.h"
#include "tools/trace/trace.h"

#include <inttypes.h>
#include <stdlib.h>

enum { KEY_BITS = 18, DEPTH = 8, CLASS_LIMIT = 8 };

typedef struct arrival {
    weft_time time;
    uint64_t id;
} arrival;

/* The latest arrivals under one key. A key that needs the place of another takes it. */
typedef struct history {
    uint32_t key, subject;    /* that of the last of them, at its first router */
    uint64_t count, followed; /* the arrivals so far, and those of them that a message depends on */
    arrival arrivals[DEPTH];
} history;

typedef struct recording {
    FILE *file;
    uint64_t count;
    const weft_instance *networks[CLASS_LIMIT];
    uint32_t network_count;
    history subjects[1 << KEY_BITS], waits[1 << KEY_BITS];
} recording;

static uint32_t class_of(const recording *self, const weft_instance *network)
{
    uint32_t class = 0;
    while (class < self->network_count && self->networks[class] != network)
        class ++;
    return class;
}

static bool wants(void *context, const weft_probe_info *probe)
{
    recording *self = context;
    if (probe->kind != WEFT_PROBE_MESSAGE)
        return false;
    if (class_of(self, probe->instance) == self->network_count && self->network_count < CLASS_LIMIT)
        self->networks[self->network_count++] = probe->instance;
    return true;
}

static void note_arrival(history *table, uint32_t key, uint32_t subject, arrival arrived)
{
    history *entry = &table[key >> (32 - KEY_BITS)];
    if (!key)
        return;
    if (entry->key != key)
        *entry = (history){.key = key};
    entry->subject = subject;
    entry->arrivals[entry->count++ % DEPTH] = arrived;
}

/* The arrivals that are remembered under a key, from `first` until just before `end`. */
typedef struct causes {
    history *entry;
    uint64_t first, end;
    weft_time last;
} causes;

/* The last to come before a message was created, with those before it that no other message depends on. */
static causes find_causes(history *table, uint32_t key, weft_time created)
{
    history *entry = &table[key >> (32 - KEY_BITS)];
    const uint64_t oldest = entry->count - weft_min(entry->count, DEPTH);
    uint64_t end = key && entry->key == key ? entry->count : oldest;
    while (end > oldest && entry->arrivals[(end - 1) % DEPTH].time > created)
        end--;
    if (end == oldest)
        return (causes){0};
    return (causes){entry, weft_min(weft_max(entry->followed, oldest), end - 1), end,
                    entry->arrivals[(end - 1) % DEPTH].time};
}

static bool write_message(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    recording *self = context;
    const weft_time period = weft_period(self->networks[0]);
    const uint32_t subject = (uint32_t)(sample->address >> 32);
    const causes same = find_causes(self->subjects, subject, sample->start);
    const causes awaited = find_causes(self->waits, (uint32_t)(sample->value >> 32), sample->start);
    const causes found = awaited.last >= same.last ? awaited : same;
    const weft_cycles since = (sample->start - found.last) / period;
    fprintf(self->file, "%" PRIu64 ",%" PRIu64 ",%" PRIu32 ",%" PRIu32 ",%" PRIu32 ",%" PRIu32 ",", self->count,
            found.entry ? 0 : since, (uint32_t)(sample->index >> 32), (uint32_t)sample->index, sample->size,
            class_of(self, probe->instance) % CLASS_LIMIT);
    for (uint64_t at = found.first; at < found.end; at++)
        fprintf(self->file, "%s%" PRIu64, at > found.first ? " " : "", found.entry->arrivals[at % DEPTH].id);
    fprintf(self->file, ",%" PRIu64 "\n", found.entry ? since : 0);
    uint32_t subject_there = (uint32_t)sample->address;
    if (found.entry) {
        found.entry->followed = weft_max(found.entry->followed, found.end);
        subject_there =
            subject ? subject_there : found.entry->subject; /* an answer goes back to where that came from */
    }
    const arrival arrived = {sample->time, self->count++};
    note_arrival(self->subjects, subject_there, subject, arrived);
    note_arrival(self->waits, (uint32_t)sample->value, subject, arrived);
    return !ferror(self->file);
}

bool messages_begin(writer_job *job)
{
    recording *self = job->state = calloc(1, sizeof *self);
    if (!self)
        return complain("out of memory while setting up --messages");
    self->file = job->file;
    return weft_observe(job->simulation, &(weft_observer){.context = self, .wants = wants, .sample = write_message});
}

bool messages_built(writer_job *job)
{
    const recording *self = job->state;
    if (!self->network_count)
        return complain("--messages needs a platform whose components send messages over a noc, such as cmp");
    for (uint32_t class = 0; class < self->network_count; class ++)
        fprintf(job->file, "# class %" PRIu32 " is the network %s\n", class, weft_path(self->networks[class]));
    fputs("id,cycle,from,to,flits,class,depends_on,delay\n", job->file);
    return true;
}

void messages_release(writer_job *job)
{
    free(job->state);
}
