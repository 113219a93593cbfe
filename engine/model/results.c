/* The results as JSON. */
#include "engine/model/results.h"
#include "engine/model/input.h"
#include "engine/model/private.h"
#include "engine/model/profile.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Jansson's integers are signed, and a real would lose the low bits of a checksum. */
json_t *results_integer(uint64_t value)
{
    return value <= INT64_MAX ? json_integer((json_int_t)value) : json_sprintf("%" PRIu64, value);
}

/* Reads back what results_integer() made. */
static bool to_integer(const json_t *value, uint64_t *number)
{
    *number =
        json_is_string(value) ? strtoull(json_string_value(value), NULL, 10) : (uint64_t)json_integer_value(value);
    return json_is_string(value) || json_is_integer(value);
}

json_t *results_real(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *results_text(const char *text)
{
    json_t *string = json_string(text);
    char *plain = string ? NULL : strdup(text);
    if (!plain)
        return string;
    for (char *at = plain; *at; at++)
        if ((unsigned char)*at > 0x7f)
            *at = '?';
    string = json_string(plain);
    free(plain);
    return string;
}

/* Takes `value`, which may be NULL for a lack of memory. */
static bool put(json_t *object, const char *key, json_t *value)
{
    return json_object_set_new(object, key, value) == 0;
}

static json_t *series(const weft_series *values)
{
    json_t *all = values->labels ? json_object() : json_array();
    for (size_t at = 0; values->values && at < values->count; at++) {
        json_t *value = results_integer(values->values[at]);
        if (values->labels ? !put(all, values->labels[at], value) : json_array_append_new(all, value) != 0) {
            json_decref(all);
            return NULL;
        }
    }
    return all;
}

static json_t *value_of(const weft_instance *instance, const weft_statistic *statistic)
{
    const void *field = (const char *)instance->state + statistic->offset;
    switch (statistic->type) {
    case WEFT_STATISTIC_SERIES:
        return series(field);
    case WEFT_STATISTIC_REAL:
        return results_real(*(const double *)field);
    case WEFT_STATISTIC_FLAG:
        return json_boolean(*(const bool *)field);
    default:
        return results_integer(*(const uint64_t *)field);
    }
}

static bool read_state(const void *context, const weft_instance *instance, const weft_statistic *statistic,
                       json_t **value)
{
    (void)context;
    *value = value_of(instance, statistic);
    return true;
}

typedef struct source {
    results_reader *read;
    const void *context;
    json_t *weights; /* so far, of each total that is a mean */
} source;

static json_t *combine(weft_statistic_type type, json_t *total, json_t *value)
{
    if (!total || json_is_null(total) || json_is_true(value))
        return json_incref(value);
    uint64_t left, right;
    if (to_integer(total, &left) && to_integer(value, &right))
        return results_integer(type == WEFT_STATISTIC_MAXIMUM ? weft_max(left, right) : left + right);
    if (json_is_number(total) && json_is_number(value))
        return results_real(json_number_value(total) + json_number_value(value));
    return json_incref(total);
}

static json_t *section(json_t *object, const char *key, size_t length)
{
    json_t *found = json_object_getn(object, key, length);
    if (!found && json_object_setn_new(object, key, length, json_object()) == 0)
        found = json_object_getn(object, key, length);
    return found;
}

static json_t *weighted_mean(const source *from, const weft_instance *instance, const weft_statistic *statistic,
                             json_t *total, json_t *value)
{
    uint64_t weight = 0;
    json_t *weights = from->weights, *read = NULL;
    const weft_statistic *counter = model_find_statistic(instance->component, statistic->weight);
    if (statistic_is_integer(counter) && from->read(from->context, instance, counter, &read))
        to_integer(read, &weight);
    json_decref(read);
    if (weight == 0 || !json_is_number(value))
        return json_incref(total ? total : value);
    const double before = json_number_value(json_object_get(weights, statistic->total));
    const double after = before + (double)weight;
    if (!put(weights, statistic->total, results_real(after)))
        return NULL;
    if (before == 0)
        return json_incref(value);
    return results_real((json_number_value(total) * before + json_number_value(value) * (double)weight) / after);
}

static bool add_to_total(json_t *object, const source *from, const weft_instance *instance,
                         const weft_statistic *statistic, json_t *value)
{
    const char *key = statistic->total;
    for (const char *dot; (dot = strchr(key, '.')); key = dot + 1)
        object = section(object, key, (size_t)(dot - key));
    json_t *total = json_object_get(object, key);
    return put(object, key,
               statistic->weight ? weighted_mean(from, instance, statistic, total, value)
                                 : combine(statistic->type, total, value));
}

static bool add_instance(json_t *result, json_t *components, const source *from, const weft_instance *instance)
{
    for (const weft_statistic *each = instance->component->statistics; each && each->name; each++) {
        json_t *value = NULL;
        if ((each->hidden && !each->total) || !from->read(from->context, instance, each, &value))
            continue;
        const bool added = value && (!each->total || add_to_total(result, from, instance, each, value)) &&
                           (each->hidden || put(section(components, instance->path, strlen(instance->path)), each->name,
                                                json_incref(value)));
        json_decref(value);
        if (!added)
            return false;
    }
    return true;
}

bool results_add_statistics(json_t *result, const weft_simulation *simulation, results_reader *read,
                            const void *context)
{
    const source from = {read, context, json_object()};
    json_t *components = json_object();
    bool good = result && components && from.weights;
    for (const weft_instance *instance = simulation->root; instance && good; instance = instance->next)
        good = add_instance(result, components, &from, instance);
    json_decref(from.weights);
    return put(result, "components", components) && good;
}

static json_t *simulated_part(const weft_simulation *simulation)
{
    static const char *const outcomes[] = {[WEFT_FINISHED] = "finished",
                                           [WEFT_DEADLOCKED] = "deadlocked",
                                           [WEFT_FAULTED] = "faulted",
                                           [WEFT_INTERRUPTED] = "interrupted"};
    const kernel_result *run = &simulation->outcome;
    json_t *result = json_pack("{ss sI si}", "outcome", outcomes[run->outcome], "time_ps", (json_int_t)run->end,
                               "exit_code", (int)run->exit_code);
    if (results_add_statistics(result, simulation, read_state, NULL) && regions_add_json(simulation, result))
        return result;
    json_decref(result);
    return NULL;
}

static json_t *host_part(const kernel_result *run, const kernel *engine)
{
    return json_pack("{sI sI sI so so so so so* so*}", "workers", (json_int_t)run->workers, "ranks",
                     (json_int_t)run->ranks, "processes", (json_int_t)run->processes, "wall_s",
                     results_real(run->wall_seconds), "null_messages", results_integer(run->null_messages), "packets",
                     results_integer(run->packets), "rounds", results_integer(run->rounds), "round_messages",
                     run->ranks > 1 ? results_integer(run->round_messages) : NULL, "profile", profile_json(engine));
}

json_t *model_result(const weft_simulation *simulation)
{
    if (!simulation->has_results)
        return NULL;
    const kernel_result *run = &simulation->outcome;
    return json_pack("{si so so* so so so}", "format", 1, "digest", json_sprintf("%016" PRIx64, run->digest), "partial",
                     run->outcome == WEFT_INTERRUPTED ? json_true() : NULL, "input", input_json(simulation), "result",
                     simulated_part(simulation), "host", host_part(run, simulation->kernel));
}

char *weft_result_json(const weft_simulation *simulation)
{
    json_t *document = model_result(simulation);
    char *text = document ? json_dumps(document, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) : NULL;
    json_decref(document);
    return text;
}
