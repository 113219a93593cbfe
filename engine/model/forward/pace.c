/* Changes of pace. The cores park, the run is cut again and again until all is at rest, and then they go on together.
 */
#include "engine/model/private.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* In cycles: the first wait for rest, which grows by a quarter each time, and the last. */
enum { FIRST_WAIT = 32, LAST_WAIT = 1 << 22 };
/* A checkpoint at a given time does not park the cores, and so moves no event, unless rest takes longer than this. */
enum { LAST_UNPARKED_WAIT = 1 << 14 };
/* Time to come to rest before a span opens. */
enum { SPAN_MARGIN = 2000 };

static weft_time cycles(const weft_simulation *simulation, uint64_t count)
{
    const weft_time period = simulation->root->period;
    return count < WEFT_NEVER / period ? count * period : WEFT_NEVER;
}

bool pace_may_change(const weft_simulation *simulation)
{
    const forward_book *book = &simulation->forward;
    return book->fast || book->phase != FORWARD_TIMED;
}

weft_time pace_deadline(const weft_simulation *simulation)
{
    const forward_book *book = &simulation->forward;
    const weft_time opens = regions_next_opening(&(book->served ? book->served : simulation)->regions);
    const weft_time lead = cycles(simulation, weft_max(book->warm, SPAN_MARGIN));
    return opens < WEFT_NEVER ? opens - weft_min(opens, lead) : WEFT_NEVER;
}

static void enter(weft_simulation *simulation, forward_phase phase, weft_time time, kernel_cuts *cuts)
{
    forward_book *book = &simulation->forward;
    const bool parks = phase != FORWARD_TIMED && phase != FORWARD_SEEKING;
    const bool fast =
        phase == FORWARD_ARRIVING ? book->pace.fast : phase == FORWARD_SEEKING && !(book->served && book->reach_model);
    book->phase = phase;
    book->pace =
        (weft_pace){.fast = fast, .seeks = phase == FORWARD_SEEKING || phase == FORWARD_ARRIVING, .parks = parks};
    book->has_been_timed |= !fast;
    book->has_opened = regions_any_open(&simulation->regions);
    book->wait = FIRST_WAIT;
    book->limit.runner = NULL;
    book->scouted = !book->warm;
    book->deadline = phase == FORWARD_SEEKING ? pace_deadline(simulation) : WEFT_NEVER;
    book->due = phase == FORWARD_OVER    ? time
                : parks                  ? time + cycles(simulation, FIRST_WAIT)
                : phase == FORWARD_TIMED ? WEFT_NEVER
                : book->scouted          ? weft_max(time, weft_min(book->deadline, book->save_at))
                                         : time;
    cuts->in_order = book->pace.seeks;
    cuts->insists = parks;
}

void pace_begin(weft_simulation *simulation, forward_phase phase, kernel_cuts *cuts)
{
    enter(simulation, phase, simulation->forward.origin, cuts);
}

static bool change(weft_simulation *simulation, forward_phase phase, weft_time time)
{
    enter(simulation, phase, time, kernel_cuts_of(simulation->kernel));
    for (const weft_runner *each = simulation->forward.runners; each; each = each->next)
        each->change(each->context, simulation->forward.pace, time);
    return !simulation->failed;
}

void weft_runner_arrive(weft_runner *runner, const weft_process *process, uint64_t retired)
{
    forward_book *book = &runner->simulation->forward;
    if (book->rehearsal) {
        *book->rehearsal = (forward_place){runner, retired};
        _exit(0);
    }
    if (book->phase != FORWARD_SEEKING)
        return;
    book->due = book->deadline = weft_min(book->deadline, weft_now(process) + 1);
    kernel_cuts_of(runner->simulation->kernel)->insists = true;
}

/* Where the next region opens is known only by going there. A forked copy does that, and its run ends with it. */
static bool scout(weft_simulation *simulation, weft_time time)
{
    forward_book *book = &simulation->forward;
    book->scouted = true;
    book->due = weft_max(time, weft_min(book->deadline, book->save_at));
    forward_place *answer = mmap(NULL, sizeof *answer, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (answer == MAP_FAILED)
        return out_of_memory(simulation);
    const pid_t copy = fork();
    if (copy == 0) {
        book->rehearsal = answer;
        simulation->observer_count = 0;
        simulation->regions.listeners = NULL;
        return true;
    }
    if (copy < 0)
        model_fail(simulation, NULL, "cannot look ahead for the next region: %s", strerror(errno));
    while (copy > 0 && waitpid(copy, NULL, 0) < 0 && errno == EINTR)
        kill(copy, kernel_is_interrupted(simulation->kernel) ? SIGKILL : 0);
    book->limit = (forward_place){answer->runner, answer->retired - weft_min(answer->retired, book->warm)};
    munmap(answer, sizeof *answer);
    return copy > 0;
}

/* Makes the memories hold all that software has stored. */
static void update_memory(weft_simulation *simulation)
{
    forward_book *book = &simulation->forward;
    if (!book->pace.fast)
        state_flush(simulation);
    else if (book->close_flat)
        book->close_flat(book->flat, true);
}

static bool save(weft_simulation *simulation, weft_time time, bool at_region)
{
    forward_book *served = &simulation->forward.served->forward;
    update_memory(simulation);
    served->state.time = time;
    served->state.at_region = at_region;
    kernel_end_at_cut(simulation->kernel, time);
    return served->saved = state_save(simulation, &served->state);
}

/* False once it has waited for so long. */
static bool wait_more(weft_simulation *simulation, weft_time time, uint64_t longest)
{
    forward_book *book = &simulation->forward;
    book->wait += book->wait / 4;
    book->due = time + cycles(simulation, book->wait);
    return book->wait < longest;
}

static bool seek(weft_simulation *simulation, weft_time time)
{
    forward_book *book = &simulation->forward;
    if (book->rehearsal)
        _exit(0);
    if (time >= book->deadline) {
        book->save_at = WEFT_NEVER;
        return change(simulation, FORWARD_ARRIVING, time);
    }
    if (!book->scouted)
        return scout(simulation, time);
    if (book->pace.fast && !state_restless(simulation, true))
        return save(simulation, time, false);
    if (!book->pace.fast || !wait_more(simulation, time, LAST_UNPARKED_WAIT))
        return change(simulation, FORWARD_ARRIVING, time);
    book->due = weft_min(book->due, book->deadline);
    return true;
}

static bool arrive(weft_simulation *simulation, weft_time time)
{
    forward_book *book = &simulation->forward;
    const char *restless = state_restless(simulation, book->served != NULL);
    if (restless)
        return wait_more(simulation, time, LAST_WAIT) ||
               model_fail(simulation, NULL,
                          "the cores have stopped, but \"%s\" does not come to rest; if it has a wake-up for a later "
                          "time, it must declare that process as the `timer` of its state",
                          restless);
    if (book->served)
        return save(simulation, time, book->save_at == WEFT_NEVER);
    update_memory(simulation);
    return change(simulation, FORWARD_TIMED, time);
}

static bool leave(weft_simulation *simulation, weft_time time)
{
    const char *restless = state_restless(simulation, true);
    if (regions_any_open(&simulation->regions) || pace_deadline(simulation) <= time)
        return change(simulation, FORWARD_TIMED, time);
    if (!restless) {
        update_memory(simulation);
        return change(simulation, FORWARD_SEEKING, time);
    }
    if (wait_more(simulation, time, LAST_WAIT))
        return true;
    weft_warn(simulation->root, "\"%s\" did not come to rest after a region, so the rest of the run is timed",
              restless);
    simulation->forward.fast = false;
    return change(simulation, FORWARD_TIMED, time);
}

static bool may_leave(weft_simulation *simulation, weft_time time)
{
    const forward_book *book = &simulation->forward;
    for (const weft_runner *each = book->runners; each; each = each->next)
        if (!each->change)
            return false;
    return book->fast && book->has_opened && !regions_any_open(&simulation->regions) &&
           kernel_stop_time(simulation->kernel) == WEFT_NEVER &&
           pace_deadline(simulation) > time + cycles(simulation, SPAN_MARGIN);
}

bool pace_cut(weft_simulation *simulation, weft_time time)
{
    forward_book *book = &simulation->forward;
    if (book->phase == FORWARD_TIMED && may_leave(simulation, time))
        return change(simulation, FORWARD_LEAVING, time);
    if (time < book->due)
        return true;
    switch (book->phase) {
    case FORWARD_SEEKING:
        return seek(simulation, time);
    case FORWARD_ARRIVING:
        return arrive(simulation, time);
    case FORWARD_LEAVING:
        return leave(simulation, time);
    default:
        kernel_end_at_cut(simulation->kernel, time);
        return true;
    }
}
