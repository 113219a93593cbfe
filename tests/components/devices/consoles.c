#include "tests/components/memory/script.h"

#include <string.h>

#define TTY "  tty: {type: tty, bus: xbar, base: 0, terminals: 2}\n  end: {type: finisher, bus: xbar}\n"

/* The steps that type `text`, a character every ten cycles. */
static const char *typing(int cycle, int address, const char *text)
{
    const char *steps = "";
    for (; *text; text++, cycle += 10)
        steps = text_of("%s[%d, write, %d, 4, %d], ", steps, cycle, address, *text);
    return steps;
}

Test(tty, keeps_lines_apart_and_prints_unfinished_ones_at_the_end)
{
    const run_result run = run_script(text_of(TTY "  a: {type: script, bus: xbar, steps: [%s]}\n"
                                                  "  b: {type: script, bus: xbar, steps: [%s]}\n",
                                              typing(0, 0, "longer\nrest"), typing(5, 4, "hi\nho\nend")));
    cr_assert_str_eq(run.console, "hi\nho\nlonger\nrest\nend\n");
}

Test(tty, cuts_a_line_exactly_where_the_run_stops)
{
    const char *text = "0123456789012345678901234567890123456789012345678901234567\nabcdef\ng\nh\n";
    const run_result run =
        run_script(text_of(TTY "  a: {type: script, bus: xbar, steps: [%s]}\n"
                               "  b: {type: script, bus: xbar, steps: [[615, write, 0x100000, 4, 0x73333]]}\n",
                           typing(0, 0, text)));
    cr_assert_str_eq(run.console, text_of("%.62s\n", text));
    cr_assert_eq(weft_exit_code(run.simulation), 7);
}

Test(tty, breaks_an_endless_line)
{
    const run_result run = run_script(TTY "  a: {type: script, bus: xbar, steps: [{count: 4100, index: i,"
                                          " cycle: \"${i}\", action: write, address: 0, value: 120}]}\n");
    cr_assert_eq(strcspn(run.console, "\n"), 4096);
    cr_assert_str_eq(run.console + 4096, "\nxxxx\n");
}

Test(finisher, passes_on_0x5555_and_ignores_other_values)
{
    const run_result run = run_script(TTY "  a: {type: script, bus: xbar, steps: [[0, write, 0x100000, 4, 1],"
                                          " [20, write, 0x100000, 4, 0x5555], [900, read, 0]]}\n");
    cr_assert_eq(weft_exit_code(run.simulation), 0);
    cr_assert_eq(weft_end_time(run.simulation), 25000);
}

Test(uart, sends_only_while_the_divisor_is_not_selected)
{
    const run_result run =
        run_script("  uart: {type: uart, bus: xbar, base: 0}\n"
                   "  a: {type: script, bus: xbar, dates: off, steps: [[0, write, 3, 1, 0x80],"
                   " [10, write, 0, 1, 65], [20, read, 0, 1], [40, write, 3, 1, 3], [50, write, 0, 1, 66],"
                   " [60, read, 5, 1], [70, write, 7, 1, 9], [80, read, 7, 1], [90, read, 3, 1]]}\n");
    cr_assert_str_eq(run.console, "a read 0x41\nBa read 0x60\na read 0x9\na read 0x3\n");
}

Test(uart, interrupts_for_input_and_for_an_empty_transmitter)
{
    const run_result run = run_script(text_of(
        "  uart: {type: uart, bus: xbar, base: 0, input: %s}\n"
        "  a: {type: script, bus: xbar, dates: off, irq: [uart.irq], steps: [[0, read, 5, 1], [20, write, 1, 1, 3],"
        " [40, read, 2, 1], [60, read, 0, 1], [80, read, 2, 1], [100, read, 2, 1]]}\n",
        temp_file("input", "Z")));
    cr_assert_str_eq(run.console,
                     "a read 0x61\na irq0 high\na read 0x4\na read 0x5a\na irq0 low\na read 0x2\na read 0x1\n");
}

static const char *uart_console(const char *steps)
{
    return run_script(text_of("  uart: {type: uart, bus: xbar, base: 0, input: %s}\n"
                              "  a: {type: script, bus: xbar, dates: off, irq: [uart.irq], steps: [%s]}\n",
                              temp_file("input", "Z"), steps))
        .console;
}

Test(uart, loops_bytes_and_modem_lines_back)
{
    /* RTS and OUT2 come back as CTS and DCD, and DSR has changed. The second byte overruns the first. */
    cr_expect_str_eq(
        uart_console("[0, write, 4, 1, 0x1a], [20, read, 6, 1], [40, read, 6, 1], [60, read, 5, 1],"
                     " [80, write, 0, 1, 65], [100, write, 0, 1, 66], [120, read, 5, 1], [140, read, 0, 1],"
                     " [160, read, 5, 1], [180, write, 4, 1, 0], [200, read, 0, 1]"),
        "a read 0x92\na read 0x90\na read 0x60\na read 0x63\na read 0x42\na read 0x60\na read 0x5a\n");
    cr_expect_str_eq(
        uart_console("[0, write, 4, 1, 0x10], [10, write, 2, 1, 1], [20, write, 1, 1, 1], [40, write, 0, 1, 65],"
                     " [60, write, 0, 1, 66], [70, write, 0, 1, 67], [80, read, 0, 1], [100, read, 0, 1],"
                     " [120, write, 2, 1, 3], [140, read, 5, 1]"),
        "a irq0 high\na read 0x41\na read 0x42\na irq0 low\na read 0x60\n");
}

Test(uart, the_seventeenth_byte_overruns_the_fifo)
{
    cr_expect_str_eq(uart_console("[0, write, 4, 1, 0x10], [10, write, 2, 1, 1],"
                                  " {count: 16, index: i, cycle: '${20 + i}', action: write, address: 0, size: 1},"
                                  " [100, read, 5, 1], [120, write, 0, 1], [140, read, 5, 1]"),
                     "a read 0x61\na read 0x63\n");
}

Test(uart, interrupts_again_after_the_transmitter_is_reset)
{
    cr_expect_str_eq(uart_console("[0, write, 2, 1, 1], [10, write, 1, 1, 2], [30, read, 2, 1], [50, write, 2, 1, 3],"
                                  " [70, read, 2, 1], [90, write, 2, 1, 5], [110, read, 2, 1]"),
                     "a irq0 high\na irq0 low\na read 0xc2\na read 0xc1\na irq0 high\na irq0 low\na read 0xc2\n");
}
