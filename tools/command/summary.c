#include "tools/command/summary.h"

#include "engine/model/quantity.h"
#include "tools/command/family.h"
#include "tools/command/paragraph.h"
#include "tools/command/regions.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { FAMILIES_SHOWN = 12, COUNTERS_SHOWN = 3 };

static void print_times(weft_simulation *simulation, const json_t *result, weft_time until)
{
    const kernel_result *run = model_outcome(simulation);
    char time[QUANTITY_TEXT_SIZE];
    paragraph line = {.label = "simulated"};
    paragraph_add(&line, "%s (%" PRIu64 " cycles)", quantity_show_time(run->end, time),
                  run->end / weft_root(simulation)->period);
    if (run->outcome == WEFT_INTERRUPTED)
        paragraph_add(&line, "interrupted: the results are partial");
    else if (run->exit_code != 0 && run->outcome == WEFT_FINISHED)
        paragraph_add(&line, "the guest exited with code %" PRId32, run->exit_code);
    else if (until && run->end >= until && run->outcome == WEFT_FINISHED)
        paragraph_add(&line, "reached --until");
    else
        paragraph_add(&line, "%s", json_string_value(json_object_get(result, "outcome")));
    paragraph_add(&line, "digest %016" PRIx64, run->digest);
    paragraph_end(&line);

    const double instructions = json_number_value(json_object_get(result, "instructions"));
    const double hops = json_number_value(json_object_get(json_object_get(result, "noc"), "flit_hops"));
    line = (paragraph){.label = "host"};
    paragraph_add(&line, "%.3f s", run->wall_seconds);
    paragraph_add(&line, "%" PRIu32 " process%s on %" PRIu32 " worker%s", run->processes,
                  run->processes == 1 ? "" : "es", run->workers, run->workers == 1 ? "" : "s");
    if (instructions > 0)
        paragraph_add(&line, "%.1f MIPS", instructions / run->wall_seconds / 1e6);
    if (hops > 0)
        paragraph_add(&line, "%.1f M flit-hops/s", hops / run->wall_seconds / 1e6);
    paragraph_end(&line);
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
                paragraph_add(&line, "%s %lld", key, json_integer_value(total));
            else if (json_is_real(total))
                paragraph_add(&line, "%s %.5g", key, json_real_value(total));
            else if (json_is_true(total))
                paragraph_add(&line, "%s", key);
        }
        paragraph_end(&line);
    }
}

static family_figure figure_of(const weft_simulation *simulation, const json_t *members, const char *statistic)
{
    family_figure found = {0};
    for (size_t at = 0; at < json_array_size(members); at++)
        family_figure_add(&found, family_member(simulation, members, at), statistic);
    return found;
}

static bool is_notable(const weft_statistic *statistic, double sum)
{
    const char *name = statistic->name;
    if (strcmp(name, "instructions") == 0)
        return true;
    if (statistic->total)
        return false;
    return statistic->type == WEFT_STATISTIC_REAL ||
           (sum > 0 && (strstr(name, "interrupt") || strstr(name, "late_") || strstr(name, "errors")));
}

static void add_statistic(paragraph *line, const weft_statistic *statistic, family_figure found)
{
    const char *name = statistic->name;
    if (statistic->type != WEFT_STATISTIC_REAL) {
        paragraph_add(line, "%s %.0f", name, statistic->type == WEFT_STATISTIC_COUNTER ? found.sum : found.most);
        return;
    }
    const bool share = family_is_share(name);
    const double scale = share ? 100 : 1;
    paragraph_add(line, found.most > 1.02 * found.least ? "%s %.4g%s (%.3g to %.3g)" : "%s %.4g%s", name,
                  scale * family_figure_value(&found), share ? "%" : "", scale * found.least, scale * found.most);
}

/* Its ratios and what went wrong; or, for a family with neither, its first counters. */
static void print_family(const weft_simulation *simulation, const char *name, const json_t *members)
{
    const weft_instance *first = family_member(simulation, members, 0);
    char label[FAMILY_NAME_SIZE + 32];
    snprintf(label, sizeof label, json_array_size(members) > 1 ? "%s x%zu" : "%s",
             json_array_size(members) > 1 ? name : first->path, json_array_size(members));
    paragraph line = {.label = label};
    for (size_t counters = 0, pass = 0; pass < 2 && line.column == 0; pass++)
        for (const weft_statistic *each = first->component->statistics; each && each->name; each++) {
            const family_figure found = figure_of(simulation, members, each->name);
            if (found.count > 0 && each->type != WEFT_STATISTIC_FLAG &&
                (pass == 0 ? is_notable(each, found.sum)
                           : found.sum > 0 && !each->total && counters++ < COUNTERS_SHOWN))
                add_statistic(&line, each, found);
        }
    paragraph_end(&line);
}

static const json_t *busiest_family(const weft_simulation *simulation, json_t *families)
{
    const char *name = NULL;
    const json_t *members = NULL, *busiest = NULL;
    double most = 0;
    json_object_foreach (families, name, members) {
        const double busy = fmax(figure_of(simulation, members, "utilisation").most,
                                 figure_of(simulation, members, "utilisation_max").most);
        busiest = busy > most ? members : busiest;
        most = fmax(most, busy);
    }
    return busiest;
}

static void print_families(weft_simulation *simulation)
{
    json_t *families = family_list(simulation);
    const char *name = NULL;
    const json_t *members = NULL, *busiest = busiest_family(simulation, families);
    size_t count = 0, hidden = 0;
    json_object_foreach (families, name, members)
        if (++count <= FAMILIES_SHOWN || members == busiest)
            print_family(simulation, name, members);
        else
            hidden++;
    if (hidden > 0)
        fprintf(stderr, "%*s%zu more components are in the results of --json\n", PARAGRAPH_INDENT, "", hidden);
    json_decref(families);
}

void summary_print(weft_simulation *simulation, weft_time until, bool with_profile)
{
    json_t *document = model_result(simulation);
    json_t *result = json_object_get(document, "result");
    if (!result)
        return;
    print_times(simulation, result, until);
    print_totals(result);
    regions_print_summary(json_object_get(result, "regions"));
    print_families(simulation);
    summary_print_misses(json_object_get(result, "components"));
    summary_print_queues(simulation, json_object_get(result, "components"));
    if (with_profile)
        summary_print_profile(json_object_get(json_object_get(document, "host"), "profile"));
    json_decref(document);
}
