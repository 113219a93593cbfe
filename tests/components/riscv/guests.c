#include "guests.h"

#include <stdlib.h>

#define COMPILER "riscv64-unknown-elf-gcc"

static const char prelude[] = ".equ RAM, 0x80100000; .equ ROM, 0x20000000\n"
                              ".equ CLINT, 0x2000000; .equ TIMER, 0x11000000; .set check, 0\n"
                              ".macro expect register, value\n"
                              "  .set check, check + 1; li t5, \\value; li t6, check << 16 | 0x3333\n"
                              "  bne \\register, t5, finish\n"
                              ".endm\n"
                              ".macro start\n"
                              "  .balign 256; csrr s10, mcycle\n"
                              ".endm\n"
                              ".macro took cycles\n"
                              "  csrr s11, mcycle; sub s11, s11, s10; expect s11, 1 + \\cycles\n"
                              ".endm\n"
                              ".macro catch\n"
                              "  csrw mcause, zero; la t5, 99f; csrw mtvec, t5\n"
                              ".endm\n"
                              ".macro caught cause\n"
                              "  .balign 4; 99: csrr s11, mcause; expect s11, \\cause\n"
                              ".endm\n"
                              ".globl _start\n"
                              "_start:\n";
static const char postlude[] = "\nli t6, 0x5555\n"
                               "finish: li t5, 0x100000; sw t6, (t5); csrw mie, zero; wfi\n";

const char board[] = "params: {elf: '', cores: 1, coherent: off, lookahead: 1000, model: tlmt}\n"
                     "clock: 1GHz\n"
                     "lookahead: ${lookahead}\n"
                     "components:\n"
                     "  xbar: {type: crossbar, model: '${model}', request_latency: 5, response_latency: 5, width: 4}\n"
                     "  cpu:\n"
                     "    type: riscv\n"
                     "    model: ${model}\n"
                     "    count: ${cores}\n"
                     "    hart: ${index}\n"
                     "    icache_line: 256\n"
                     "    uncached: [{base: 0x80200000, size: 4KiB}]\n"
                     "    bus: xbar\n"
                     "    program: program\n"
                     "    software_irq: clint.software[${index}]\n"
                     "    timer_irq: timer.irq[${index}]\n"
                     "  ram: {type: ram, bus: xbar, latency: 20, base: 0x80000000, size: 4MiB, line: 256,\n"
                     "        coherent: '${coherent}'}\n"
                     "  rom: {type: rom, bus: xbar, latency: 20, base: 0x20000000, size: 4KiB}\n"
                     "  clint: {type: clint, bus: xbar, latency: 20, base: 0x2000000, harts: '${cores}'}\n"
                     "  timer: {type: timer, bus: xbar, latency: 20, base: 0x11000000, channels: '${cores}'}\n"
                     "  finisher: {type: finisher, bus: xbar, latency: 20, base: 0x100000}\n"
                     "  program: {type: program, bus: xbar, elf: '${elf}'}\n";

const char *assemble(uint32_t xlen, const char *source)
{
    static uint32_t serial;
    const char *compiler = run_program(WORDS("sh", "-c", "command -v " COMPILER)).status == 0 ? COMPILER : NULL;
    if (!compiler)
        cr_skip_test("needs riscv64-unknown-elf-gcc");
    const char *text = temp_file("guest.s", text_of("%s%s%s", prelude, source, postlude));
    const char *elf = temp_path(text_of("guest%u.elf", serial++));
    const command_result made = run_program(WORDS(compiler, xlen == 32 ? "-march=rv32gc" : "-march=rv64gc",
                                                  xlen == 32 ? "-mabi=ilp32" : "-mabi=lp64", "-nostdlib",
                                                  "-Wl,-n,-Ttext=0x80000000,--no-warn-rwx-segments", text, "-o", elf));
    cr_assert_eq(made.status, 0, "%s", made.err);
    return elf;
}

const char *const *joined(const char *const *settings, const char *setting)
{
    enum { LISTS = 4, LONGEST = 48 };
    static const char *lists[LISTS][LONGEST];
    static size_t made;
    const char **all = lists[made++ % LISTS];
    size_t count = 0;
    for (; settings && settings[count] && count < LONGEST - 2; count++)
        all[count] = settings[count];
    all[count] = setting;
    all[count + 1] = NULL;
    return all;
}

const char *const *with_guest(const char *elf, const char *const *settings)
{
    return joined(settings, text_of("elf=%s", elf));
}

run_result run_guest(const char *elf, const char *const *settings)
{
    return run_simulation(load_yaml(board, NULL, with_guest(elf, settings)),
                          &(weft_run_options){.workers = 1, .until = GUEST_TIME_LIMIT});
}

void assert_same_result(const run_result *one, const run_result *other, const char *what)
{
    const json_t *results[2] = {json_at(one->json, "result"), json_at(other->json, "result")};
    cr_assert(results[0] && results[1], "%s: no results", what);
    if (!json_equal(results[0], results[1]))
        cr_assert_fail("%s:\n%s\n%s", what, json_dumps(results[0], 0), json_dumps(results[1], 0));
    cr_assert_eq(weft_result_digest(one->simulation), weft_result_digest(other->simulation), "%s", what);
}

run_result assert_passes(uint32_t xlen, const char *source, const char *const *settings)
{
    const char *elf = assemble(xlen, source);
    const run_result run = run_guest(elf, settings);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "RV%u: %s", xlen, weft_error(run.simulation));
    cr_assert_eq(weft_exit_code(run.simulation), 0, "RV%u: check %d failed", xlen, weft_exit_code(run.simulation));
    cr_assert_lt(weft_end_time(run.simulation), GUEST_TIME_LIMIT, "RV%u: the guest never ended", xlen);

    const run_result plain = run_guest(elf, joined(settings, "cpu.predecode=off"));
    assert_same_result(&run, &plain, "decoded ahead, and not");
    return run;
}

uint64_t statistic(const run_result *run, uint32_t hart, const char *name)
{
    return integer_at(run->json, text_of("result/components/cpu[%u]/%s", hart, name));
}
