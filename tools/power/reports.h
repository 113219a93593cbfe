/* What the writers of power reports, traces and floorplans share. */
#ifndef WEFT_TOOLS_POWER_REPORTS_H
#define WEFT_TOOLS_POWER_REPORTS_H

#include "components/power/power.h"

#include <stdio.h>

typedef enum power_scope { SCOPE_ALONE, SCOPE_CHILDREN, SCOPE_RECURSIVE } power_scope;

/* The part of the accounts to show. */
typedef struct power_view {
    const power_books *books;
    const power_account *top;
    power_scope scope;
} power_view;

/* The accounts in the view, from `top` on; NULL after the last. */
static inline const power_account *view_next(const power_view *view, const power_account *account)
{
    return view->scope == SCOPE_RECURSIVE ? power_walk(view->top, account) : NULL;
}

static inline const power_figures *view_figures(const power_view *view, const power_account *account)
{
    return view->scope == SCOPE_ALONE ? &account->own : &account->total;
}

/* How far below the top. */
static inline int view_depth(const power_view *view, const power_account *account)
{
    int depth = 0;
    for (; account != view->top; account = account->parent)
        depth++;
    return depth;
}

static inline const char *account_path(const power_account *account)
{
    return account->parent ? weft_path(account->instance) : "platform";
}

/* A program or a finisher has no area and no energy, and is not worth a line. */
static inline bool account_is_empty(const power_account *account)
{
    return account->total.area == 0 && power_joules(&account->total) == 0;
}

static inline double books_watts(const power_books *books, double joules)
{
    return books->end ? joules / ((double)books->end * 1e-12) : 0;
}

enum { SHOWN_SIZE = 32 };

/* text.c. "1.25 mW"; returns `text`. */
const char *show_amount(double amount, const char *unit, char text[SHOWN_SIZE]);
/* The last part of the path. */
const char *account_name(const power_account *account);
/* The sources of the coefficients that the run used, each once; NULL past the last. */
const char *technology_source(const technology *chip, size_t index);

/* Those that can fail do so only for a lack of memory. */
void report_text(FILE *file, const power_view *view);
bool report_json(FILE *file, const power_view *view);
void report_csv(FILE *file, const power_view *view);
void report_sylk(FILE *file, const power_view *view);

void floorplan_text(FILE *file, const power_view *view);
/* One <svg> element, which a page can hold as it is. */
void floorplan_svg(FILE *file, const power_view *view);

/* Mean watts in each window. The first columns are the top's total and its three kinds, in the order of
 * energy_kind. In a recursive view, one follows for each account below it, with its children. */
typedef struct power_curves {
    size_t columns, rows;
    const power_account **accounts; /* by column */
    weft_time *times;               /* when each row begins, and last of all when the last ends */
    double *watts;                  /* by column, then row */
} power_curves;

enum { CURVES_OF_TOP = 1 + ENERGY_KINDS };

/* A `time_constant` above zero passes operations and wiring through a low-pass filter, and adds rows after
 * the run for its tail. The caller frees the curves, even after a failure. */
bool curves_make(power_curves *self, const power_view *view, weft_time time_constant);
void curves_free(power_curves *self);
void curves_write_columns(FILE *file, const power_curves *self);
void curves_write_vcd(FILE *file, const power_curves *self);

#endif
