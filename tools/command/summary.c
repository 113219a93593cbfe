#include "tools/command/summary.h"

#include "engine/model/quantity.h"
#include "tools/command/family.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LABEL_WIDTH = 14, LINE_WIDTH = 100, FAMILIES_SHOWN = 12, TARGETS_SHOWN = 8, COUNTERS_SHOWN = 3 };

/* A label, then items that wrap under each other. */
typedef struct paragraph {
    const char *label;
    int column; /* 0 before the first item */
} paragraph;

/* One statistic over the instances of a family. */
typedef struct spread {
    double sum, least, most;
    size_t count;
} spread;

typedef struct target_load {
    const char *name;
    uint64_t requests, wait_cycles;
    double utilisation;
} target_load;

static WEFT_PRINTF(2) void add_item(paragraph *self, const char *format, ...)
{
    char item[256];
    va_list values;
    va_start(values, format);
    const int length = vsnprintf(item, sizeof item, format, values);
    va_end(values);
    if (self->column == 0 && strlen(self->label) < LABEL_WIDTH)
        self->column = fprintf(stderr, "%-*s", LABEL_WIDTH, self->label);
    else if (self->column == 0)
        self->column = fprintf(stderr, "%s\n%*s", self->label, LABEL_WIDTH, "") - (int)strlen(self->label) - 1;
    else if (self->column + length + 3 > LINE_WIDTH)
        self->column = fprintf(stderr, ",\n%*s", LABEL_WIDTH, "") - 2;
    else
        self->column += fprintf(stderr, ", ");
    self->column += fprintf(stderr, "%s", item);
}

static void end_paragraph(const paragraph *self)
{
    if (self->column > 0)
        fputc('\n', stderr);
}

static void print_times(weft_simulation *simulation, const json_t *result, weft_time until)
{
    const kernel_result *run = model_outcome(simulation);
    char time[QUANTITY_TEXT_SIZE];
    paragraph line = {.label = "simulated"};
    add_item(&line, "%s (%" PRIu64 " cycles)", quantity_show_time(run->end, time),
             run->end / weft_root(simulation)->period);
    if (run->outcome == WEFT_INTERRUPTED)
        add_item(&line, "interrupted: the results are partial");
    else if (run->exit_code != 0 && run->outcome == WEFT_FINISHED)
        add_item(&line, "the guest exited with code %" PRId32, run->exit_code);
    else if (until && run->end >= until && run->outcome == WEFT_FINISHED)
        add_item(&line, "reached --until");
    else
        add_item(&line, "%s", json_string_value(json_object_get(result, "outcome")));
    add_item(&line, "digest %016" PRIx64, run->digest);
    end_paragraph(&line);

    const double instructions = json_number_value(json_object_get(result, "instructions"));
    const double hops = json_number_value(json_object_get(json_object_get(result, "noc"), "flit_hops"));
    line = (paragraph){.label = "host"};
    add_item(&line, "%.3f s", run->wall_seconds);
    add_item(&line, "%" PRIu32 " process%s on %" PRIu32 " worker%s", run->processes, run->processes == 1 ? "" : "es",
             run->workers, run->workers == 1 ? "" : "s");
    if (instructions > 0)
        add_item(&line, "%.1f MIPS", instructions / run->wall_seconds / 1e6);
    if (hops > 0)
        add_item(&line, "%.1f M flit-hops/s", hops / run->wall_seconds / 1e6);
    end_paragraph(&line);
}

/* The sections of the result, such as `noc` and `energy`. */
static void print_totals(json_t *result)
{
    const char *name = NULL;
    json_t *section = NULL;
    json_object_foreach (result, name, section) {
        char label[64];
        snprintf(label, sizeof label, "%s, total", name);
        paragraph line = {.label = label};
        const char *key = NULL;
        const json_t *total = NULL;
        json_object_foreach (section, key, total) {
            if (json_is_integer(total))
                add_item(&line, "%s %lld", key, json_integer_value(total));
            else if (json_is_real(total))
                add_item(&line, "%s %.5g", key, json_real_value(total));
            else if (json_is_true(total))
                add_item(&line, "%s", key);
        }
        end_paragraph(&line);
    }
}

static spread spread_of(const json_t *components, const json_t *members, const char *statistic)
{
    spread found = {.least = INFINITY, .most = -INFINITY};
    for (size_t at = 0; at < json_array_size(members); at++) {
        const json_t *values = json_object_get(components, json_string_value(json_array_get(members, at)));
        const json_t *member = json_object_get(values, statistic);
        const double next = json_number_value(member);
        if (json_is_number(member))
            found = (spread){found.sum + next, fmin(found.least, next), fmax(found.most, next), found.count + 1};
    }
    return found;
}

static bool is_notable(const weft_statistic *statistic, double sum)
{
    const char *name = statistic->name;
    if (strcmp(name, "instructions") == 0 || strcmp(name, "late_interrupts") == 0)
        return true;
    if (statistic->total)
        return false;
    return statistic->type == WEFT_STATISTIC_REAL ||
           (sum > 0 && (strstr(name, "interrupt") || strstr(name, "late_") || strstr(name, "errors")));
}

static void add_statistic(paragraph *line, const weft_statistic *statistic, spread found)
{
    const char *name = statistic->name;
    if (statistic->type != WEFT_STATISTIC_REAL) {
        add_item(line, "%s %.0f", name, statistic->type == WEFT_STATISTIC_COUNTER ? found.sum : found.most);
        return;
    }
    const bool share = strstr(name, "_rate") || strstr(name, "utilisation");
    const double scale = share ? 100 : 1;
    add_item(line, found.most > 1.02 * found.least ? "%s %.4g%s (%.3g to %.3g)" : "%s %.4g%s", name,
             scale * found.sum / (double)found.count, share ? "%" : "", scale * found.least, scale * found.most);
}

/* Its ratios and what went wrong; or, for a family with neither, its first counters. */
static void print_family(const char *name, const weft_component *component, const json_t *components,
                         const json_t *members)
{
    char label[FAMILY_NAME_SIZE + 32];
    snprintf(label, sizeof label, json_array_size(members) > 1 ? "%s x%zu" : "%s",
             json_array_size(members) > 1 ? name : json_string_value(json_array_get(members, 0)),
             json_array_size(members));
    paragraph line = {.label = label};
    for (size_t counters = 0, pass = 0; pass < 2 && line.column == 0; pass++)
        for (const weft_statistic *each = component->statistics; each && each->name; each++) {
            const spread found = spread_of(components, members, each->name);
            if (found.count > 0 && (pass == 0 ? is_notable(each, found.sum)
                                              : found.sum > 0 && !each->total && counters++ < COUNTERS_SHOWN))
                add_statistic(&line, each, found);
        }
    end_paragraph(&line);
}

static void print_families(weft_simulation *simulation, const json_t *components)
{
    json_t *families = family_list(simulation);
    const char *name = NULL;
    const json_t *members = NULL;
    size_t count = 0;
    json_object_foreach (families, name, members)
        if (++count <= FAMILIES_SHOWN)
            print_family(name, family_member(simulation, members, 0)->component, components, members);
    if (count > FAMILIES_SHOWN)
        fprintf(stderr, "%*s%zu more components are in the results of --json\n", LABEL_WIDTH, "",
                count - FAMILIES_SHOWN);
    json_decref(families);
}

static uint64_t series_value(const json_t *values, const char *series, const char *target)
{
    return (uint64_t)json_integer_value(json_object_get(json_object_get(values, series), target));
}

/* Keeps `busiest` in order; it has room for one more than is shown. */
static void rank_target(target_load *busiest, size_t count, target_load next)
{
    size_t at = count < TARGETS_SHOWN ? count : TARGETS_SHOWN;
    for (; at > 0 && busiest[at - 1].utilisation < next.utilisation; at--)
        busiest[at] = busiest[at - 1];
    busiest[at] = next;
}

static void print_targets(weft_simulation *simulation, const json_t *components)
{
    target_load busiest[TARGETS_SHOWN + 1];
    size_t count = 0;
    const double end = (double)weft_end_time(simulation);
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        const json_t *values = json_object_get(components, instance->path);
        const char *target = NULL;
        const json_t *requests = NULL;
        json_object_foreach (json_object_get(values, "target_requests"), target, requests) {
            const double busy = (double)series_value(values, "target_busy_cycles", target) * (double)instance->period;
            const target_load load = {target, (uint64_t)json_integer_value(requests),
                                      series_value(values, "target_wait_cycles", target), fmin(busy / end, 1)};
            if (load.requests > 0)
                rank_target(busiest, count++, load);
        }
    }
    if (count == 0)
        return;
    char title[64] = "target";
    if (count > TARGETS_SHOWN)
        snprintf(title, sizeof title, "busiest of %zu targets", count);
    fprintf(stderr, "%-30s %12s %12s %20s\n", title, "requests", "utilisation", "mean wait (cycles)");
    for (const target_load *load = busiest; load < busiest + weft_min(count, TARGETS_SHOWN); load++)
        fprintf(stderr, "  %-28s %12" PRIu64 " %11.1f%% %20.2f\n", load->name, load->requests, 100 * load->utilisation,
                (double)load->wait_cycles / (double)load->requests);
}

void summary_print(weft_simulation *simulation, weft_time until, bool with_profile)
{
    json_t *document = model_result(simulation);
    json_t *result = json_object_get(document, "result");
    if (!result)
        return;
    print_times(simulation, result, until);
    print_totals(result);
    print_families(simulation, json_object_get(result, "components"));
    print_targets(simulation, json_object_get(result, "components"));
    if (with_profile)
        summary_print_profile(json_object_get(json_object_get(document, "host"), "profile"));
    json_decref(document);
}
