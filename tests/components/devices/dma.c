#include "tests/components/memory/script.h"

static run_result run_dma(const char *settings, const char *steps)
{
    return run_script(text_of("  ram: {type: ram, bus: xbar, base: 0x1000, size: 4KiB, latency: 10, coherent: on}\n"
                              "  dma: {type: dma, bus: xbar, memory: xbar, base: 0%s}\n"
                              "  a: {type: script, bus: xbar, irq: [dma.irq], steps: [%s]}\n",
                              settings, steps));
}

#define COPY(from, to, length)                                                                                         \
    "[50, write, 0, 8, " #from "], [51, write, 8, 8, " #to "], [52, write, 16, 8, " #length                            \
    "], [100, write, 24, 4, 3], "

Test(dma, copies_a_burst_at_a_time_and_interrupts_until_acknowledged)
{
    const run_result run = run_dma(
        ", outstanding: 1",
        "[0, write, 0x1000, 128, 0x10], " COPY(
            0x1000, 0x1800, 128) "[120, read, 28],"
                                 " [300, read, 28], [320, read, 0x1800, 128], [400, write, 28], [420, read, 28]");
    /* It starts at 106, and makes four accesses of 20 cycles. */
    cr_assert_str_eq(
        run.console,
        "131 a read 0x1\n188 a irq0 high\n311 a read 0x2\n341 a read 0x1f\n407 a irq0 low\n431 a read 0x0\n");
    cr_assert_eq(integer_at(run.json, "result/components/dma/busy_cycles"), 80);
}

Test(dma, copies_between_odd_addresses_and_invalidates_copies)
{
    const run_result run =
        run_dma("", "[0, write, 0x1000, 256, 0x7700000000000000], [30, share, 0x1880], " COPY(
                        0x1008, 0x1803, 200) "[500, read, 0x18c3, 8], [520, read, 0x18cb, 8], [540, read, 0x1800, 4]");
    assert_contains(run.console, "a drops 0x1880+64\n");
    assert_contains(run.console, "520 a read 0x7700000000000019\n540 a read 0x0\n560 a read 0x1000000\n");
    cr_assert_eq(integer_at(run.json, "result/components/dma/bytes_copied"), 200);
}

Test(dma, stops_at_a_bad_address)
{
    const run_result run = run_dma("", COPY(0x1f80, 0x1000, 0xffffffffffff) "[500, read, 28]");
    assert_contains(run.console, "a irq0 high\n511 a read 0x6\n");
    cr_assert_eq(integer_at(run.json, "result/components/dma/bytes_copied"), 128);
}

Test(dma, ends_an_empty_copy_at_once)
{
    cr_assert_str_eq(run_dma("", COPY(0, 0, 0)).console, "107 a irq0 high\n");
}

Test(dma, cuts_a_burst_at_the_destinations_boundary_too)
{
    cr_assert_eq(integer_at(run_dma("", COPY(0x1000, 0x1820, 64)).json, "result/components/ram/reads"), 2);
}

Test(dma, stays_busy_until_the_edge_after_its_last_answer)
{
    /* It reads at 200 and writes at 300. The answer comes at 320, and its clock's next edge at 400. */
    const run_result run =
        run_dma(", clock: 100ns, latency: 0", COPY(0x1000, 0x1800, 8) "[350, read, 28], [450, read, 28]");
    assert_contains(run.console, "a read 0x1\n");
    assert_contains(run.console, "a read 0x2\n");
}
