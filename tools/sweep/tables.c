/* A sweep's results as CSV, and as a table for people. */
#include "tools/sweep/sweep.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { SHOWN_LIMIT = 8, CELL_SIZE = 64 };

/* Those of --metric, or else the few that say most about the platform. Returns how many: one or more. */
static size_t shown_columns(const sweep *self, const char *shown[SHOWN_LIMIT])
{
    size_t count = 0;
    size_t cursor = 0;
    while (count < SHOWN_LIMIT && (shown[count] = argument_next(self->given, "metric", &cursor)))
        count++;
    if (count > 0)
        return count;
    const bool has_cores = json_object_get(self->columns, "instructions");
    const bool has_network = json_object_get(self->columns, "noc.accepted");
    if (has_network && !has_cores) {
        shown[count++] = "noc.latency_mean";
        shown[count++] = "noc.accepted";
    } else if (!has_cores || !argument(self->given, "until")) {
        /* Programs that stop at --until differ in what they got done, not in their time. */
        shown[count++] = "time_ps";
    }
    if (has_cores)
        shown[count++] = "instructions";
    if (json_object_get(self->columns, "energy.total_j"))
        shown[count++] = "energy.total_j";
    return count;
}

const char *tables_lead_column(const sweep *self)
{
    const char *shown[SHOWN_LIMIT];
    shown_columns(self, shown);
    return shown[0];
}

/* The point's values, or, without a point, the axes' names. */
static void write_axes(const sweep *self, const sweep_point *point, FILE *file)
{
    for (size_t at = 0; at < self->axis_count; at++) {
        output_csv_field(file, point ? point->values[at] : self->axes[at].name);
        fputc(',', file);
    }
}

static void write_real(FILE *file, double real)
{
    fprintf(file, isnan(real) ? "," : ",%.15g", real);
}

static void write_run(const sweep *self, const sweep_point *point, size_t seed, FILE *file)
{
    const json_t *row = point->rows[seed];
    const char *digest = json_string_value(json_object_get(row, "digest"));
    write_axes(self, point, file);
    fprintf(file, "%" PRIu64 ",%s,%s", self->seeds[seed], json_string_value(json_object_get(row, "outcome")),
            digest ? digest : "");
    const char *column = NULL;
    const json_t *unused = NULL;
    json_object_foreach (self->columns, column, unused) {
        const json_t *cell = json_object_get(json_object_get(row, "values"), column);
        if (json_is_integer(cell))
            fprintf(file, ",%lld", json_integer_value(cell));
        else
            write_real(file, row_value(row, column));
    }
    fputc('\n', file);
}

void tables_write_runs(const sweep *self, FILE *file)
{
    write_axes(self, NULL, file);
    fputs("seed,outcome,digest", file);
    const char *column = NULL;
    const json_t *unused = NULL;
    json_object_foreach (self->columns, column, unused) {
        fputc(',', file);
        output_csv_field(file, column);
    }
    fputc('\n', file);
    for (size_t curve = 0; curve < self->curve_count; curve++)
        for (const sweep_point *point = self->curves[curve].first; point; point = point->next)
            for (size_t seed = 0; seed < self->seed_count; seed++)
                if (point->rows[seed])
                    write_run(self, point, seed, file);
}

void tables_write_means(const sweep *self, FILE *file)
{
    write_axes(self, NULL, file);
    fputs("runs", file);
    const char *column = NULL;
    const json_t *unused = NULL;
    json_object_foreach (self->columns, column, unused) {
        char margin_name[1024];
        snprintf(margin_name, sizeof margin_name, "%s.ci95", column);
        fputc(',', file);
        output_csv_field(file, column);
        fputc(',', file);
        output_csv_field(file, margin_name);
    }
    fputc('\n', file);
    for (size_t curve = 0; curve < self->curve_count; curve++)
        for (const sweep_point *point = self->curves[curve].first; point; point = point->next) {
            write_axes(self, point, file);
            fprintf(file, "%zu", estimate_of(self, point, "time_ps").count);
            json_object_foreach (self->columns, column, unused) {
                const estimate found = estimate_of(self, point, column);
                write_real(file, found.mean);
                write_real(file, found.margin);
            }
            fputc('\n', file);
        }
}

static int axis_width(const sweep_axis *axis)
{
    size_t width = strlen(axis->name) > 7 ? strlen(axis->name) : 7;
    for (size_t at = 0; at < axis->count; at++)
        if (strlen(axis->values[at]) > width)
            width = strlen(axis->values[at]);
    return (int)width + 2;
}

static void print_estimate(FILE *file, estimate found)
{
    char cell[CELL_SIZE] = "-";
    if (found.count > 0) {
        const int length = snprintf(cell, sizeof cell, fabs(found.mean) < 1e6 ? "%.6g" : "%.0f", found.mean);
        if (found.count > 1 && length < CELL_SIZE)
            snprintf(cell + length, sizeof cell - (size_t)length, " +- %.3g", found.margin);
    }
    fprintf(file, " %22s", cell);
}

static void print_saturation(const sweep *self, const sweep_curve *curve, FILE *file)
{
    const saturation found = saturation_of(self, curve);
    if (!found.stable && !found.saturated)
        return;
    char label[256];
    fprintf(file, "%s%s", axes_label(self, curve->first, 1, label, sizeof label), self->axis_count > 1 ? ": " : "");
    if (found.saturated)
        fprintf(file, "saturates at a load between %s and %s", found.stable ? found.stable->values[0] : "0",
                found.saturated->values[0]);
    else
        fprintf(file, "does not saturate up to a load of %s", found.stable->values[0]);
    fprintf(file, "; the most accepted is %.4g flits a node a cycle\n", found.throughput);
}

void tables_print(const sweep *self, FILE *file)
{
    const char *shown[SHOWN_LIMIT];
    const size_t count = shown_columns(self, shown);
    int widths[SWEEP_AXIS_LIMIT];
    for (size_t at = 0; at < self->axis_count; at++)
        fprintf(file, "%-*s", widths[at] = axis_width(&self->axes[at]), self->axes[at].name);
    for (size_t at = 0; at < count; at++)
        fprintf(file, " %22s", shown[at]);
    fputc('\n', file);
    for (size_t curve = 0; curve < self->curve_count; curve++)
        for (const sweep_point *point = self->curves[curve].first; point; point = point->next) {
            for (size_t at = 0; at < self->axis_count; at++)
                fprintf(file, "%-*s", widths[at], point->values[at]);
            for (size_t at = 0; at < count; at++)
                print_estimate(file, estimate_of(self, point, shown[at]));
            fputs(saturation_reached(self, point) ? "  saturated\n" : "\n", file);
        }
    if (self->seed_count > 1)
        fprintf(file, "means of %zu seeds, with their 95%% confidence intervals\n", self->seed_count);
    for (size_t curve = 0; curve < self->curve_count && saturation_applies(self); curve++)
        print_saturation(self, &self->curves[curve], file);
}
