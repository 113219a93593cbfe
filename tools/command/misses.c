/* The summary's lines on a hierarchy of caches: why the cores missed, who served them, and the most contended line. */
#include "tools/command/summary.h"

#include "tools/command/paragraph.h"

/* The sums, by label, of a series over the components that have the statistic `among`. The caller releases them. */
static json_t *sums_of(json_t *components, const char *series, const char *among)
{
    json_t *sums = json_object(), *values = NULL;
    const char *path = NULL;
    json_object_foreach (components, path, values) {
        const char *label = NULL;
        const json_t *count = NULL;
        json_object_foreach (json_object_get(values, among) ? json_object_get(values, series) : NULL, label, count)
            json_object_set_new(sums, label,
                                json_real(json_number_value(json_object_get(sums, label)) + json_number_value(count)));
    }
    return sums;
}

static void print_causes(json_t *components)
{
    json_t *causes = sums_of(components, "misses_by_cause", "instructions");
    paragraph line = {.label = "cores' misses"};
    const char *cause = NULL;
    const json_t *count = NULL;
    json_object_foreach (causes, cause, count)
        paragraph_add(&line, "%s %.0f", cause, json_number_value(count));
    paragraph_end(&line);
    json_decref(causes);
}

static void print_suppliers(json_t *components)
{
    json_t *counts = sums_of(components, "misses_by_supplier", "instructions");
    json_t *cycles = sums_of(components, "miss_cycles_by_supplier", "instructions");
    paragraph line = {.label = "served by"};
    const char *supplier = NULL;
    const json_t *count = NULL;
    json_object_foreach (counts, supplier, count)
        if (json_number_value(count) > 0)
            paragraph_add(&line, "%s %.0f (%.0f cycles)", supplier, json_number_value(count),
                          json_number_value(json_object_get(cycles, supplier)) / json_number_value(count));
    paragraph_end(&line);
    json_decref(counts);
    json_decref(cycles);
}

static void print_contention(json_t *components)
{
    json_t *lines = sums_of(components, "contended_lines", "contended_lines");
    const char *name = NULL, *worst = NULL;
    const json_t *count = NULL;
    double most = 0;
    json_object_foreach (lines, name, count)
        if (json_number_value(count) > most) {
            most = json_number_value(count);
            worst = name;
        }
    paragraph line = {.label = "contended"};
    if (worst) {
        paragraph_add(&line, "%s", worst);
        paragraph_add(&line, "%.0f transfers", most);
    }
    paragraph_end(&line);
    json_decref(lines);
}

void summary_print_misses(json_t *components)
{
    print_causes(components);
    print_suppliers(components);
    print_contention(components);
}
