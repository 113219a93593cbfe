#include "tools/command/regions.h"

#include "engine/model/quantity.h"
#include "platforms/loader/path.h"
#include "tools/command/paragraph.h"

#include <math.h>
#include <string.h>

enum { REGIONS_SHOWN = 12, NAME_SIZE = 1024 };

static const char prefix[] = "regions.";

bool regions_read_functions(weft_simulation *simulation, const arguments *given)
{
    size_t cursor = 0;
    for (const char *symbol = NULL; (symbol = argument_next(given, "region", &cursor));)
        if (!weft_regions_add_function(simulation, symbol))
            return false;
    return true;
}

/* Leaves `time` as it is for no text. */
static bool read_time(weft_simulation *simulation, const char *flag_name, const char *text, weft_time *time)
{
    const char *problem = text && *text ? quantity_time(text, weft_root(simulation)->period, time) : NULL;
    return !problem || model_fail(simulation, NULL, "--%s: \"%s\" %s", flag_name, text, problem);
}

static bool read_span(weft_simulation *simulation, const char *text)
{
    char *name = model_copy(simulation, text);
    char *start = name ? strchr(name, '=') : NULL, *end = start ? strchr(start, ':') : NULL;
    if (!end || start == name)
        return model_fail(simulation, NULL, "--span takes NAME=FROM:TO, such as steady=10us:50us, not \"%s\"", text);
    *start++ = *end++ = '\0';
    weft_time from = 0, to = WEFT_NEVER;
    return read_time(simulation, "span", start, &from) && read_time(simulation, "span", end, &to) &&
           weft_regions_add_span(simulation, name, from, to);
}

bool regions_read_times(weft_simulation *simulation, const arguments *given)
{
    size_t cursor = 0;
    for (const char *span = NULL; (span = argument_next(given, "span", &cursor));)
        if (!read_span(simulation, span))
            return false;
    weft_time delay = 0;
    if (!read_time(simulation, "region-delay", argument(given, "region-delay"), &delay))
        return false;
    weft_regions_delay(simulation, delay);
    const char *last = argument(given, "until-region");
    return !last || weft_regions_end_run(simulation, last);
}

static bool is_named(const weft_statistic *statistic, const char *name, const char *metric)
{
    return (statistic->total && strcmp(statistic->total, metric) == 0) ||
           (name && !statistic->hidden && strcmp(statistic->name, name) == 0);
}

/* As for a whole run: counts and joules add up, and means go by their weights. */
json_t *regions_metric(weft_simulation *simulation, const model_tally *tally, const char *metric)
{
    if (strcmp(metric, "time_ps") == 0)
        return json_integer((json_int_t)tally->cells->count);
    const weft_statistic *found = NULL;
    double sum = 0, weighted = 0, weights = 0, count = 0;
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        const char *name = path_match(metric, instance->path);
        for (const weft_statistic *each = instance->component->statistics; each && each->name; each++) {
            double value, weight = 1;
            if (!is_named(each, name, metric) || !tally_number(tally, instance, each, &value))
                continue;
            found = each;
            if (each->weight)
                tally_number(tally, instance, model_find_statistic(instance->component, each->weight), &weight);
            if (isnan(value))
                continue;
            sum += value;
            weighted += value * weight;
            weights += weight;
            count++;
        }
    }
    if (!found || found->type != WEFT_STATISTIC_REAL)
        return found ? json_integer((json_int_t)fmin(sum, 0x1p62)) : NULL;
    const char *unit = strrchr(found->name, '_');
    if (unit && strcmp(unit, "_j") == 0)
        return json_real(sum);
    return count == 0 ? json_null() : json_real(count > 1 && weights > 0 ? weighted / weights : sum / count);
}

/* A region's name may have dots too. Each call finds the next way to read "regions.NAME.METRIC". */
static const char *next_split(const char *metric, const char *last, char name[NAME_SIZE])
{
    if (strncmp(metric, prefix, strlen(prefix)) != 0)
        return NULL;
    const char *start = metric + strlen(prefix), *dot = strchr(last ? last : start, '.');
    if (dot)
        snprintf(name, NAME_SIZE, "%.*s", (int)(dot - start), start);
    return dot ? dot + 1 : NULL;
}

json_t *regions_named_metric(weft_simulation *simulation, const char *metric)
{
    char name[NAME_SIZE];
    json_t *value = NULL;
    for (const char *rest = NULL; !value && (rest = next_split(metric, rest, name));)
        if (model_region(simulation, name))
            value = regions_metric(simulation, model_region(simulation, name), rest);
    return value;
}

bool regions_may_have_metric(weft_simulation *simulation, const char *metric)
{
    char name[NAME_SIZE];
    bool may = false;
    for (const char *rest = NULL; !may && (rest = next_split(metric, rest, name));) {
        const tally_plan *plan = model_may_have_region(simulation, name) ? tally_plan_create(simulation) : NULL;
        const model_tally empty = plan ? tally_create(simulation, plan) : (model_tally){0};
        json_t *value = empty.cells ? regions_metric(simulation, &empty, rest) : NULL;
        may = value || (plan && (!strcmp(rest, "entries") || !strcmp(rest, "start_ps") || !strcmp(rest, "end_ps")));
        json_decref(value);
    }
    return may;
}

static void print_region(const char *name, const json_t *own)
{
    char time[QUANTITY_TEXT_SIZE];
    const json_int_t entries = json_integer_value(json_object_get(own, "entries"));
    const json_t *instructions = json_object_get(own, "instructions"), *noc = json_object_get(own, "noc");
    const json_t *joules = json_object_get(json_object_get(own, "energy"), "total_j");
    paragraph line = {.label = "region"};
    paragraph_add(&line, "%s: %s", name,
                  quantity_show_time((weft_time)json_integer_value(json_object_get(own, "time_ps")), time));
    if (entries > 1)
        paragraph_add(&line, "open %lld times", entries);
    if (instructions)
        paragraph_add(&line, "instructions %lld", json_integer_value(instructions));
    if (json_object_get(noc, "flits"))
        paragraph_add(&line, "flits %lld", json_integer_value(json_object_get(noc, "flits")));
    if (json_is_real(json_object_get(noc, "latency_mean")))
        paragraph_add(&line, "latency_mean %.5g", json_real_value(json_object_get(noc, "latency_mean")));
    if (joules)
        paragraph_add(&line, "total_j %.5g", json_real_value(joules));
    paragraph_end(&line);
}

void regions_print_summary(json_t *regions)
{
    const char *name = NULL;
    const json_t *own = NULL;
    size_t count = 0;
    json_object_foreach (regions, name, own)
        if (++count <= REGIONS_SHOWN)
            print_region(name, own);
    if (count > REGIONS_SHOWN)
        fprintf(stderr, "%*s%zu more regions are in the results of --json\n", PARAGRAPH_INDENT, "",
                count - REGIONS_SHOWN);
}
