/* What a running process may ask of the kernel, apart from sending. A call that would break the order of events fails
 * the run. */
#include "engine/kernel/schedule/unit.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

static bool is_running(const weft_process *process, const char *action)
{
    return LIKELY(process->unit) ||
           kernel_fail(process->kernel, "%s %s outside the run; do that in its `start`", process->name, action);
}

static bool is_timely(const weft_process *process, weft_time time, const char *action)
{
    if (!is_running(process, action))
        return false;
    const unit *home = process->unit;
    return LIKELY(time >= home->now) || home->worker->layout->finished ||
           kernel_fail(process->kernel, "%s %s for %" PRIu64 " ps, but its time is already %" PRIu64 " ps",
                       process->name, action, time, home->now);
}

weft_time weft_now(const weft_process *process)
{
    return process->unit ? process->unit->now : 0;
}

void weft_wake_at(weft_process *process, weft_time time)
{
    if (!is_timely(process, time, "asked to be woken"))
        return;
    unit *home = process->unit;
    time = weft_min(time, WEFT_NEVER);
    if (home->tiled) {
        home->wake = weft_min(home->wake, time);
    } else if (UNLIKELY(!process->behaviour->wake)) {
        kernel_fail(process->kernel, "%s asked to be woken, but has no `wake` callback", process->name);
    } else if (home->one_waker) {
        home->wake = process->wake = time;
    } else {
        /* Only putting off the earliest wake-up calls for a look at the others. */
        const bool put_off = process->wake == home->wake && time > home->wake;
        home->wakes[process->member] = process->wake = time;
        home->wake = put_off ? unit_next_wake(home) : weft_min(home->wake, time);
    }
}

weft_time weft_run_ahead(weft_process *process)
{
    if (!is_running(process, "began a stretch"))
        return 0;
    unit *home = process->unit;
    const kernel_settings *settings = &process->kernel->settings;
    if (UNLIKELY(!process->behaviour->advance || home->tiled || (home->runner && home->runner != process)))
        kernel_fail(process->kernel,
                    "%s began a stretch, but has no `advance` callback, is in a tile, or is joined to a process "
                    "that has begun one",
                    process->name);
    else
        home->runner = process;
    /* Stretches come in crowds, so the last answer mostly holds and spares a division. */
    weft_time *multiple = &home->worker->next_multiple;
    if (home->now >= *multiple || home->now + settings->lookahead < *multiple)
        *multiple = (home->now / settings->lookahead + 1) * settings->lookahead;
    return weft_min(*multiple, settings->options.until);
}

weft_time weft_unwatched_until(const weft_process *process)
{
    return process->unit ? weft_min(process->kernel->settings.options.until, process->unit->watch_at) : 0;
}

weft_time weft_private_until(const weft_process *process)
{
    return weft_min(weft_now(process) + process->kernel->settings.lookahead, weft_unwatched_until(process));
}

bool weft_shares_thread(const weft_process *one, const weft_process *other)
{
    return one->unit && (!one->unit->worker->shared || one->unit->worker == other->unit->worker);
}

void weft_hint_later(const weft_process *process, weft_hinter *call, const void *state, uint64_t value)
{
    hints *ring = process->unit ? &process->unit->worker->hints : NULL;
    if (ring && ring->end - ring->first < MOST_HINTS)
        ring->all[ring->end++ % MOST_HINTS] = (hint){call, state, value};
}

bool weft_turn_is_over(const weft_process *process)
{
    return process->unit && process->unit->woken > process->id;
}

void weft_quiet_until(weft_process *process, weft_time time)
{
    if (is_running(process, "promised quiet") && process->unit->one_sender && process->sends)
        process->unit->floor = weft_max(process->unit->floor, weft_min(time, WEFT_NEVER));
}

void kernel_emit(weft_process *process, uint32_t stream_number, weft_time time, const void *data, size_t size)
{
    if (!is_timely(process, time, "wrote output"))
        return;
    uint64_t *words =
        stream_add(&process->unit->worker->records, weft_min(time, WEFT_NEVER), process->id, sizeof *words + size);
    if (!words) {
        kernel_out_of_memory(process->kernel);
        return;
    }
    words[whole_words(size) / sizeof *words] = 0;
    words[0] = stream_number;
    memcpy(words + 1, data, size);
}

void weft_print(weft_process *process, weft_time time, const char *text, size_t size)
{
    for (size_t done = 0; done < size; done += WEFT_PACKET_LIMIT)
        kernel_emit(process, KERNEL_CONSOLE, time, text + done,
                    size - done < WEFT_PACKET_LIMIT ? size - done : WEFT_PACKET_LIMIT);
}

void weft_stop(weft_process *process, weft_time time, int32_t exit_code)
{
    if (is_timely(process, time, "asked for a stop"))
        kernel_stop(process->kernel, &(stop_request){.time = time, .process = process->id, .exit_code = exit_code});
}

void weft_fault(weft_process *process, weft_time time, const char *format, ...)
{
    if (!is_timely(process, time, "reported a fault"))
        return;
    stop_request request = {.time = time, .process = process->id, .faulted = true};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(request.cause, sizeof request.cause, format, arguments);
    va_end(arguments);
    kernel_stop(process->kernel, &request);
}

void weft_digest(weft_process *process, uint64_t value)
{
    if (is_running(process, "added to the digest"))
        process->unit->worker->tally.digest += weft_hash(weft_hash(UINT64_MAX, process->id), value);
}

void weft_active(weft_process *process, weft_time time)
{
    if (!is_running(process, "was active"))
        return;
    tally *counts = &process->unit->worker->tally;
    counts->last_event = weft_max(counts->last_event, time);
}
