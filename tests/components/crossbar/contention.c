/* Cases worked by hand from the rules in docs/crossbar.md, for both models. Unless a case says otherwise, a path
 * takes 5 cycles, a word is 4 bytes, a FIFO holds 8 words and a target takes 20 cycles. */
#include "tests/engine/fabric/actors.h"
#include "tests/support/support.h"

static const char *const models[] = {"tlmt", "cycle"};

typedef struct scene {
    const char *xbar, *target, *second_target; /* further keys, each after a comma */
    const char *a, *b, *c;                     /* requests */
} scene;

static const char *or_nothing(const char *text)
{
    return text ? text : "";
}

static run_result play(const scene *given, const char *model)
{
    const char *yaml =
        text_of("clock: 1GHz\ncomponents:\n"
                "  xbar: {type: crossbar, model: %s%s}\n"
                "  m: {type: store, bus: xbar%s}\n"
                "  n: {type: store, bus: xbar, base: 0x1000%s}\n"
                "  a: {type: script, bus: xbar, requests: [%s]}\n"
                "  b: {type: script, bus: xbar, requests: [%s]}\n"
                "  c: {type: script, bus: xbar, requests: [%s]}\n",
                model, or_nothing(given->xbar), or_nothing(given->target), or_nothing(given->second_target),
                or_nothing(given->a), or_nothing(given->b), or_nothing(given->c));
    return run_simulation(load_yaml(yaml, actors, NULL), NULL);
}

static void expect(scene given, const char *console)
{
    for (size_t i = 0; i < 2; i++) {
        const run_result run = play(&given, models[i]);
        cr_assert_eq(run.outcome, WEFT_FINISHED, "%s", weft_error(run.simulation));
        cr_assert_str_eq(run.console, console, "%s gives\n%sand not\n%s", models[i], run.console, console);
    }
}

Test(contention, a_lone_transaction_takes_both_paths_the_target_and_its_words)
{
    expect((scene){.a = "[0, read, 0], [100, read, 0, 32], [200, write, 0, 32], [300, add, 0, 8]"},
           "a#0 30\na#1 137\na#2 237\na#3 332\n");
    expect((scene){.xbar = ", request_latency: 1, response_latency: 1, width: 16",
                   .target = ", latency: 0",
                   .a = "[0, read, 0], [100, read, 0, 33]"},
           "a#0 2\na#1 104\n");
}

Test(contention, the_bound_of_a_lone_transaction_is_exact)
{
    const run_result run = play(&(scene){.a = "[0, read, 0, 32], [100, write, 0, 32], [200, add, 0, 8]"}, "tlmt");
    cr_assert_eq(integer_at(run.json, "result/components/a/beyond_bound"), 0);
}

Test(contention, requests_are_served_in_order_of_arrival)
{
    expect((scene){.a = "[2, read, 0]", .b = "[1, read, 0]", .c = "[0, read, 0]"}, "c#0 30\nb#0 50\na#0 70\n");
}

Test(contention, ties_go_round_robin)
{
    /* After b comes c, then a and b. After that b, c again precedes a. */
    expect((scene){.a = "[100, read, 0], [200, read, 0]",
                   .b = "[0, read, 0], [100, read, 0]",
                   .c = "[100, read, 0], [200, read, 0]"},
           "b#0 30\nc#0 130\na#0 150\nb#1 170\nc#1 230\na#1 250\n");
}

Test(contention, a_tie_behind_a_queue_follows_the_last_in_the_queue)
{
    expect((scene){.a = "[2, read, 0]", .b = "[1, read, 0]", .c = "[0, read, 0], [2, read, 0]"},
           "c#0 30\nb#0 50\nc#1 70\na#0 90\n");
}

Test(contention, targets_work_side_by_side)
{
    expect((scene){.a = "[0, read, 0]", .b = "[0, read, 0x1000]"}, "a#0 30\nb#0 30\n");
}

Test(contention, a_shallow_response_fifo_holds_the_target)
{
    /* a's line is ready at 25, and its last word enters the FIFO at 25 + 8 - depth; b starts then. */
    scene lines = {.a = "[0, read, 0, 32]", .b = "[0, read, 0, 32]"};
    expect(lines, "a#0 37\nb#0 57\n");
    lines.xbar = ", fifo_depth: 4";
    expect(lines, "a#0 37\nb#0 61\n");
    lines.xbar = ", fifo_depth: 1";
    expect(lines, "a#0 37\nb#0 64\n");
}

Test(contention, a_shallow_request_fifo_holds_the_switch)
{
    /* The target is free at 25, when 8 - depth of b's words have yet to cross. */
    scene write = {.a = "[0, read, 0]", .b = "[0, write, 0, 32]"};
    expect(write, "a#0 30\nb#0 50\n");
    write.xbar = ", fifo_depth: 2";
    expect(write, "a#0 30\nb#0 56\n");
}

Test(contention, a_fast_target_is_limited_by_its_one_word_a_cycle)
{
    expect((scene){.target = ", latency: 1", .a = "[0, read, 0, 32]", .b = "[0, read, 0, 32]", .c = "[0, read, 0]"},
           "a#0 18\nb#0 26\nc#0 27\n");
}

Test(contention, an_initiators_requests_leave_one_word_a_cycle)
{
    /* The read leaves at 8, after the write's words. */
    expect((scene){.a = "[0, write, 0, 32], [0, read, 0x1000]"}, "a#0 37\na#1 38\n");
}

Test(contention, responses_conflict_at_the_initiator)
{
    /* The second line's first word comes at 31, and waits for the first line's last at 37. */
    expect((scene){.a = "[0, read, 0, 32], [0, read, 0x1000, 32]"}, "a#0 37\na#1 45\n");
    /* Both first words come at 30: the target that was connected first wins. */
    expect((scene){.target = ", latency: 19", .a = "[0, read, 0x1000, 32], [0, read, 0, 32]"}, "a#1 37\na#0 45\n");
}

Test(contention, a_target_that_defers_takes_a_request_every_cycle)
{
    expect((scene){.target = ", answers: deferred", .a = "[0, read, 0]", .b = "[0, read, 0]"}, "a#0 30\nb#0 31\n");
}

Test(contention, a_target_on_another_clock_answers_on_the_crossbars_edge)
{
    /* 3 cycles of 2.5 ns are 7.5 of the crossbar's. */
    expect((scene){.target = ", clock: 400MHz, latency: 3", .a = "[0, read, 0]", .b = "[0, read, 0]"},
           "a#0 18\nb#0 26\n");
}

Test(contention, an_invalidation_follows_the_fill_before_it)
{
    /* The write starts at 25, and its invalidation takes the target's latency and the path. */
    expect((scene){.target = ", coherent: on", .a = "[0, read, 0, 32]", .b = "[1, write, 0]"},
           "a#0 37\na invalidated 50\nb#0 50\n");
}

Test(contention, waiting_and_utilisation_are_counted_at_each_target)
{
    const scene three = {.a = "[0, read, 0, 32]", .b = "[0, write, 0, 8]", .c = "[0, read, 0], [70, read, 0x1000]"};
    for (size_t i = 0; i < 2; i++) {
        const json_t *xbar = json_at(play(&three, models[i]).json, "result/components/xbar");
        /* They start at 5, 25 and 45, and alone would have at 5, 6 and 5. The run ends at 100. */
        cr_assert_eq(integer_at(xbar, "target_wait_cycles/m"), 19 + 40);
        cr_assert_eq(integer_at(xbar, "wait_max"), 40);
        cr_assert_eq(integer_at(xbar, "target_busy_cycles/m"), 60);
        cr_assert_eq(integer_at(xbar, "target_requests/n"), 1);
        cr_assert_eq(integer_at(xbar, "words"), 9 + 3 + 2 + 2);
        cr_assert_float_eq(real_at(xbar, "utilisation"), 0.6, 1e-9);
    }
}

Test(contention, a_target_that_never_answers_is_named_in_the_deadlock)
{
    for (size_t i = 0; i < 2; i++) {
        const run_result run =
            play(&(scene){.target = ", answers: never", .a = "[0, read, 0], [1, read, 0]"}, models[i]);
        cr_assert_eq(run.outcome, WEFT_DEADLOCKED);
        assert_contains(weft_error(run.simulation), "waits for m to answer 2 requests");
    }
}
