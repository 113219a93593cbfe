#include "tools/command/family.h"
#include "tools/power/reports.h"
#include "tools/report/parts.h"

static power_view whole_platform(weft_simulation *simulation, power_scope scope)
{
    const power_books *books = power_books_of(weft_root(simulation));
    return (power_view){books, books ? books->accounts : NULL, scope};
}

/* Rows of a window's start, its end, and its static, dynamic and wiring power. */
static json_t *windows_of(const power_view *view)
{
    power_curves curves;
    json_t *rows = curves_make(&curves, view, 0) ? json_array() : NULL;
    for (size_t row = 0; rows && row < curves.rows; row++) {
        json_t *window = json_pack("[II]", (json_int_t)curves.times[row], (json_int_t)curves.times[row + 1]);
        for (size_t column = 1; column < CURVES_OF_TOP; column++)
            json_array_append_new(window, json_real(curves.watts[column * curves.rows + row]));
        json_array_append_new(rows, window);
    }
    curves_free(&curves);
    return rows;
}

/* Static, dynamic and wiring energy. A group's own is that of the wires between its members. */
static json_t *joules_by_family(const power_view *view)
{
    json_t *families = json_object();
    for (const power_account *account = view->top; account; account = power_walk(view->top, account)) {
        char name[FAMILY_NAME_SIZE];
        if (power_joules(&account->own) <= 0)
            continue;
        if (!json_object_get(families, family_name(account_path(account), name)))
            json_object_set_new(families, name, json_pack("[fff]", 0.0, 0.0, 0.0));
        for (size_t kind = 0; kind < ENERGY_KINDS; kind++) {
            json_t *sum = json_array_get(json_object_get(families, name), kind);
            json_real_set(sum, json_real_value(sum) + account->own.joules[kind]);
        }
    }
    return families;
}

json_t *report_power(weft_simulation *simulation)
{
    const power_view view = whole_platform(simulation, SCOPE_CHILDREN);
    if (!view.books)
        return json_null();
    json_t *sources = json_array();
    for (size_t at = 0; technology_source(&view.books->technology, at); at++)
        json_array_append_new(sources, results_text(technology_source(&view.books->technology, at)));
    json_t *gaps = json_array();
    for (const power_gap *gap = view.books->gaps; gap; gap = gap->next)
        json_array_append_new(gaps,
                              json_pack("[oo]", results_text(gap->type ? gap->type : "chip"), results_text(gap->name)));
    return json_pack("{so so so so}", "gaps", gaps, "windows", windows_of(&view), "families", joules_by_family(&view),
                     "sources", sources);
}

void report_floorplan(FILE *file, weft_simulation *simulation)
{
    const power_view view = whole_platform(simulation, SCOPE_RECURSIVE);
    if (view.books && view.top->total.area > 0)
        floorplan_svg(file, &view);
}
