#include "tests/components/memory/script.h"

/* The sources are two msip bits, at 0x2000000 and 0x2000004, and a timer. */
static const char *console_of(const char *steps)
{
    return run_script(
               text_of(
                   "  clint: {type: clint, bus: xbar, harts: 2}\n"
                   "  timer: {type: timer, bus: xbar, base: 0x3000000}\n"
                   "  plic: {type: plic, bus: xbar, base: 0, sources: 40, contexts: 2, \"source[1]\": "
                   "\"clint.software[0]\","
                   " \"source[33]\": \"clint.software[1]\", \"source[2]\": \"timer.irq[0]\"}\n"
                   "  a: {type: script, bus: xbar, dates: off, irq: [\"plic.irq[0]\", \"plic.irq[1]\"], steps: [%s]}\n",
                   steps))
        .console;
}

Test(plic, claims_by_priority_and_raises_again_on_completion)
{
    cr_assert_str_eq(
        console_of("[0, write, 4, 4, 1], [1, write, 132, 4, 2], [2, write, 0x2080, 8, 0x200000002],"
                   " [20, write, 0x2000000, 4, 1], [21, write, 0x2000004, 4, 1], [40, read, 0x1000, 8],"
                   " [60, read, 0x200004], [80, read, 0x201004], [100, read, 0x201004], [120, read, 0x201004],"
                   " [140, write, 0x2000004], [160, write, 0x201004, 4, 33], [180, read, 0x1004],"
                   " [200, write, 0x201004, 4, 1]"),
        "a irq1 high\na read 0x200000002\na read 0x0\na read 0x21\na irq1 low\na read 0x1\na read 0x0\n"
        "a read 0x0\na irq1 high\n");
}

Test(plic, masks_by_threshold_and_remembers_a_pulse)
{
    cr_assert_str_eq(console_of("[0, write, 4, 4, 3], [1, write, 0x2000, 4, 2], [2, write, 0x200000, 4, 3],"
                                " [20, write, 0x2000000, 4, 1], [40, write, 0x2000000], [60, read, 0x200000],"
                                " [80, write, 0x200000, 4, 2], [100, read, 0x200004], [120, write, 0x200004, 4, 1]"),
                     "a read 0x3\na irq0 high\na irq0 low\na read 0x1\n");
}

Test(plic, passes_an_announcement_on)
{
    /* The timer expires at 25 + 500, and the PLIC takes 2 cycles. */
    cr_assert_str_eq(console_of("[0, write, 8, 4, 1], [1, write, 0x2000, 4, 4], [20, write, 0x3000008, 4, 500],"
                                " [100, read, 0x200004], [600, read, 0x200004]"),
                     "a irq0 from 527\na read 0x0\na irq0 low\na read 0x2\n");
}

Test(plic, a_narrow_write_completes_and_claims_nothing)
{
    /* Both sources are pending. 33 is claimed, falls and is completed by one byte, which leaves 1 to claim. */
    cr_assert_str_eq(console_of("[0, write, 4, 4, 1], [1, write, 132, 4, 2], [2, write, 0x2000, 8, 0x200000002],"
                                " [20, write, 0x2000000, 4, 1], [21, write, 0x2000004, 4, 1], [40, read, 0x200004],"
                                " [60, write, 0x2000004], [80, write, 0x200004, 1, 33], [100, read, 0x200004]"),
                     "a irq0 high\na read 0x21\na irq0 low\na read 0x1\n");
}

Test(plic, the_lower_source_wins_a_tie)
{
    cr_assert_str_eq(console_of("[0, write, 4, 4, 2], [1, write, 132, 4, 2], [2, write, 0x2000, 8, 0x200000002],"
                                " [20, write, 0x2000004, 4, 1], [21, write, 0x2000000, 4, 1], [40, read, 0x200004],"
                                " [60, read, 0x200004]"),
                     "a irq0 high\na read 0x1\na irq0 low\na read 0x21\n");
}

Test(plic, ignores_a_completion_by_a_context_that_has_not_enabled_the_source)
{
    cr_assert_str_eq(console_of("[0, write, 4, 4, 1], [1, write, 0x2000, 4, 2], [20, write, 0x2000000, 4, 1],"
                                " [40, read, 0x200004], [60, write, 0x201004, 4, 1], [80, read, 0x1000],"
                                " [100, write, 0x200004, 4, 1], [120, read, 0x1000]"),
                     "a irq0 high\na irq0 low\na read 0x1\na read 0x0\na irq0 high\na read 0x2\n");
}

Test(plic, refuses_a_line_on_source_0)
{
    for (const char *const *line = WORDS("source: uart.irq", "source: [uart.irq]", "'source[0]': uart.irq"); *line;
         line++)
        assert_contains(
            script_refusal(text_of("  uart: {type: uart, bus: xbar}\n  plic: {type: plic, bus: xbar, %s}\n", *line)),
            "source 0 never interrupts");
}
