/* Platforms that a program cannot work on are refused by name, and those that it can work on run. */
#include "tests/components/program/guest.h"

#include <string.h>

static const char two_harts[] =
    "format: 1\n"
    "params: {second: 1, coherent: on, software: 'software[1]', timer: 'timer[1]'}\n"
    "components:\n"
    "  xbar: {type: crossbar}\n"
    "  ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 16MiB, coherent: '${coherent}'}\n"
    "  clint: {type: clint, bus: xbar, harts: 2}\n"
    "  a: {type: riscv, bus: xbar, program: program,\n"
    "      software_irq: 'clint.software[0]', timer_irq: 'clint.timer[0]'}\n"
    "  b:\n"
    "    type: riscv\n"
    "    bus: xbar\n"
    "    program: program\n"
    "    hart: ${second}\n"
    "    software_irq: \"${software == 'none' ? unset : 'clint.' + software}\"\n"
    "    timer_irq: \"${timer == 'none' ? unset : 'clint.' + timer}\"\n"
    "  program: {type: program, bus: xbar, elf: 'builtin:radix', args: -n 256}\n";

static void expect_check(const char *setting, int status, const char *place, const char *cause)
{
    const char *file = temp_file("board.yaml", two_harts);
    for (const char *const *model = WORDS("b.model=tlmt", "b.model=cycle"); *model; model++) {
        const command_result run = WEFT("check", file, "--set", setting, "--set", *model);
        cr_expect_eq(run.status, status, "%s: %s", setting, run.err);
        assert_contains(run.err, place);
        assert_contains(run.err, cause);
    }
}

Test(wiring, each_mistake_is_named_with_its_line)
{
    needs_workloads();
    const command_result sound = WEFT("run", temp_file("board.yaml", two_harts));
    cr_expect(sound.status == 0 && !strstr(sound.err, "warning"), "%s", sound.err);
    expect_check("second=0", 2, "board.yaml:9", "it is hart 0, and so is \"a\"");
    expect_check("second=2", 2, "board.yaml:9", "from 0 to 1 with no gap");
    expect_check("coherent=off", 2, "line 5", "\"ram\", which is not coherent");
    expect_check("software=none", 2, "board.yaml:", "software_irq is not connected");
    expect_check("software=software[0]", 2, "board.yaml:14", "keeps for hart 0");
    expect_check("software=timer[1]", 2, "board.yaml:14", "is the `timer` line");
    expect_check("clint.base=0x3000000", 2, "board.yaml:7", "needs a clint at 0x2000000");
    expect_check("timer=none", 0, "board.yaml:", "timer_irq is not connected");
    expect_check("timer=timer[0]", 0, "board.yaml:15", "keeps for hart 0");
    expect_check("clint.timebase=1MHz", 0, "board.yaml:8", "its clock will be wrong");
    expect_check("ram.base=0x4000_0000", 2, "board.yaml:16", "weft-cc links for RAM at 0x80000000");
}

Test(wiring, missing_parts_of_a_memory_are_named)
{
    assert_contains(
        refusal_of("components:\n"
                   "  xbar: {type: crossbar}\n"
                   "  bank: {type: ram, count: 2, bus: xbar, base: 0, size: 1MiB, parts: 4, part: '${2 * index}'}\n",
                   NULL, NULL),
        "parts 1 and 3 are missing");
}

Test(wiring, the_parts_of_a_clint_may_differ_in_size)
{
    needs_workloads();
    const char *file =
        temp_file("board.yaml", "format: 1\ncomponents:\n"
                                "  xbar: {type: crossbar}\n"
                                "  ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 16MiB, coherent: on}\n"
                                "  three: {type: clint, bus: xbar, harts: 3, parts: 2, part: 1}\n"
                                "  one: {type: clint, bus: xbar, harts: 1, parts: 2, part: 0}\n"
                                "  big: {type: riscv, bus: xbar, program: program, software_irq: 'one.software[0]'}\n"
                                "  little: {type: riscv, count: 3, hart: '${index + 1}', bus: xbar, program: program,\n"
                                "           software_irq: 'three.software[${index}]'}\n"
                                "  program: {type: program, bus: xbar, elf: 'builtin:radix', args: -n 256}\n");
    const command_result run = ONE_RESULT(file);
    cr_expect_eq(run.status, 0, "%s", run.err);
    assert_contains(run.out, "threads: 4");
}

Test(wiring, a_run_can_wait_for_all_programs)
{
    needs_workloads();
    const char *file = temp_file(
        "board.yaml", "format: 1\nparams: {on_exit: stop, first: -n 100}\ncomponents:\n"
                      "  node:\n    count: 2\n    index: n\n    components:\n"
                      "      xbar: {type: crossbar}\n"
                      "      ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 16MiB}\n"
                      "      clint: {type: clint, bus: xbar}\n"
                      "      cpu: {type: riscv, bus: xbar, program: program, timer_irq: 'clint.timer[0]'}\n"
                      "      program: {type: program, bus: xbar, elf: 'builtin:radix', on_exit: '${on_exit}',\n"
                      "                args: \"${pick(n, first, '-n 2000')}\"}\n");
    const command_result cut = ONE_RESULT(file), whole = ONE_RESULT(file, "--set", "on_exit=wait");
    assert_contains(cut.err, "before \"node[1].program\" had finished");
    cr_expect_null(strstr(cut.out, "2000"));
    assert_contains(whole.out, "2000");
    cr_expect_eq(whole.status, 0);
    cr_expect_eq(real_at(whole.json, "result/components/node[0].program/exit_ps"), real_at(cut.json, "result/time_ps"));
    cr_expect_eq(real_at(whole.json, "result/components/node[1].program/exit_ps") + 10e6,
                 real_at(whole.json, "result/time_ps"));

    const command_result failed = ONE_RESULT(file, "--set", "on_exit=wait", "--set", "first=-x");
    cr_expect_eq(failed.status, 1);
    assert_contains(failed.out, "2000");
}
