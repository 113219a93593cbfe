#include "engine/kernel/ranks/ranks.h"
#include "engine/model/model.h"
#include "tools/command/output.h"
#include "tools/command/session.h"
#include "tools/command/signals.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"
#include "tools/command/writers.h"
#include "tools/gdb/gdb.h"

#include <string.h>

typedef struct open_writer {
    const writer *steps;
    writer_job job;
    output output;
} open_writer;

typedef struct run {
    const arguments *given;
    ranks ranks; /* all observe the same probes, but only the first gets samples and writes */
    weft_simulation *simulation;
    weft_run_options options;
    terminal terminal;
    gdb_stub *gdb;
    open_writer writers[WRITER_LIMIT];
    size_t writer_count;
} run;

static bool open_writers(run *self)
{
    for (const writer *steps = writers; steps->flag; steps++) {
        if (!argument(self->given, steps->flag))
            continue;
        open_writer *opened = &self->writers[self->writer_count];
        if (self->ranks.index ? !(opened->output.file = fopen("/dev/null", "we"))
                              : !output_open(&opened->output, self->given, steps->flag))
            return false;
        self->writer_count++;
        opened->steps = steps;
        opened->job = (writer_job){.simulation = self->simulation, .given = self->given, .file = opened->output.file};
        if (!output_spares_inputs(&opened->output, self->simulation) || (steps->begin && !steps->begin(&opened->job)))
            return false;
    }
    return true;
}

static bool wants_text(void *context, const weft_probe_info *probe)
{
    (void)context;
    return probe->kind == WEFT_PROBE_TEXT;
}

static bool show_text(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    (void)context, (void)probe;
    const uint64_t words[] = {sample->address, sample->value};
    return fwrite(words, 1, sample->size, stderr) == sample->size;
}

static bool prepare(run *self)
{
    if (!session_load(self->simulation, self->given, NULL) || !open_writers(self) ||
        !terminal_attach(&self->terminal, self->simulation, argument(self->given, "quiet") != NULL))
        return false;
    if (argument(self->given, "strace") &&
        !weft_observe(self->simulation, &(weft_observer){.wants = wants_text, .sample = show_text}))
        return false;
    signals_catch(self->simulation);
    if (!session_build(self->simulation, self->given, &self->options))
        return false;
    self->terminal.until = self->options.until;
    for (open_writer *opened = self->writers; opened < self->writers + self->writer_count; opened++)
        if (opened->steps->built && !opened->steps->built(&opened->job))
            return false;
    const char *port = argument(self->given, "gdb");
    if (port && self->ranks.count > 1)
        return model_fail(self->simulation, NULL, "--gdb needs the whole platform in one process; run without mpirun");
    if (port && (argument(self->given, "fast-forward") || argument(self->given, "save")))
        return model_fail(self->simulation, NULL,
                          "--gdb cannot follow a fast-forward; --save first, and debug with --restore");
    return !port || (self->gdb = gdb_open(self->simulation, port, &self->options));
}

/* One output that fails does not cost the others. */
static bool finish_writers(run *self, weft_outcome outcome)
{
    bool ok = true;
    for (open_writer *opened = self->writers; opened < self->writers + self->writer_count; opened++) {
        /* A fault or an interruption leaves no checkpoint, and keeps its own status. */
        if (outcome == WEFT_FINISHED || (outcome != WEFT_FAILED && strcmp(opened->steps->flag, "save") != 0))
            ok &= (!opened->steps->finish || opened->steps->finish(&opened->job)) && output_commit(&opened->output);
        else if (ferror(opened->output.file))
            output_commit(&opened->output); /* says why, and keeps the old file */
    }
    return ok;
}

static exit_status simulate(run *self)
{
    const weft_outcome outcome = weft_run(self->simulation, &self->options);
    if (self->ranks.index)
        return EXIT_OK;
    const bool console_written = terminal_finish(&self->terminal);
    gdb_close(self->gdb, outcome);
    const bool files_written = finish_writers(self, outcome);
    if (outcome != WEFT_FAILED && !argument(self->given, "quiet"))
        summary_print(self->simulation, self->options.until, argument(self->given, "profile") != NULL);
    return console_written && files_written ? session_status(self->simulation, outcome) : EXIT_BAD_INPUT;
}

exit_status command_run(const arguments *given)
{
    run self = {.given = given};
    const char *problem = ranks_join(&self.ranks);
    if (problem) {
        complain("%s", problem);
        return EXIT_BAD_INPUT;
    }
    self.simulation = session_create(given);
    if (self.simulation)
        kernel_set_ranks(model_kernel(self.simulation), &self.ranks);
    const bool ready = self.simulation && prepare(&self);
    /* One rank speaks for all: the first that is not ready, or else the first. */
    const uint64_t unready = ranks_agree(&self.ranks, ready ? UINT64_MAX : self.ranks.index, RANKS_LEAST);
    const bool speaks = self.ranks.index == (unready == UINT64_MAX ? 0 : unready);
    const exit_status status = ready && unready == UINT64_MAX ? simulate(&self) : speaks ? EXIT_BAD_INPUT : EXIT_OK;
    signals_catch(NULL);
    for (open_writer *opened = self.writers; opened < self.writers + self.writer_count; opened++) {
        if (opened->steps->release)
            opened->steps->release(&opened->job);
        output_discard(&opened->output);
    }
    if (speaks)
        session_close(self.simulation);
    else
        weft_destroy(self.simulation);
    ranks_leave(&self.ranks);
    return status;
}
