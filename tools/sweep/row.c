/* One run of a sweep, and the numbers that are kept from it. */
#include "tools/sweep/sweep.h"

#include "engine/model/model.h"
#include "platforms/loader/path.h"
#include "tools/command/family.h"
#include "tools/command/regions.h"
#include "tools/command/session.h"

#include <math.h>
#include <string.h>

static void flatten(json_t *values, const char *prefix, json_t *section)
{
    const char *key = NULL;
    json_t *inner = NULL;
    json_object_foreach (section, key, inner) {
        char name[256];
        snprintf(name, sizeof name, "%s%s%s", prefix, *prefix ? "." : "", key);
        if (json_is_object(inner) && strcmp(key, "components") != 0)
            flatten(values, name, inner);
        else if (json_is_number(inner) || json_is_boolean(inner) || json_is_null(inner))
            json_object_set(values, name, inner);
    }
}

/* NULL if no instance has it. */
static json_t *family_metric(weft_simulation *simulation, const char *metric)
{
    family_figure found = {0};
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        const char *name = path_match(metric, instance->path);
        if (name)
            family_figure_add(&found, instance, name);
    }
    if (!found.statistic)
        return NULL;
    const double value = family_figure_value(&found);
    if (found.statistic->type == WEFT_STATISTIC_COUNTER || found.statistic->type == WEFT_STATISTIC_MAXIMUM)
        return json_integer((json_int_t)fmin(value, 0x1p62));
    return isnan(value) ? json_null() : json_real(value);
}

static json_t *warnings_of(const weft_simulation *simulation)
{
    json_t *warnings = json_array();
    for (size_t at = 0; weft_warning(simulation, at); at++)
        json_array_append_new(warnings, json_string(weft_warning(simulation, at)));
    return warnings;
}

static json_t *values_of(const sweep *self, weft_simulation *simulation, const json_t *document)
{
    json_t *values = json_object();
    json_t *result = json_object_get(document, "result");
    flatten(values, "", result);
    size_t cursor = 0;
    for (const char *metric = NULL; (metric = argument_next(self->given, "metric", &cursor));) {
        if (strncmp(metric, "host.", 5) == 0)
            json_object_set(values, metric, json_object_get(json_object_get(document, "host"), metric + 5));
        if (result && !json_object_get(values, metric))
            json_object_set_new(values, metric, regions_named_metric(simulation, metric));
        if (result && !json_object_get(values, metric))
            json_object_set_new(values, metric, family_metric(simulation, metric));
    }
    return values;
}

json_t *row_simulate(const sweep *self, const sweep_point *point, uint64_t seed)
{
    arena memory = {0};
    const char *const *settings = axes_settings(self, point, &memory);
    weft_simulation *simulation = settings ? session_create(self->given) : NULL;
    json_t *row = NULL;
    if (simulation) {
        weft_run_options options;
        const bool loaded = session_load(simulation, self->given, settings);
        weft_set_seed(simulation, seed);
        const exit_status status = loaded && session_build(simulation, self->given, &options)
                                       ? session_status(simulation, weft_run(simulation, &options))
                                       : EXIT_BAD_INPUT;
        json_t *document = model_result(simulation);
        const char *outcome = json_string_value(json_object_get(json_object_get(document, "result"), "outcome"));
        const char *message = weft_error(simulation) ? weft_error(simulation) : weft_warning(simulation, 0);
        row = json_pack("{si ss sO* so* so* so}", "status", (int)status, "outcome", outcome ? outcome : "failed",
                        "digest", json_object_get(document, "digest"), "message", message ? json_string(message) : NULL,
                        "warnings", warnings_of(simulation), "values", values_of(self, simulation, document));
        json_decref(document);
        weft_destroy(simulation);
    }
    arena_release(&memory, (arena){0});
    return row;
}

double row_value(const json_t *row, const char *column)
{
    const json_t *found = json_object_get(json_object_get(row, "values"), column);
    return json_is_number(found) ? json_number_value(found) : json_is_boolean(found) ? json_is_true(found) : NAN;
}
