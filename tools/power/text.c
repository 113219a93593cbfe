/* The power report for people. */
#include "engine/model/quantity.h"
#include "tools/power/reports.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { SOURCE_LIMIT = 64 };

const char *show_amount(double amount, const char *unit, char text[SHOWN_SIZE])
{
    static const char *const prefixes[] = {"", "m", "u", "n", "p", "f", "a"};
    size_t prefix = 0;
    for (; amount > 0 && amount < 0.99995 && prefix + 1 < sizeof prefixes / sizeof *prefixes; prefix++)
        amount *= 1000;
    snprintf(text, SHOWN_SIZE, amount == 0 ? "0" : "%.4g %s%s", amount, prefixes[prefix], unit);
    return text;
}

const char *account_name(const power_account *account)
{
    const char *path = account_path(account), *dot = strrchr(path, '.');
    return dot ? dot + 1 : path;
}

static const technology_entry *next_entry(const technology *chip, const technology_entry *entry)
{
    return entry == &chip->chip ? chip->entries : entry->next;
}

const char *technology_source(const technology *chip, size_t index)
{
    const char *sources[SOURCE_LIMIT];
    size_t count = 0;
    for (const technology_entry *entry = &chip->chip; entry; entry = next_entry(chip, entry))
        for (const coefficient *each = entry->coefficients; each && count < SOURCE_LIMIT; each = each->next) {
            size_t at = 0;
            while (at < count && strcmp(sources[at], each->source) != 0)
                at++;
            if (each->used && at == count)
                sources[count++] = each->source;
        }
    return index < count ? sources[index] : NULL;
}

static const char *label_of(const power_view *view, const power_account *account)
{
    return account == view->top ? account_path(account) : account_name(account);
}

static int label_width(const power_view *view)
{
    int width = 24;
    for (const power_account *account = view->top; account; account = view_next(view, account)) {
        const int length = 2 * view_depth(view, account) + (int)strlen(label_of(view, account));
        width = length > width ? length : width;
    }
    return width;
}

static void print_account(FILE *file, const power_view *view, const power_account *account, int width)
{
    const power_figures *figures = view_figures(view, account);
    const int indent = 2 * view_depth(view, account);
    const double total = power_joules(figures), whole = view->books->total_j;
    char text[SHOWN_SIZE];
    fprintf(file, "%*s%-*s", indent, "", width - indent, label_of(view, account));
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        fprintf(file, " %10s", show_amount(figures->joules[kind], "J", text));
    fprintf(file, " %10s %6.1f%%", show_amount(total, "J", text), whole > 0 ? 100 * total / whole : 0);
    fprintf(file, " %10s %9.4g", show_amount(books_watts(view->books, total), "W", text), figures->area);
    if (!isnan(figures->utilisation))
        fprintf(file, " %6.1f%%", 100 * figures->utilisation);
    fputc('\n', file);
}

static void print_operations(FILE *file, const power_view *view, int width)
{
    bool first = true;
    for (const power_account *account = view->top; account; account = view_next(view, account))
        for (const power_operation *each = account->operations; each; each = each->next) {
            if (each->count == 0)
                continue;
            if (first)
                fprintf(file, "\n%-*s %-16s %14s %10s %10s\n", width, "dynamic energy of", "operation", "count",
                        "nominal", "total");
            first = false;
            char price[SHOWN_SIZE], total[SHOWN_SIZE];
            fprintf(file, "%-*s %-16s %14" PRIu64 " %10s %10s\n", width, account_path(account), each->name, each->count,
                    show_amount(each->price, "J", price), show_amount(each->joules, "J", total));
        }
}

static void print_coefficients(FILE *file, const technology *chip, const char *source)
{
    fprintf(file, "\nsource: %s\n", source);
    for (const technology_entry *entry = &chip->chip; entry; entry = next_entry(chip, entry))
        for (const coefficient *each = entry->coefficients; each; each = each->next)
            if (each->used && strcmp(each->source, source) == 0) {
                char name[80];
                snprintf(name, sizeof name, "%s%s%s", each->kind == COEFFICIENT_STATIC ? "static" : "",
                         each->kind == COEFFICIENT_STATIC && each->name[0] ? " " : "", each->name);
                fprintf(file, "  %-18s %-16s %s\n", entry->selector ? entry->selector : "chip", name, each->text);
            }
}

void report_text(FILE *file, const power_view *view)
{
    const power_books *books = view->books;
    char time[QUANTITY_TEXT_SIZE];
    fprintf(file, "Energy of %s%s over %s, with the technology \"%s\"\n\n", account_path(view->top),
            view->scope == SCOPE_ALONE ? " alone" : "", quantity_show_time(books->end, time), books->technology.name);
    if (books->sampling == SAMPLING_SWITCHER)
        fprintf(file, "Transitions of data are sampled after a bus's first %" PRIu64 " transfers each way.\n\n",
                2 * books->samples);
    const int width = label_width(view);
    fprintf(file, "%-*s %10s %10s %10s %10s %7s %10s %9s %7s\n", width, "", "static", "dynamic", "wiring", "total",
            "share", "power", "mm2", "in use");
    for (const power_account *account = view->top; account; account = view_next(view, account))
        if (account == view->top || !account_is_empty(account))
            print_account(file, view, account, width);
    print_operations(file, view, width);
    const char *source;
    for (size_t index = 0; (source = technology_source(&books->technology, index)); index++)
        print_coefficients(file, &books->technology, source);
    if (books->gaps)
        fputs("\nmissing, and counted as zero:\n", file);
    for (const power_gap *gap = books->gaps; gap; gap = gap->next)
        fprintf(file, "  %-18s %s\n", gap->type ? gap->type : "chip", gap->name);
}
