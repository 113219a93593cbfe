#include "tools/sweep/sweep.h"

#include "tools/command/signals.h"

#include <string.h>

static const struct {
    const char *flag;
    void (*write)(const sweep *self, FILE *file);
} products[SWEEP_OUTPUTS] = {
    [SWEEP_CSV] = {"csv", tables_write_runs},
    [SWEEP_MEANS] = {"means", tables_write_means},
    [SWEEP_PLOT] = {"plot", plot_write},
};

static bool prepare(sweep *self)
{
    if (!axes_read(self))
        return false;
    for (size_t at = 0; at < SWEEP_OUTPUTS; at++)
        if (!output_open(&self->outputs[at], self->given, products[at].flag))
            return false;
    return axes_add_points(self) && metrics_check(self) &&
           (!self->outputs[SWEEP_CSV].target || journal_open(self, self->outputs[SWEEP_CSV].path));
}

static bool run_all(sweep *self)
{
    signals_catch(NULL);
    while (self->finished < self->runs && !signals_caught())
        if (!jobs_run(self) || (argument(self->given, "saturation") && !signals_caught() && !saturation_refine(self)))
            return false;
    return true;
}

/* Runs end in any order, so the columns are put in that of the rows. */
static void order_columns(sweep *self)
{
    json_object_clear(self->columns);
    for (size_t curve = 0; curve < self->curve_count; curve++)
        for (const sweep_point *point = self->curves[curve].first; point; point = point->next)
            for (size_t seed = 0; seed < self->seed_count; seed++)
                json_object_update_missing(self->columns, json_object_get(point->rows[seed], "values"));
}

static bool report(sweep *self)
{
    order_columns(self);
    bool ok = true;
    bool prints_table = !argument(self->given, "quiet");
    /* With no results at all, the old files are worth more than empty ones. */
    if (json_object_size(self->columns) == 0) {
        if (signals_caught())
            fputs("weft: interrupted before any result, so nothing is written\n", stderr);
        return signals_caught();
    }
    for (size_t at = 0; at < SWEEP_OUTPUTS; at++) {
        if (!self->outputs[at].file)
            continue;
        prints_table &= !self->outputs[at].is_standard_output;
        products[at].write(self, self->outputs[at].file);
        ok &= output_commit(&self->outputs[at]);
    }
    if (prints_table)
        tables_print(self, stdout);
    if (self->resumed > 0)
        fprintf(stderr, "weft: %zu of %zu runs came from the interrupted sweep\n", self->resumed, self->runs);
    if (signals_caught())
        fprintf(stderr, "weft: interrupted after %zu of %zu runs%s\n", self->finished, self->runs,
                self->journal ? "; the same command goes on from there" : "");
    return ok;
}

static void release(sweep *self)
{
    for (size_t curve = 0; curve < self->curve_count; curve++)
        for (const sweep_point *point = self->curves[curve].first; point; point = point->next)
            for (size_t seed = 0; seed < self->seed_count; seed++)
                json_decref(point->rows[seed]);
    json_decref(self->possible_metrics);
    json_decref(self->warned);
    json_decref(self->columns);
    arena_release(&self->memory, (arena){0});
}

exit_status command_sweep(const arguments *given)
{
    sweep self = {.given = given,
                  .possible_metrics = json_object(),
                  .warned = json_object(),
                  .columns = json_object(),
                  .progress = progress_begin(argument(given, "quiet") != NULL)};
    const bool ok = prepare(&self) && run_all(&self) && report(&self);
    for (size_t at = 0; at < SWEEP_OUTPUTS; at++)
        output_discard(&self.outputs[at]);
    journal_close(&self, ok && !signals_caught());
    release(&self);
    return !ok ? EXIT_BAD_INPUT : signals_caught() ? EXIT_INTERRUPTED : self.status;
}
