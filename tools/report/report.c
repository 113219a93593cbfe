#include "tools/report/report.h"

#include "engine/model/model.h"
#include "tools/command/regions.h"
#include "tools/power/outputs.h"
#include "tools/report/parts.h"

#include <string.h>

enum { WARNINGS_KEPT = 50 };

typedef struct report {
    latencies *latencies;
    json_t *timeline;
} report;

/* What the user typed that bears on the result. */
static json_t *settings_of(const arguments *given)
{
    json_t *settings = json_array();
    for (const given_flag *each = given->flags; each < given->flags + given->flag_count; each++) {
        const char *name = each->flag->name;
        if (!strcmp(name, "set") || !strcmp(name, "elf") || !strcmp(name, "until") || !strcmp(name, "seed"))
            json_array_append_new(settings, json_pack("[so]", name, results_text(each->value)));
    }
    for (char *const *word = given->guest; word && *word; word++)
        json_array_append_new(settings, json_pack("[so]", "argument", results_text(*word)));
    return settings;
}

static json_t *warnings_of(const weft_simulation *simulation)
{
    json_t *warnings = json_array();
    for (size_t at = 0; at < WARNINGS_KEPT && weft_warning(simulation, at); at++)
        json_array_append_new(warnings, results_text(weft_warning(simulation, at)));
    return warnings;
}

/* Inside a script element only "<" can end the data. In JSON it occurs only in strings, which may escape it. */
static int write_escaped(const char *text, size_t size, void *file)
{
    for (size_t i = 0; i < size; i++)
        if (text[i] == '<')
            fputs("\\u003c", file);
        else
            putc(text[i], file);
    return 0;
}

bool report_begin(writer_job *job)
{
    report *self = job->state = model_alloc(job->simulation, sizeof *self);
    if (self)
        *self = (report){latencies_observe(job->simulation), json_object()};
    return self && self->latencies && power_keep_trace(job->simulation);
}

bool report_built(writer_job *job)
{
    return timeline_keep(job, ((report *)job->state)->timeline);
}

bool report_finish(writer_job *job)
{
    weft_simulation *simulation = job->simulation;
    const report *self = job->state;
    const char *error = weft_error(simulation);
    json_t *data = json_pack(
        "{ss so so so so so so so so sO}", "version", WEFT_VERSION, "platform", results_text(job->given->operand),
        "settings", settings_of(job->given), "error", error ? results_text(error) : json_null(), "warnings",
        warnings_of(simulation), "results", model_result(simulation), "outline", report_outline(simulation),
        "latencies", latencies_json(self->latencies), "power", report_power(simulation), "timeline", self->timeline);
    fputs((const char *)report_head, job->file);
    fputs("<template id=\"floorplan\">", job->file);
    report_floorplan(job->file, simulation);
    fputs("</template>\n<script type=\"application/json\" id=\"data\">", job->file);
    const bool written =
        data && json_dump_callback(data, write_escaped, job->file, JSON_COMPACT | JSON_REAL_PRECISION(12)) == 0;
    json_decref(data);
    fprintf(job->file, "</script>\n<script>\n%s</script>\n</body>\n</html>\n", report_script);
    return written || complain("out of memory while writing the report");
}

void report_release(writer_job *job)
{
    const report *self = job->state;
    if (self && self->latencies)
        latencies_release(self->latencies);
    if (self)
        json_decref(self->timeline);
}
