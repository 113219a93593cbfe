#include "engine/kernel/run/verdict.h"
#include "engine/kernel/layout/layout.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { MOST_WAITERS_SHOWN = 8192 };

/* Adds to the error, which for a deadlock has a line for every process that waits. */
static void explain(kernel *self, const char *format, ...) WEFT_PRINTF(2);

static void explain(kernel *self, const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const size_t size = strlen(line) + 1;
    if (reserve(&self->verdict, &self->verdict_capacity, self->verdict_size + size, 1)) {
        memcpy(self->verdict + self->verdict_size, line, size);
        self->verdict_size += size - 1;
    }
}

static int compare_waiters(const void *left, const void *right)
{
    const record *a = *(const record *const *)left, *b = *(const record *const *)right;
    return (a->origin > b->origin) - (a->origin < b->origin);
}

/* A record of text for each process that waits, on any rank. */
static stream ask_who_waits(kernel *self)
{
    stream answers = {0};
    for (uint32_t i = 0; i < self->process_count; i++) {
        const weft_process *process = self->processes[i];
        char text[1024] = "";
        if (!process_is_local(process) || !process->behaviour->waiting ||
            !process->behaviour->waiting(process->state, text, sizeof text))
            continue;
        uint64_t *words = stream_add(&answers, 0, i, strlen(text) + 1);
        if (words)
            memcpy(words, text, whole_words(strlen(text) + 1));
        else
            kernel_out_of_memory(self);
    }
    ranks_gather(&self->ranks, &answers);
    return answers;
}

static bool explain_deadlock(kernel *self, weft_time time)
{
    stream answers = ask_who_waits(self);
    const record **waiters = calloc(self->process_count, sizeof *waiters);
    size_t count = 0;
    if (!waiters)
        kernel_out_of_memory(self);
    while (waiters && stream_size(&answers))
        waiters[count++] = stream_next(&answers);
    if (count) {
        qsort(waiters, count, sizeof *waiters, compare_waiters);
        explain(self, "deadlock at %" PRIu64 " ps: nothing is left to happen, but these still wait", time);
    }
    for (size_t i = 0; i < count && i < MOST_WAITERS_SHOWN; i++)
        explain(self, "\n  %s: %s", self->processes[waiters[i]->origin]->name, (const char *)waiters[i]->words);
    if (count > MOST_WAITERS_SHOWN)
        explain(self, "\n  and %zu more", count - MOST_WAITERS_SHOWN);
    free(waiters);
    free(answers.bytes);
    return count > 0;
}

void verdict_reach(kernel *self, bool drained, weft_time last_event, kernel_result *result)
{
    const stop_request *stop = &self->stop;
    result->outcome = WEFT_FINISHED;
    if (stop->time < WEFT_NEVER) {
        result->end = stop->time;
        result->exit_code = stop->exit_code;
        if (stop->faulted) {
            result->outcome = WEFT_FAULTED;
            explain(self, "%s, at %" PRIu64 " ps: %s", self->processes[stop->process]->name, stop->time, stop->cause);
        }
    } else if (drained) {
        result->end = weft_min(last_event, self->settings.options.until);
        if (explain_deadlock(self, result->end))
            result->outcome = WEFT_DEADLOCKED;
    } else {
        result->end = self->settings.options.until;
    }
}
