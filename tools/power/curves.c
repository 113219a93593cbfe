/* Power over time. */
#include "tools/power/reports.h"
#include "tools/trace/vcd.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* After 16 time constants, a ten-millionth is left; the last row takes that too. */
enum { TAIL_CONSTANTS = 16, TAIL_ROWS = 64 };

static double seconds_of(const power_curves *self, size_t row)
{
    return (double)(self->times[row + 1] - self->times[row]) * 1e-12;
}

/* One pole, solved exactly for an input that is flat within each window, so no energy is lost. */
static void filter(const power_curves *self, double constant, double *joules)
{
    double held = 0;
    for (size_t row = 0; row < self->rows; row++) {
        const double seconds = seconds_of(self, row), before = held;
        held += (joules[row] / seconds * constant - held) * -expm1(-seconds / constant);
        joules[row] = fmax(joules[row] + before - held, 0);
    }
    joules[self->rows - 1] += held;
}

static bool lay_out(power_curves *self, const power_view *view, power_timeline timeline, weft_time time_constant)
{
    const weft_time end = view->books->end;
    self->columns = CURVES_OF_TOP;
    for (const power_account *account = view_next(view, view->top); account; account = view_next(view, account))
        self->columns += !account_is_empty(account);
    self->rows = end ? timeline.count + (time_constant ? TAIL_ROWS : 0) : 0;
    self->accounts = calloc(self->columns, sizeof *self->accounts);
    self->times = calloc(self->rows + 1, sizeof *self->times);
    /* One more column is room to work in. */
    self->watts = calloc((self->columns + 1) * (self->rows + 1), sizeof *self->watts);
    if (!self->accounts || !self->times || !self->watts)
        return false;
    const weft_time tail_step = time_constant / (TAIL_ROWS / TAIL_CONSTANTS) + 1;
    for (size_t row = 1; row <= self->rows; row++)
        self->times[row] = row < timeline.count ? row * timeline.window : end + (row - timeline.count) * tail_step;
    size_t column = 0;
    while (column < CURVES_OF_TOP)
        self->accounts[column++] = view->top;
    for (const power_account *account = view_next(view, view->top); account; account = view_next(view, account))
        if (!account_is_empty(account))
            self->accounts[column++] = account;
    return true;
}

static void add_to(power_curves *self, size_t column, const double *joules)
{
    for (size_t row = 0; row < self->rows; row++)
        self->watts[column * self->rows + row] += joules[row] / seconds_of(self, row);
}

bool curves_make(power_curves *self, const power_view *view, weft_time time_constant)
{
    const power_timeline timeline = power_timeline_of(view->books);
    *self = (power_curves){0};
    if (!lay_out(self, view, timeline, time_constant))
        return false;
    double *joules = self->watts + self->columns * self->rows;
    /* The columns of the account at hand and of its parents; a path has fewer parts than this. */
    size_t ancestors[512] = {0}, column = CURVES_OF_TOP;
    for (const power_account *account = view->top; account && self->rows;
         account = view->scope == SCOPE_ALONE ? NULL : power_walk(view->top, account)) {
        if (account_is_empty(account))
            continue;
        const int depth = view->scope == SCOPE_RECURSIVE ? view_depth(view, account) : 0;
        if (depth > 0)
            ancestors[depth] = column++;
        for (energy_kind kind = 0; kind < ENERGY_KINDS; kind++) {
            memset(joules, 0, self->rows * sizeof *joules);
            power_add_trace(view->books, account, timeline, kind, joules);
            if (time_constant && kind != ENERGY_STATIC)
                filter(self, (double)time_constant * 1e-12, joules);
            add_to(self, 1 + kind, joules);
            for (int level = 0; level <= depth; level++)
                add_to(self, ancestors[level], joules);
        }
    }
    return true;
}

void curves_free(power_curves *self)
{
    free(self->accounts);
    free(self->times);
    free(self->watts);
}

static const char *const top_names[CURVES_OF_TOP] = {"total_w", "static_w", "dynamic_w", "wiring_w"};

/* Every curve drops to zero in a last row, which gives the row before it its length. */
static double watts_at(const power_curves *self, size_t column, size_t row)
{
    return row < self->rows ? self->watts[column * self->rows + row] : 0;
}

void curves_write_columns(FILE *file, const power_curves *self)
{
    fputs("# Mean watts from a row's time to the next row's. In gnuplot:\n"
          "#   set key autotitle columnhead; plot FILE using 1:2 with steps\n"
          "time_s",
          file);
    for (size_t column = 0; column < self->columns; column++)
        fprintf(file, "\t%s", column < CURVES_OF_TOP ? top_names[column] : account_path(self->accounts[column]));
    for (size_t row = 0; row <= self->rows; row++) {
        fprintf(file, "\n%.15g", (double)self->times[row] / 1e12);
        for (size_t column = 0; column < self->columns; column++)
            fprintf(file, "\t%.9g", watts_at(self, column, row));
    }
    fputc('\n', file);
}

void curves_write_vcd(FILE *file, const power_curves *self)
{
    vcd dump;
    vcd_begin(&dump, file);
    for (size_t column = 0; column < self->columns; column++) {
        const power_account *account = self->accounts[column];
        vcd_declare(&dump, weft_path(account->instance), top_names[column < CURVES_OF_TOP ? column : 0], VCD_REAL, 0);
    }
    for (size_t row = 0; row <= self->rows; row++) {
        vcd_at(&dump, self->times[row]);
        for (size_t column = 0; column < self->columns; column++)
            if (row == 0 || watts_at(self, column, row) != watts_at(self, column, row - 1))
                vcd_real(&dump, (uint32_t)column, watts_at(self, column, row));
    }
}
