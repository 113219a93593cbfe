/* Through the scripts' crossbar, an access to a target of latency L returns after 5 + L + 5 cycles. */
#include "tests/components/memory/script.h"

#include <string.h>

#define RAM "  ram: {type: ram, bus: xbar, base: 0x1000, size: 1024GiB, latency: 10}\n"

Test(ram, keeps_what_is_written_across_pages_and_reads_zeros_elsewhere)
{
    const run_result run =
        run_script(RAM "  a: {type: script, bus: xbar, steps: [[0, write, 0x13fc, 8, 0x1122334455667788],"
                       " [100, read, 0x13fe, 4], [200, write, 0xff00001000, 1, 9],"
                       " [300, read, 0xff00001000], [400, read, 0x8000000, 8], [500, read, 0xfff]]}\n");
    assert_contains(run.console, "120 a read 0x33445566\n320 a read 0x9\n420 a read 0x0\n");
    assert_contains(run.console, "a read unmapped\n");
}

Test(ram, performs_atomics_in_the_order_of_their_arrival)
{
    const run_result run =
        run_script(RAM "  a: {type: script, bus: xbar, steps: [[1, add, 0x1000, 4, 5], [99, read, 0x1000]]}\n"
                       "  b: {type: script, bus: xbar, steps: [[0, add, 0x1000, 4, 2]]}\n");
    cr_assert_str_eq(run.console, "20 b add 0x0\n30 a add 0x2\n119 a read 0x7\n");
    cr_assert_eq(integer_at(run.json, "result/components/ram/atomics"), 2);
}

Test(ram, only_a_write_to_the_doubleword_breaks_a_reservation)
{
    const run_result run = run_script(
        RAM "  a: {type: script, bus: xbar, dates: off, verbose: on, steps: [[0, lr, 0x1000], [100, sc, 0x1000, 4, 1],"
            " [200, sc, 0x1000, 4, 2], [300, lr, 0x1000], [400, sc, 0x1000, 4, 3], [500, lr, 0x1000],"
            " [600, sc, 0x1008, 4, 4], [700, read, 0x1000]]}\n"
            "  b: {type: script, bus: xbar, dates: off, steps: [[30, write, 0x1008], [50, sc, 0x1000, 4, 8],"
            " [330, write, 0x1007, 1], [350, lr, 0x1000]]}\n");
    cr_assert_str_eq(run.console, "a lr 0x0\nb sc not reserved\na sc done\na sc not reserved\n"
                                  "a lr 0x1\nb lr 0x1\na sc not reserved\n"
                                  "a lr 0x1\na sc not reserved\na read 0x1\n");
}

Test(ram, one_of_thousands_of_contenders_wins)
{
    const char *yaml =
        "clock: 1GHz\ncomponents:\n  xbar: {type: crossbar}\n" RAM
        "  a: {type: script, count: 3000, bus: xbar, steps: [[0, lr, 0x1000], [50000, sc, 0x1000, 4, 1]]}\n";
    const run_result run = run_simulation(load_yaml(yaml, script_components, NULL), NULL);
    cr_assert_eq(integer_at(run.json, "result/components/ram/writes"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/ram/failed_conditionals"), 2999);
}

#define PARTS "  ram: {type: ram, count: 5, bus: xbar, base: 0, size: 1GiB, parts: 5, part: \"${index}\"}\n"

Test(ram, parts_hold_distinct_lines_and_share_out_a_stride_of_their_own_number)
{
    const run_result run = run_script(
        PARTS
        "  a: {type: script, bus: xbar, dates: off, steps: ["
        "{count: 500, index: i, cycle: \"${i * 20}\", action: add, address: \"${i * 64}\", value: 1},"
        "{count: 500, index: i, cycle: \"${10000 + i * 20}\", action: read, address: \"${0x10000 + i * 320}\"}]}\n");
    cr_assert_null(strstr(run.console, "0x1"));
    for (int part = 0; part < 5; part++) {
        cr_assert_eq(integer_at(run.json, text_of("result/components/ram[%d]/atomics", part)), 100);
        const uint64_t reads = integer_at(run.json, text_of("result/components/ram[%d]/reads", part));
        cr_assert(reads > 60 && reads < 140);
    }
}

Test(ram, a_request_across_two_parts_faults)
{
    const run_result run = run_script(PARTS "  a: {type: script, bus: xbar, steps: [[0, read, 0, 128]]}\n");
    cr_assert_eq(run.outcome, WEFT_FAULTED);
    assert_contains(weft_error(run.simulation), "raise its interleave");
}

Test(ram, refuses_settings_that_cannot_work)
{
    static const char *const cases[][2] = {
        {"line: 48", "power of two"},
        {"parts: 2, part: 2", "parts count from 0"},
        {"parts: 2, interleave: 96", "power of two"},
        {"parts: 2, interleave: 8KiB", "multiple of its interleave"},
        {"parts: 2, interleave: 32, coherent: on", "raise the interleave to 64"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(
            script_refusal(text_of("  m: {type: ram, bus: xbar, base: 0x1000, size: 1MiB, %s}\n", cases[i][0])),
            cases[i][1]);
}

Test(rom, serves_its_image_and_refuses_writes)
{
    const char *rom = "  rom: {type: rom, bus: xbar, base: 0x100, size: %d, image: %s}\n%s";
    const char *image = temp_file("image", "ABCDE");
    const run_result run = run_script(
        text_of(rom, 16, image, "  a: {type: script, bus: xbar, steps: [[0, write, 0x100], [20, read, 0x102]]}\n"));
    cr_assert_str_eq(run.console, "11 a write refused\n31 a read 0x454443\n");
    assert_contains(script_refusal(text_of(rom, 4, image, "")), "the image has 5 bytes");
}
