/* A request reaches its device after 5 cycles and is answered 6 later. An interrupt line takes 2. */
#include "tests/components/memory/script.h"

#define TIMER "  timer: {type: timer, bus: xbar, base: 0, channels: 2}\n"

Test(timer, announces_each_expiry_and_keeps_its_phase)
{
    const run_result run =
        run_script(TIMER "  a: {type: script, bus: xbar, irq: [\"timer.irq[0]\", \"timer.irq[1]\"], steps: ["
                         "[0, write, 0x28, 4, 100], [50, read, 0x2c], [60, write, 0x2c],"
                         " [120, read, 0x2c], [140, write, 0x2c], [450, write, 0x2c],"
                         " [460, read, 0x30, 8], [470, read, 0x38], [480, write, 0x28], [490, read, 0x20]]}\n");
    cr_assert_str_eq(run.console,
                     "7 a irq1 from 105\n61 a read 0x0\n131 a read 0x1\n147 a irq1 from 205\n"
                     "457 a irq1 from 505\n471 a read 0x1f9\n481 a read 0x2\n487 a irq1 low\n501 a read 0x1ef\n");
    cr_assert_eq(integer_at(run.json, "result/components/timer/missed"), 2);
}

Test(timer, parts_take_consecutive_channels)
{
    const run_result run =
        run_script("  timer: {type: timer, count: 2, bus: xbar, base: 0, channels: 2, parts: 2, part: \"${index}\"}\n"
                   "  a: {type: script, bus: xbar, irq: [\"timer[0].irq[1]\", \"timer[1].irq[1]\"],"
                   " steps: [[0, write, 0x68, 4, 100], [10, write, 0x28, 4, 100]]}\n");
    cr_assert_str_eq(run.console, "7 a irq1 from 105\n17 a irq0 from 115\n");
}

Test(interrupt, an_output_feeds_many_inputs_but_an_input_has_one_driver)
{
    const run_result run = run_script(TIMER "  a: {type: script, bus: xbar, irq: [\"timer.irq[0]\", \"timer.irq[0]\"],"
                                            " steps: [[0, write, 8, 4, 1]]}\n");
    cr_assert_str_eq(run.console, "7 a irq0 high\n7 a irq1 high\n");
    assert_contains(
        script_refusal("  timer: {type: timer, bus: xbar, base: 0, channels: 2, irq: [\"a.irq[0]\", \"a.irq[0]\"]}\n"
                       "  a: {type: script, bus: xbar}\n"),
        "already");
    assert_contains(script_refusal(TIMER "  a: {type: script, bus: xbar, irq: [\"timer.irq[2]\"]}\n"), "no line 2");
}

#define CLINT "  clint: {type: clint, bus: xbar, base: 0, harts: 4096}\n"

Test(clint, counts_at_its_timebase_and_announces_the_match)
{
    const run_result run = run_script(CLINT "  a: {type: script, bus: xbar, irq: [\"clint.timer[1]\"], steps: ["
                                            "[250, read, 0xbff8, 8], [300, write, 0x4008, 4, 9], [310, write, 0x400c],"
                                            " [400, write, 0xbff8, 8, 8], [600, write, 0x4008, 8, 0xfffffffffffffffe],"
                                            " [700, write, 0x4008, 8, 0]]}\n");
    cr_assert_str_eq(run.console,
                     "261 a read 0x2\n317 a irq0 from 900\n407 a irq0 from 500\n607 a irq0 low\n707 a irq0 high\n");
}

Test(clint, serves_the_last_of_4096_harts_without_touching_mtime)
{
    const run_result run = run_script(
        CLINT "  a: {type: script, bus: xbar, irq: [\"clint.software[4095]\", \"clint.timer[4095]\"], steps: ["
              "[0, write, 0x3ffc, 4, 3], [10, add, 0x3ffc, 4, 1], [30, write, 0xc000, 8, 7], [100, read, 0xbff8]]}\n");
    cr_assert_str_eq(run.console, "7 a irq0 high\n17 a irq0 low\n21 a add 0x1\n37 a irq1 from 700\n111 a read 0x1\n");
}

Test(clint, ignores_harts_that_it_lacks_and_refuses_too_many)
{
    const run_result run = run_script("  clint: {type: clint, bus: xbar, base: 0}\n"
                                      "  a: {type: script, bus: xbar, steps: [[0, write, 4, 4, 1], [10, read, 4],"
                                      " [20, read, 0xc000], [30, lr, 0]]}\n");
    cr_assert_str_eq(run.console, "21 a read 0x0\n31 a read 0x0\n41 a lr refused\n");
    assert_contains(script_refusal("  clint: {type: clint, bus: xbar, harts: 4, parts: 1025}\n"), "4096 harts");
}
