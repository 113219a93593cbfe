#include "tools/power/outputs.h"
#include "engine/model/model.h"
#include "engine/model/quantity.h"
#include "engine/model/suggest.h"
#include "tools/power/reports.h"

#include <string.h>
#include <strings.h>

static const weft_time longest_filter = 1000000000000000;

bool power_keep_trace(weft_simulation *simulation)
{
    weft_instance *books = model_find_instance(simulation, "power");
    return !books || strcmp(books->component->name, "power") != 0 || weft_set(books, "trace", "on", NULL);
}

bool power_begin_trace(writer_job *job)
{
    return power_keep_trace(job->simulation);
}

static bool find_top(const writer_job *job, power_view *view)
{
    const char *path = argument(job->given, "power-of");
    const weft_instance *instance = model_find_instance(job->simulation, path ? path : "");
    if (instance && instance->number < view->books->account_count) {
        view->top = &view->books->accounts[instance->number];
        return true;
    }
    suggestion hint = {.wrong = path};
    for (size_t number = 1; number < view->books->account_count; number++)
        suggest_offer(&hint, weft_path(view->books->accounts[number].instance));
    model_fail(job->simulation, &(weft_place){.file = "--power-of"}, "no component has the path \"%s\"%s", path,
               suggest_text(&hint));
    return false;
}

static bool read_view(const writer_job *job, power_scope usual, power_view *view)
{
    static const char *const scopes[] = {
        [SCOPE_ALONE] = "alone", [SCOPE_CHILDREN] = "children", [SCOPE_RECURSIVE] = "recursive"};
    const char *scope = argument(job->given, "power-scope");
    *view = (power_view){.books = power_books_of(weft_root(job->simulation)), .scope = scope ? SCOPE_ALONE : usual};
    if (!view->books) {
        model_fail(job->simulation, NULL, "power is off, so there is nothing to report; add --set power=on");
        return false;
    }
    if (!find_top(job, view))
        return false;
    for (; scope && strcmp(scope, scopes[view->scope]) != 0; view->scope++)
        if (view->scope == SCOPE_RECURSIVE)
            return model_fail(job->simulation, &(weft_place){.file = "--power-scope"},
                              "it cannot be \"%s\"; choose from alone, children, recursive", scope);
    return true;
}

static bool read_filter(const writer_job *job, weft_time *time_constant)
{
    const char *text = argument(job->given, "power-filter");
    *time_constant = 0;
    if (!text || strcmp(text, "flat") == 0)
        return true;
    const char *problem = quantity_time(text, weft_root(job->simulation)->period, time_constant);
    if (!problem && *time_constant > longest_filter)
        problem = "is longer than the limit of 1000s";
    return !problem || model_fail(job->simulation, &(weft_place){.file = "--power-filter"},
                                  "\"%s\" %s; give flat or a time constant such as 50us", text, problem);
}

bool power_check_flags(writer_job *job)
{
    power_view view;
    weft_time time_constant;
    return read_view(job, SCOPE_ALONE, &view) && read_filter(job, &time_constant);
}

static bool ends_with(const writer_job *job, const char *flag_name, const char *extension)
{
    const char *dot = strrchr(argument(job->given, flag_name), '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool power_write_report(writer_job *job)
{
    power_view view;
    if (!read_view(job, SCOPE_RECURSIVE, &view))
        return false;
    if (ends_with(job, "power-report", ".json"))
        return report_json(job->file, &view) || complain("out of memory while writing the power report");
    if (ends_with(job, "power-report", ".csv"))
        report_csv(job->file, &view);
    else if (ends_with(job, "power-report", ".slk") || ends_with(job, "power-report", ".sylk"))
        report_sylk(job->file, &view);
    else
        report_text(job->file, &view);
    return true;
}

bool power_write_trace(writer_job *job)
{
    power_view view;
    weft_time time_constant;
    if (!read_view(job, SCOPE_CHILDREN, &view) || !read_filter(job, &time_constant))
        return false;
    power_curves curves;
    const bool made = curves_make(&curves, &view, time_constant);
    if (made && ends_with(job, "power-trace", ".vcd"))
        curves_write_vcd(job->file, &curves);
    else if (made)
        curves_write_columns(job->file, &curves);
    curves_free(&curves);
    return made || complain("out of memory while writing the power trace");
}

bool power_write_floorplan(writer_job *job)
{
    power_view view;
    if (!read_view(job, SCOPE_RECURSIVE, &view))
        return false;
    (ends_with(job, "floorplan", ".svg") ? floorplan_svg : floorplan_text)(job->file, &view);
    return true;
}

exit_status command_technology(const arguments *given)
{
    (void)given;
    fputs(technology_default, stdout);
    return EXIT_OK;
}
