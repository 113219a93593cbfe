/* How runs end, and what the kernel refuses: two processes that bounce a ball. */
#include "engine/kernel/kernel.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

enum { LATENCY = 5000, LOOKAHEAD = 100000 };
#define SECOND UINT64_C(1000000000000)

typedef struct player {
    weft_process *process;
    weft_link *out;
    weft_time serve_at, delay, stop_at, interrupt_at, last_seen;
    uint32_t returns, watched;
    bool faults, waits;
} player;

static kernel *engine;
static player left, right;

static bool start(void *state)
{
    const player *self = state;
    weft_wake_at(self->process, self->serve_at);
    return true;
}

static void hit(void *state, weft_time now)
{
    player *self = state;
    self->last_seen = now;
    if (now == self->stop_at && self->faults)
        weft_fault(self->process, now, "lost the %s", "ball");
    else if (now == self->stop_at)
        weft_stop(self->process, now, 7);
    if (now == self->interrupt_at)
        kernel_interrupt(engine);
    if (self->returns) {
        self->returns--;
        weft_send(self->out, now + self->delay, 0);
    }
}

static void receive(void *state, const weft_packet *packet)
{
    hit(state, packet->time);
}

static bool waiting(const void *state, char *text, size_t size)
{
    snprintf(text, size, "for the ball");
    return ((const player *)state)->waits;
}

static void set_up(void)
{
    static const weft_behaviour behaviour = {.start = start, .wake = hit, .waiting = waiting};
    engine = kernel_create();
    left = (player){.delay = LATENCY, .stop_at = WEFT_NEVER, .interrupt_at = WEFT_NEVER, .returns = UINT32_MAX};
    right = left;
    right.serve_at = WEFT_NEVER;
    left.process = kernel_add_process(engine, "left", NULL, &behaviour, &left);
    right.process = kernel_add_process(engine, "right", NULL, &behaviour, &right);
    left.out = weft_link_add(left.process, right.process, LATENCY, receive, &right, 0);
    right.out = weft_link_add(right.process, left.process, LATENCY, receive, &left, 0);
}

static void tear_down(void)
{
    kernel_destroy(engine);
}

static kernel_result play(weft_time until)
{
    return kernel_run(
        engine, &(kernel_settings){.period = 1000, .lookahead = LOOKAHEAD, .options = {.until = until, .workers = 2}});
}

static void assert_error_has(const char *text)
{
    cr_assert_not_null(kernel_error(engine));
    cr_assert_not_null(strstr(kernel_error(engine), text), "%s", kernel_error(engine));
}

TestSuite(run, .init = set_up, .fini = tear_down);

Test(run, ten_idle_seconds_take_a_few_rounds)
{
    left.serve_at = 10 * SECOND;
    left.returns = right.returns = 1;
    const kernel_result result = play(0);
    cr_assert_eq(result.outcome, WEFT_FINISHED);
    cr_assert_eq(result.end, 10 * SECOND + 2 * LATENCY);
    cr_assert_lt(result.rounds, 30);
    cr_assert_lt(result.null_messages, 100000, "creeping there would take two billion");
}

Test(run, events_at_until_do_not_happen)
{
    cr_assert_eq(play(4 * LATENCY).end, 4 * LATENCY);
    cr_assert_eq(left.last_seen, 2 * LATENCY);
    cr_assert_eq(right.last_seen, 3 * LATENCY);
}

Test(run, a_stop_takes_effect_a_lookahead_later)
{
    right.stop_at = 3 * LATENCY;
    const kernel_result result = play(0);
    cr_assert_eq(result.outcome, WEFT_FINISHED);
    cr_assert_eq(result.end, 3 * LATENCY);
    cr_assert_eq(result.exit_code, 7);
    cr_assert_eq(left.last_seen, 2 * LATENCY + LOOKAHEAD);
}

Test(run, a_fault_names_its_process)
{
    right.stop_at = LATENCY;
    right.faults = true;
    cr_assert_eq(play(0).outcome, WEFT_FAULTED);
    assert_error_has("right, at 5000 ps: lost the ball");
}

Test(run, a_deadlock_says_who_waits)
{
    right.returns = 1;
    left.waits = true;
    const kernel_result result = play(SECOND);
    cr_assert_eq(result.outcome, WEFT_DEADLOCKED);
    cr_assert_eq(result.end, 3 * LATENCY);
    assert_error_has("left: for the ball");
    cr_assert_null(strstr(kernel_error(engine), "right"));
}

Test(run, an_interruption_ends_an_endless_run)
{
    left.interrupt_at = 10 * LATENCY;
    const kernel_result result = play(0);
    cr_assert_eq(result.outcome, WEFT_INTERRUPTED);
    cr_assert_geq(result.end, 10 * LATENCY);
}

Test(run, sending_earlier_than_the_link_allows_is_an_error)
{
    right.delay = LATENCY - 1;
    cr_assert_eq(play(0).outcome, WEFT_FAILED);
    assert_error_has("right sent a packet to left too early");
}

static bool promise_as_a_tile(void *state)
{
    weft_tile_promise(((const player *)state)->process, LATENCY);
    return true;
}

Test(run, only_a_stepping_tile_may_promise_for_one)
{
    static const weft_behaviour behaviour = {.start = promise_as_a_tile};
    player third = {0};
    third.process = kernel_add_process(engine, "third", NULL, &behaviour, &third);
    cr_assert_eq(play(SECOND).outcome, WEFT_FAILED);
    assert_error_has("third called weft_tile_promise() outside");
}

Test(run, time_has_a_limit)
{
    left.delay = WEFT_NEVER;
    cr_assert_eq(play(0).outcome, WEFT_FAILED);
    assert_error_has("53 simulated days");
}

Test(run, a_link_needs_a_latency)
{
    cr_assert_null(weft_link_add(left.process, right.process, 0, receive, &right, 0));
    cr_assert_eq(play(0).outcome, WEFT_FAILED);
    assert_error_has("the link from left to right");
}

static weft_time count_watch(void *context, weft_time now)
{
    ((player *)context)->watched++;
    return (now / 25000 + 1) * 25000;
}

/* Left acts at 0, 10, ... 90 ns: in four periods of 25 ns. One more call ends the run. */
Test(run, a_watcher_is_called_once_in_each_active_period)
{
    weft_process_watch(left.process, 0, count_watch, &left);
    left.returns = 9;
    cr_assert_eq(play(0).end, 90000);
    cr_assert_eq(left.watched, 5);
}
