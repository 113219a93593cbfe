#include "tools/command/writers.h"

#include "engine/model/model.h"
#include "tools/command/output.h"
#include "tools/command/regions.h"
#include "tools/power/outputs.h"
#include "tools/report/report.h"
#include "tools/trace/trace.h"

#include <inttypes.h>
#include <stdlib.h>
#include <weft/forward.h>

static bool write_json(writer_job *job)
{
    char *text = weft_result_json(job->simulation);
    if (!text)
        return complain("out of memory while writing the results");
    fprintf(job->file, "%s\n", text);
    free(text);
    return true;
}

static bool wants_transactions(void *context, const weft_probe_info *probe)
{
    (void)context;
    return probe->kind == WEFT_PROBE_TRANSACTION;
}

static const char *label_of(const weft_probe_info *probe, uint64_t value)
{
    for (uint64_t at = 0; probe->labels && probe->labels[at]; at++)
        if (at == value)
            return probe->labels[at];
    return "";
}

static bool write_transaction(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    FILE *file = context;
    output_csv_field(file, weft_path(probe->instance));
    fprintf(file, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",0x%" PRIx64 ",%" PRIu32 ",", sample->index, sample->start,
            sample->time, sample->address, sample->size);
    output_csv_field(file, label_of(probe, sample->value));
    fputc(',', file);
    output_csv_field(file, probe->name);
    fputc('\n', file);
    return !ferror(file);
}

static bool begin_transactions(writer_job *job)
{
    fputs("initiator,index,start_ps,end_ps,address,size,kind,probe\n", job->file);
    const weft_observer observer = {.context = job->file, .wants = wants_transactions, .sample = write_transaction};
    return weft_observe(job->simulation, &observer);
}

static bool begin_checkpoint(writer_job *job)
{
    return weft_checkpoint_request(job->simulation);
}

static bool write_checkpoint(writer_job *job)
{
    return weft_checkpoint_write(job->simulation, job->file);
}

const writer writers[] = {
    {.flag = "json", .finish = write_json},
    {.flag = "transactions", .begin = begin_transactions},
    {"messages", messages_begin, messages_built, NULL, messages_release},
    {.flag = "timeline", .built = timeline_built},
    {.flag = "power-report", .built = power_check_flags, .finish = power_write_report},
    {.flag = "power-trace", .begin = power_begin_trace, .built = power_check_flags, .finish = power_write_trace},
    {.flag = "floorplan", .built = power_check_flags, .finish = power_write_floorplan},
    {.flag = "report",
     .begin = report_begin,
     .built = report_built,
     .finish = report_finish,
     .release = report_release},
    {"trace", perfetto_begin, trace_built, trace_finish, trace_release},
    {"vcd", waves_begin, trace_built, trace_finish, trace_release},
    {.flag = "save", .begin = begin_checkpoint, .finish = write_checkpoint},
    {0},
};

_Static_assert(sizeof writers / sizeof *writers <= WRITER_LIMIT, "raise WRITER_LIMIT");
