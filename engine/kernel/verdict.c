#include "verdict.h"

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

static bool explain_deadlock(kernel *self, weft_time time)
{
    size_t waiters = 0;
    for (size_t i = 0; i < self->process_count; i++) {
        const weft_process *process = self->processes[i];
        char text[1024] = "";
        if (!process->behaviour->waiting || !process->behaviour->waiting(process->state, text, sizeof text))
            continue;
        if (waiters == 0)
            explain(self, "deadlock at %" PRIu64 " ps: nothing is left to happen, but these still wait", time);
        if (waiters++ < MOST_WAITERS_SHOWN)
            explain(self, "\n  %s: %s", process->name, text);
    }
    if (waiters > MOST_WAITERS_SHOWN)
        explain(self, "\n  and %zu more", waiters - MOST_WAITERS_SHOWN);
    return waiters > 0;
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
        result->end = earlier(last_event, self->settings.options.until);
        if (explain_deadlock(self, result->end))
            result->outcome = WEFT_DEADLOCKED;
    } else {
        result->end = self->settings.options.until;
    }
}
