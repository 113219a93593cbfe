/* The power report for programs and spreadsheets. */
#include "tools/command/output.h"
#include "tools/power/reports.h"

#include <jansson.h>
#include <math.h>

static const char *const columns[] = {"total_j", "static_j", "dynamic_j",   "wiring_j",
                                      "mean_w",  "area_mm2", "utilisation", "bit_transitions"};

enum { COLUMNS = sizeof columns / sizeof *columns };

typedef struct row {
    double values[COLUMNS];
} row;

/* Writes one cell: `text`, or else the number unless it is NaN. Rows and columns count from 1. */
typedef void cell_writer(FILE *file, size_t line, size_t column, const char *text, double number);

static row row_of(const power_view *view, const power_account *account)
{
    const power_figures *figures = view_figures(view, account);
    const double total = power_joules(figures), *joules = figures->joules;
    return (row){{total, joules[ENERGY_STATIC], joules[ENERGY_DYNAMIC], joules[ENERGY_WIRING],
                  books_watts(view->books, total), figures->area, figures->utilisation, figures->transitions}};
}

static void list_sources(const power_books *books, char *text, size_t size)
{
    size_t used = 0;
    const char *source;
    for (size_t index = 0; used < size && (source = technology_source(&books->technology, index)); index++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", index ? " / " : "", source);
}

/* The sources stand in the first row, so that the sheet stays one table. */
static void write_sheet(FILE *file, const power_view *view, cell_writer *write)
{
    char sources[4096] = "";
    list_sources(view->books, sources, sizeof sources);
    const char *const names[] = {"component", "parent", "type"};
    const size_t first = sizeof names / sizeof *names;
    for (size_t at = 0; at <= first + COLUMNS; at++)
        write(file, 1, at + 1, at < first ? names[at] : at < first + COLUMNS ? columns[at - first] : "sources", 0);
    size_t line = 2;
    for (const power_account *account = view->top; account; account = view_next(view, account), line++) {
        write(file, line, 1, account_path(account), 0);
        write(file, line, 2, account->parent ? account_path(account->parent) : "", 0);
        write(file, line, 3, weft_component_of(account->instance)->name, 0);
        const row numbers = row_of(view, account);
        for (size_t at = 0; at < COLUMNS; at++)
            write(file, line, first + at + 1, NULL, numbers.values[at]);
        write(file, line, first + COLUMNS + 1, account == view->top ? sources : "", 0);
    }
}

static void csv_cell(FILE *file, size_t line, size_t column, const char *text, double number)
{
    if (line > 1 || column > 1)
        fputc(column > 1 ? ',' : '\n', file);
    if (text)
        output_csv_field(file, text);
    else if (!isnan(number))
        fprintf(file, "%.15g", number);
}

void report_csv(FILE *file, const power_view *view)
{
    write_sheet(file, view, csv_cell);
    fputc('\n', file);
}

/* SYLK is ASCII with a record a line, and doubles a semicolon inside a field. */
static void sylk_cell(FILE *file, size_t line, size_t column, const char *text, double number)
{
    if (!text && !isnan(number))
        fprintf(file, "C;Y%zu;X%zu;K%.15g\r\n", line, column, number);
    if (!text || !*text)
        return;
    fprintf(file, "C;Y%zu;X%zu;K\"", line, column);
    for (const unsigned char *next = (const unsigned char *)text; *next; next++)
        if (*next == ';')
            fputs(";;", file);
        else if ((*next & 0xc0) != 0x80)
            fputc(*next < ' ' ? ' ' : *next > '~' ? '?' : *next, file);
    fputs("\"\r\n", file);
}

void report_sylk(FILE *file, const power_view *view)
{
    fputs("ID;PWeft\r\n", file);
    write_sheet(file, view, sylk_cell);
    fputs("E\r\n", file);
}

static json_t *account_json(const power_view *view, const power_account *account)
{
    json_t *object = json_pack("{ss}", "type", weft_component_of(account->instance)->name), *operations = json_object();
    const row numbers = row_of(view, account);
    int failed = 0;
    for (size_t at = 0; at < COLUMNS; at++)
        failed |= json_object_set_new(object, columns[at],
                                      isfinite(numbers.values[at]) ? json_real(numbers.values[at]) : json_null());
    for (const power_operation *each = account->operations; each; each = each->next)
        failed |= json_object_set_new(operations, each->name,
                                      json_pack("{sI sf sf}", "count", (json_int_t)each->count, "nominal_j",
                                                each->price, "total_j", each->joules));
    if ((json_object_set_new(object, "operations", operations) | failed) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static int add_coefficients(json_t *list, const technology_entry *entry)
{
    static const char *const kinds[] = {
        [COEFFICIENT_SETTING] = "setting", [COEFFICIENT_STATIC] = "static", [COEFFICIENT_DYNAMIC] = "dynamic"};
    int failed = 0;
    for (const coefficient *each = entry->coefficients; each; each = each->next)
        if (each->used)
            failed |= json_array_append_new(list, json_pack("{ss? ss ss ss ss}", "of", entry->selector, "kind",
                                                            kinds[each->kind], "name", each->name, "value", each->text,
                                                            "source", each->source));
    return failed;
}

bool report_json(FILE *file, const power_view *view)
{
    const power_books *books = view->books;
    json_t *accounts = json_object(), *coefficients = json_array(), *missing = json_array();
    int failed = add_coefficients(coefficients, &books->technology.chip);
    for (const technology_entry *entry = books->technology.entries; entry; entry = entry->next)
        failed |= add_coefficients(coefficients, entry);
    for (const power_gap *gap = books->gaps; gap; gap = gap->next)
        failed |= json_array_append_new(missing, json_pack("{ss? ss}", "of", gap->type, "name", gap->name));
    for (const power_account *account = view->top; account; account = view_next(view, account))
        failed |= json_object_set_new(accounts, weft_path(account->instance), account_json(view, account));
    json_t *report =
        json_pack("{si sI so s{ss so so}}", "format", 1, "time_ps", (json_int_t)books->end, "accounts", accounts,
                  "technology", "name", books->technology.name, "coefficients", coefficients, "missing", missing);
    if (report && !failed) {
        json_dumpf(report, file, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        fputc('\n', file);
    }
    json_decref(report);
    return report && !failed;
}
