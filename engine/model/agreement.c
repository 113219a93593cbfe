#include "engine/model/agreement.h"
#include "engine/kernel/ranks/ranks.h"
#include "engine/model/private.h"
#include "engine/model/version.h"

#include <inttypes.h>
#include <stdio.h>

enum { NAME_SIZE = MODEL_PATH_LIMIT + 256 };

/* A fact is a name and a value. Only their hash is kept, unless there is a `list`; a record's origin is its rank. */
typedef struct facts {
    uint64_t hash;
    stream *list;
    uint32_t rank;
} facts;

static bool spans_ranks(const weft_simulation *simulation)
{
    return kernel_ranks(simulation->kernel)->count > 1;
}

bool agreement_note(weft_simulation *simulation, const char *kind, const char *name, const char *value)
{
    if (!spans_ranks(simulation))
        return true;
    char text[NAME_SIZE];
    snprintf(text, sizeof text, "the %s \"%s\"", kind, name);
    char *kept_name = model_copy(simulation, text), *kept_value = model_copy(simulation, value);
    return kept_name && kept_value && list_append(simulation, &simulation->inputs, kept_name) &&
           list_append(simulation, &simulation->inputs, kept_value);
}

bool agreement_note_file(weft_simulation *simulation, const char *path, const void *bytes, size_t size)
{
    if (!spans_ranks(simulation))
        return true;
    char text[64];
    snprintf(text, sizeof text, "%zu bytes with the hash %016" PRIx64, size, map_hash(0, bytes, size));
    return agreement_note(simulation, "file", path, text);
}

static void add_fact(facts *self, const char *name, const char *value)
{
    const size_t name_size = strlen(name) + 1, shown = strnlen(value, NAME_SIZE);
    self->hash = map_hash(map_hash(self->hash, name, name_size), value, strlen(value));
    char *room = self->list ? (char *)stream_add(self->list, self->hash, self->rank, name_size + shown + 1) : NULL;
    if (room)
        *(char *)mempcpy(mempcpy(room, name, name_size), value, shown) = '\0';
}

static void add_number(facts *self, const char *name, uint64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, value);
    add_fact(self, name, text);
}

static void add_key(facts *self, const weft_instance *instance, const char *key, const char *value)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s%s%s", instance->path, *instance->path ? "." : "", key);
    add_fact(self, name, value);
}

/* What users give comes before what follows from it. */
static void add_facts(facts *self, const weft_simulation *simulation, const weft_run_options *options)
{
    add_fact(self, "Weft's version", MODEL_VERSION);
    add_number(self, "--seed", simulation->seed);
    for (size_t i = 0; i < simulation->inputs.count; i += 2)
        add_fact(self, simulation->inputs.items[i], simulation->inputs.items[i + 1]);
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next) {
        add_key(self, instance, "type", instance->component->name);
        add_key(self, instance, "model", instance->component->model ? instance->component->model : "");
        for (const model_setting *given = instance->settings; given; given = given->next)
            add_key(self, instance, given->key, given->value);
    }
    for (const model_connection *next = simulation->connections; next; next = next->next)
        add_key(self, next->instance, next->port, next->peer);
    add_number(self, "--until, in picoseconds,", options->until);
    add_number(self, "--chaos", options->chaos);
    add_fact(self, "--profile", options->profile ? "on" : "off");
    add_number(self, "the number of probes for --transactions, --vcd, --trace and --report", simulation->probes.count);
}

/* `both` has the facts of rank 0, then those of rank `other`. */
static bool name_difference(weft_simulation *simulation, stream both, uint32_t other)
{
    static const char advice[] = "start all ranks with one command, and give them the same files";
    stream theirs = both;
    const record *ours = stream_next(&both), *next = stream_next(&theirs);
    while (next && next->origin == 0)
        next = stream_next(&theirs);
    while (ours && next && ours->time == next->time) {
        ours = stream_next(&both);
        next = stream_next(&theirs);
    }
    if (!ours || !next)
        return model_fail(simulation, NULL, "ranks 0 and %u disagree about their input; %s", other, advice);
    const char *names[2] = {(const char *)ours->words, (const char *)next->words};
    const char *values[2] = {strchr(names[0], '\0') + 1, strchr(names[1], '\0') + 1};
    if (strcmp(names[0], names[1]) != 0)
        return model_fail(simulation, NULL, "the ranks disagree: rank 0 has %s where rank %u has %s; %s", names[0],
                          other, names[1], advice);
    return model_fail(simulation, NULL, "the ranks disagree: %s is \"%s\" on rank 0, but \"%s\" on rank %u; %s",
                      names[0], values[0], values[1], other, advice);
}

bool agreement_check(weft_simulation *simulation, const weft_run_options *options)
{
    if (!spans_ranks(simulation))
        return true;
    const ranks *all = kernel_ranks(simulation->kernel);
    for (size_t i = 0; model_plugin(simulation, i); i++)
        model_read_file(simulation, model_plugin(simulation, i), MODEL_FILE_LIMIT, NULL, NULL);
    facts own = {0};
    add_facts(&own, simulation, options);
    const uint64_t first = ranks_agree(all, all->index == 0 ? own.hash : 0, RANKS_SUM);
    const uint32_t other = (uint32_t)ranks_agree(all, own.hash == first ? all->count : all->index, RANKS_LEAST);
    if (other == all->count)
        return true;
    stream both = {0};
    if (all->index == 0 || all->index == other)
        add_facts(&(facts){.list = &both, .rank = all->index}, simulation, options);
    ranks_gather(all, &both);
    name_difference(simulation, both, other);
    free(both.bytes);
    return false;
}
