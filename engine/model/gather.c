#include "engine/model/gather.h"
#include "engine/kernel/ranks/ranks.h"
#include "engine/model/private.h"

/* Copies every statistic of one kind to `values`, or back, and returns how many numbers that is. A series
 * counts as counters. With no `values` it only counts. */
static size_t copy_values(const weft_simulation *simulation, weft_statistic_type kind, uint64_t *values, bool back)
{
    size_t total = 0;
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next)
        for (const weft_statistic *next = instance->component->statistics; next && next->name; next++) {
            void *field = (char *)instance->state + next->offset;
            weft_series numbers = {.count = next->type == kind, .values = field};
            if (next->type == WEFT_STATISTIC_SERIES && kind == WEFT_STATISTIC_COUNTER)
                numbers = *(const weft_series *)field;
            if (values && numbers.count)
                memcpy(back ? numbers.values : values + total, back ? values + total : numbers.values,
                       numbers.count * sizeof *values);
            total += numbers.count;
        }
    return total;
}

/* The first number is how many follow. */
static uint64_t *take_values(const weft_simulation *simulation, weft_statistic_type kind)
{
    const size_t count = copy_values(simulation, kind, NULL, false);
    uint64_t *values = calloc(count + 1, sizeof *values);
    if (values)
        values[0] = copy_values(simulation, kind, values + 1, false);
    return values;
}

uint64_t *gather_begin(weft_simulation *simulation)
{
    return kernel_ranks(simulation->kernel)->count > 1 ? take_values(simulation, WEFT_STATISTIC_COUNTER) : NULL;
}

static void gather_kind(weft_simulation *simulation, weft_statistic_type kind, const uint64_t *before)
{
    const ranks *all = kernel_ranks(simulation->kernel);
    const bool sums = kind == WEFT_STATISTIC_COUNTER;
    uint64_t *values = take_values(simulation, kind);
    const bool fits = values && (!sums || (before && before[0] == values[0]));
    if (ranks_agree(all, fits, RANKS_LEAST) && fits) {
        for (size_t i = 1; sums && all->index != 0 && i <= values[0]; i++)
            values[i] -= before[i];
        ranks_reduce(all, values + 1, values[0], sums ? RANKS_SUM : RANKS_MOST);
        copy_values(simulation, kind, values + 1, true);
    } else {
        model_fail(
            simulation, NULL,
            "the ranks' statistics cannot be added: memory ran out, or a series changed its size during the run");
    }
    free(values);
}

void gather_statistics(weft_simulation *simulation, uint64_t *before, bool has_results)
{
    if (has_results && kernel_ranks(simulation->kernel)->count > 1) {
        gather_kind(simulation, WEFT_STATISTIC_COUNTER, before);
        gather_kind(simulation, WEFT_STATISTIC_MAXIMUM, NULL);
    }
    free(before);
}

/* A record's time is unused, and its origin is the number of the instance that warns, or this. */
enum { ERROR_ORIGIN = MODEL_INSTANCE_LIMIT + 1 };

static void add_message(stream *messages, uint64_t origin, const char *text)
{
    void *room = stream_add(messages, 0, origin, strlen(text) + 1);
    if (room)
        memcpy(room, text, strlen(text) + 1);
}

void gather_messages(weft_simulation *simulation)
{
    const ranks *all = kernel_ranks(simulation->kernel);
    if (all->count == 1)
        return;
    stream messages = {0};
    if (simulation->failed)
        add_message(&messages, ERROR_ORIGIN, simulation->error);
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next)
        for (const model_warning *warning = instance->warnings; warning; warning = warning->next)
            add_message(&messages, instance->number, warning->text);
    ranks_gather(all, &messages);
    weft_instance *instance = NULL;
    for (const record *next; (next = stream_next(&messages));) {
        if (next->origin != ERROR_ORIGIN) {
            if (!instance || instance->number > next->origin)
                instance = simulation->root;
            while (instance && instance->number < next->origin)
                instance = instance->next;
            if (instance)
                insert_warning(instance, (const char *)next->words);
        } else if (!simulation->failed) {
            memcpy(simulation->error, next->words, next->size);
            simulation->failed = true;
        }
    }
    free(messages.bytes);
}

bool weft_spans_ranks(const weft_instance *instance)
{
    return kernel_ranks(instance->simulation->kernel)->count > 1;
}
