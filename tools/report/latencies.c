/* How long transactions took, in cycles of their initiator, for each family of initiators. The counts have a
 * fixed size: buckets widen with the latency, and windows of time double when the run outgrows them. */
#include "tools/command/family.h"
#include "tools/report/parts.h"

#include <stdlib.h>

enum { EXACT_BITS = 5, BUCKETS = 32 << EXACT_BITS, KINDS = 8, WINDOWS = 128, FAMILY_LIMIT = 256 };

typedef struct {
    uint64_t count, cycles;
} tally;

typedef struct port_family {
    struct port_family *next;
    const weft_probe_info *first;
    struct {
        tally all;
        uint64_t longest, buckets[BUCKETS];
    } kinds[KINDS]; /* the last takes all labels that are left */
    uint32_t window_bits;
    tally windows[WINDOWS];
} port_family;

struct latencies {
    weft_simulation *simulation;
    json_t *firsts; /* by a family's name and port: the number of its first probe */
    port_family *families, **last, **by_probe;
    size_t probe_room;
};

/* Below 64 each latency has a bucket; above, each power of two has 32, until the last takes the rest. */
static uint32_t bucket_of(uint64_t cycles)
{
    const uint32_t shift = 63 - (uint32_t)__builtin_clzll(cycles | 1U << EXACT_BITS) - EXACT_BITS;
    const uint32_t bucket = (shift << EXACT_BITS) + (uint32_t)(cycles >> shift);
    return bucket < BUCKETS ? bucket : BUCKETS - 1;
}

static uint64_t bucket_start(uint32_t bucket)
{
    const uint32_t shift = bucket < 2U << EXACT_BITS ? 0 : (bucket >> EXACT_BITS) - 1;
    return (uint64_t)(bucket - (shift << EXACT_BITS)) << shift;
}

static bool has_initiator_port(const weft_probe_info *probe)
{
    const weft_port *port = model_find_port(probe->instance->component, probe->name);
    return port && (port->protocol == &weft_initiator_protocol || port->protocol == &weft_bus_master_protocol);
}

static port_family *family_of(latencies *self, const weft_probe_info *probe)
{
    char name[FAMILY_NAME_SIZE], key[2 * FAMILY_NAME_SIZE];
    snprintf(key, sizeof key, "%s %s", family_name(probe->instance->path, name), probe->name);
    const json_t *first = json_object_get(self->firsts, key);
    if (first)
        return self->by_probe[json_integer_value(first)];
    if (json_object_size(self->firsts) == FAMILY_LIMIT)
        return NULL;
    port_family *family = model_alloc(self->simulation, sizeof *family);
    if (!family || json_object_set_new(self->firsts, key, json_integer(probe->number)) != 0)
        return NULL;
    family->first = probe;
    *self->last = family;
    self->last = &family->next;
    return family;
}

static bool wants(void *context, const weft_probe_info *probe)
{
    latencies *self = context;
    if (probe->kind != WEFT_PROBE_TRANSACTION || !has_initiator_port(probe))
        return false;
    if (probe->number >= self->probe_room) {
        port_family **larger = reallocarray(self->by_probe, 2 * (size_t)probe->number + 2, sizeof *larger);
        if (!larger)
            return model_fail(self->simulation, NULL, "out of memory while preparing the report");
        self->by_probe = larger;
        self->probe_room = 2 * (size_t)probe->number + 2;
    }
    self->by_probe[probe->number] = family_of(self, probe);
    return self->by_probe[probe->number] != NULL;
}

static void add(tally *to, tally more)
{
    to->count += more.count;
    to->cycles += more.cycles;
}

static bool take_sample(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    port_family *family = ((const latencies *)context)->by_probe[probe->number];
    const weft_time period = probe->instance->period;
    const tally one = {1, (sample->time - sample->start + period - 1) / period};
    const uint64_t kind = sample->value < KINDS ? sample->value : KINDS - 1;
    add(&family->kinds[kind].all, one);
    family->kinds[kind].buckets[bucket_of(one.cycles)]++;
    if (one.cycles > family->kinds[kind].longest)
        family->kinds[kind].longest = one.cycles;
    for (; sample->time >> family->window_bits >= WINDOWS; family->window_bits++)
        for (size_t at = 1; at < WINDOWS; at++) {
            add(&family->windows[at / 2], family->windows[at]);
            family->windows[at] = (tally){0};
        }
    add(&family->windows[sample->time >> family->window_bits], one);
    return true;
}

latencies *latencies_observe(weft_simulation *simulation)
{
    latencies *self = model_alloc(simulation, sizeof *self);
    if (!self || !weft_observe(simulation, &(weft_observer){.context = self, .wants = wants, .sample = take_sample}))
        return NULL;
    *self = (latencies){.simulation = simulation, .firsts = json_object(), .last = &self->families};
    return self;
}

/* Buckets that are not empty, as their least latency, that of the next, and their count. */
static json_t *buckets_json(const uint64_t *buckets)
{
    json_t *rows = json_array();
    for (uint32_t at = 0; at < BUCKETS; at++)
        if (buckets[at])
            json_array_append_new(rows, json_pack("[III]", (json_int_t)bucket_start(at),
                                                  (json_int_t)bucket_start(at + 1), (json_int_t)buckets[at]));
    return rows;
}

static json_t *family_json(const port_family *family)
{
    json_t *kinds = json_array(), *windows = json_array();
    const char *const *labels = family->first->labels;
    for (size_t kind = 0; kind < KINDS && labels[kind]; kind++)
        if (family->kinds[kind].all.count)
            json_array_append_new(kinds, json_pack("{ss sI sI sI so}", "name", labels[kind], "count",
                                                   (json_int_t)family->kinds[kind].all.count, "cycles",
                                                   (json_int_t)family->kinds[kind].all.cycles, "longest",
                                                   (json_int_t)family->kinds[kind].longest, "buckets",
                                                   buckets_json(family->kinds[kind].buckets)));
    for (const tally *window = family->windows; window < family->windows + WINDOWS; window++)
        json_array_append_new(windows, json_pack("[II]", (json_int_t)window->count, (json_int_t)window->cycles));
    char name[FAMILY_NAME_SIZE];
    return json_pack("{ss ss so sI so}", "family", family_name(family->first->instance->path, name), "port",
                     family->first->name, "kinds", kinds, "window_ps", (json_int_t)1 << family->window_bits, "windows",
                     windows);
}

json_t *latencies_json(const latencies *self)
{
    json_t *families = json_array();
    for (const port_family *family = self->families; family; family = family->next)
        json_array_append_new(families, family_json(family));
    return families;
}

void latencies_release(latencies *self)
{
    json_decref(self->firsts);
    free(self->by_probe);
}
