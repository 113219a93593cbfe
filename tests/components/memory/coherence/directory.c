/* Dates worked by hand: the crossbar takes 5 cycles each way, the bank 10, and an acknowledgement 2. */
#include "tests/components/memory/script.h"

#define RAM "  ram: {type: ram, bus: xbar, base: 0, size: 1MiB, latency: 10, coherent: on}\n"

Test(directory, holds_the_writer_and_later_readers_until_the_copies_are_gone)
{
    const run_result run = run_script(
        RAM "  a: {type: script, bus: xbar, verbose: on, steps: [[100, write, 0x44, 4, 7], [200, write, 0x44, 4, 8]]}\n"
            "  b: {type: script, bus: xbar, steps: [[0, share, 0x40]]}\n"
            "  c: {type: script, bus: xbar, steps: [[1, share, 0x60]]}\n"
            "  d: {type: script, bus: xbar, steps: [[102, read, 0x44], [103, read, 0x80]]}\n");
    /* The invalidations leave at 115 and 116, and the last is acknowledged at 123. Another line is not held up. */
    cr_assert_str_eq(run.console, "20 b share 0x0\n30 c share 0x0\n120 b drops 0x40+64\n121 c drops 0x40+64\n"
                                  "123 d read 0x0\n138 a write done\n139 d read 0x7\n220 a write done\n");
    cr_assert_eq(integer_at(run.json, "result/components/ram/invalidations"), 2);
    cr_assert_eq(integer_at(run.json, "result/components/ram/queued_requests"), 1);
    /* d's first read arrives at 107, and starts when the line opens. */
    cr_assert_eq(integer_at(run.json, "result/components/ram/queued_ps"), (123 - 107) * 1000);
}

Test(directory, a_writer_keeps_its_copy_and_a_failed_conditional_costs_none)
{
    const run_result run = run_script(
        RAM "  a: {type: script, bus: xbar, dates: off, steps: [[0, share, 0], [100, write, 0, 4, 1]]}\n"
            "  b: {type: script, bus: xbar, dates: off, steps: [[30, share, 0], [200, sc, 0], [300, add, 0]]}\n");
    cr_assert_str_eq(run.console,
                     "a share 0x0\nb share 0x0\nb drops 0x0+64\nb sc not reserved\na drops 0x0+64\nb add 0x1\n");
}

Test(directory, a_request_of_several_lines_takes_its_turn_at_each)
{
    const run_result run = run_script(
        RAM "  a: {type: script, bus: xbar, dates: off, steps: [[100, write, 0x38, 80, 0x10], [101, read, 0x80, 8]]}\n"
            "  b: {type: script, bus: xbar, dates: off, steps: [[0, share, 0x40, 128], [300, read, 0, 0x48]]}\n");
    cr_assert_str_eq(run.console, "b share 0x0\nb drops 0x40+64\nb drops 0x80+64\na read 0x19\nb read 0x11\n");
}

Test(directory, no_invalidation_overtakes_a_fill_of_several_lines)
{
    /* The second half of b's fill queues behind a's first write, and a's second write finds the first half done. */
    const run_result run = run_script(
        "  ram: {type: ram, bus: xbar, base: 0, size: 1MiB, latency: 10, coherent: on, line: 32}\n"
        "  a: {type: script, bus: xbar, dates: off, steps: [[100, write, 0x38, 8, 5], [102, write, 0, 8, 6]]}\n"
        "  b: {type: script, bus: xbar, dates: off, steps: [[101, share, 0, 64]]}\n"
        "  c: {type: script, bus: xbar, dates: off, steps: [[0, share, 0x20]]}\n");
    cr_assert_str_eq(run.console, "c share 0x0\nc drops 0x20+32\nb share 0x5\nb drops 0x0+32\n");
}

Test(directory, has_no_limit_on_sharers)
{
    const char *yaml = "clock: 1GHz\ncomponents:\n  xbar: {type: crossbar}\n" RAM
                       "  a: {type: script, count: 4097, bus: xbar, steps: [[\"${index * 1000 % 4097}\", share, 0]]}\n"
                       "  b: {type: script, bus: xbar, steps: [[100000, write, 0], [200000, write, 0]]}\n";
    const run_result run = run_simulation(load_yaml(yaml, script_components, NULL), NULL);
    cr_assert_eq(integer_at(run.json, "result/components/ram/invalidations"), 4097);
    cr_assert_eq(integer_at(run.json, "result/components/ram/invalidating_writes"), 1);
    assert_contains(run.console, "100020 a[0] drops");
    assert_contains(run.console, "104116 a[4096] drops");
}
