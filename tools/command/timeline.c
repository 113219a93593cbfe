/* Chosen statistics for each interval of a run. */
#include "engine/model/quantity.h"
#include "tools/command/output.h"
#include "tools/command/regions.h"

#include <string.h>

typedef struct timeline {
    weft_simulation *simulation;
    const char **metrics; /* ended by NULL */
    FILE *file;           /* takes the rows, or else */
    json_t *rows;
} timeline;

static bool has_metric(const timeline *self, const model_tally *tally, const char *metric)
{
    json_t *value = regions_metric(self->simulation, tally, metric);
    json_decref(value);
    return value != NULL;
}

static void add_metric(const timeline *self, const char *metric)
{
    const char **place = self->metrics;
    while (*place && strcmp(*place, metric) != 0)
        place++;
    *place = metric;
}

/* Without --metric, the totals of `result`. */
static void choose_defaults(const timeline *self, const model_tally *empty, size_t room)
{
    for (const weft_instance *instance = weft_root(self->simulation); instance; instance = instance->next)
        for (const weft_statistic *each = instance->component->statistics; each && each->name; each++) {
            double value;
            if (each->total && !self->metrics[room - 1] && tally_number(empty, instance, each, &value))
                add_metric(self, each->total);
        }
}

static bool choose_metrics(timeline *self, const arguments *given)
{
    enum { MOST_DEFAULTS = 64 };
    const tally_plan *plan = tally_plan_create(self->simulation);
    const model_tally empty = plan ? tally_create(self->simulation, plan) : (model_tally){0};
    self->metrics = model_alloc(self->simulation, (given->flag_count + MOST_DEFAULTS + 1) * sizeof *self->metrics);
    if (!empty.cells || !self->metrics)
        return false;
    size_t cursor = 0;
    for (const char *metric = NULL; (metric = argument_next(given, "metric", &cursor));) {
        if (!has_metric(self, &empty, metric))
            return model_fail(self->simulation, NULL,
                              "a timeline cannot show \"%s\"; name a total such as instructions, or a component's path "
                              "and one of its counters or means, such as cpu.cpi; `weft describe TYPE` lists them",
                              metric);
        add_metric(self, metric);
    }
    if (!*self->metrics)
        choose_defaults(self, &empty, MOST_DEFAULTS);
    return *self->metrics || model_fail(self->simulation, NULL,
                                        "this platform has no totals for a timeline; choose its columns, as in "
                                        "--metric ram.reads");
}

static bool write_row(FILE *file, const json_t *row)
{
    for (size_t at = 0; at < json_array_size(row); at++) {
        const json_t *value = json_array_get(row, at);
        fputs(at ? "," : "", file);
        if (json_is_integer(value))
            fprintf(file, "%lld", json_integer_value(value));
        else if (json_is_real(value))
            fprintf(file, "%.12g", json_real_value(value));
    }
    return fputc('\n', file) != EOF && !ferror(file);
}

static bool take_interval(void *context, weft_time start, const model_tally *interval)
{
    const timeline *self = context;
    const weft_time end = start + interval->cells->count;
    json_t *row = json_pack("[II]", (json_int_t)start, (json_int_t)end);
    bool ok = true;
    for (const char *const *metric = self->metrics; ok && *metric; metric++)
        ok = json_array_append_new(row, regions_metric(self->simulation, interval, *metric)) == 0;
    ok = ok && (self->file ? write_row(self->file, row) : json_array_append(self->rows, row) == 0);
    json_decref(row);
    return ok;
}

static timeline *create(const writer_job *job)
{
    const char *text = argument(job->given, "every");
    weft_time length = 0;
    const char *problem = quantity_time(text, weft_root(job->simulation)->period, &length);
    if (problem || length == 0) {
        model_fail(job->simulation, NULL, "--every \"%s\" %s", text, problem ? problem : "must be above zero");
        return NULL;
    }
    timeline *self = model_alloc(job->simulation, sizeof *self);
    if (!self)
        return NULL;
    self->simulation = job->simulation;
    return choose_metrics(self, job->given) && model_listen_to_intervals(job->simulation, length, take_interval, self)
               ? self
               : NULL;
}

bool timeline_built(writer_job *job)
{
    timeline *self = create(job);
    if (!self)
        return false;
    self->file = job->file;
    fputs("start_ps,end_ps", job->file);
    for (const char *const *metric = self->metrics; *metric; metric++) {
        fputc(',', job->file);
        output_csv_field(job->file, *metric);
    }
    fputc('\n', job->file);
    return true;
}

bool timeline_keep(const writer_job *job, json_t *kept)
{
    if (!argument(job->given, "every"))
        return true;
    timeline *self = create(job);
    if (!self)
        return false;
    bool ok = json_object_update_new(kept, json_pack("{s[] s[]}", "columns", "rows")) == 0;
    self->rows = json_object_get(kept, "rows");
    for (const char *const *metric = self->metrics; ok && *metric; metric++)
        ok = json_array_append_new(json_object_get(kept, "columns"), json_string(*metric)) == 0;
    return ok || model_fail(job->simulation, NULL, "out of memory");
}
