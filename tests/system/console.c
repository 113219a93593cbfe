/* Scripts for the console, and recordings. */
#include "tests/components/riscv/guests.h"

/* Prompts with "aaab", then echoes each byte that it gets until a full stop, with a prompt after each line. */
static const char *echo(void)
{
    return assemble(64, "li s0, 0x10000000; 1: .irp c, 97, 97, 97, 98; li t0, \\c; sb t0, (s0); .endr\n"
                        "2: lbu t0, 5(s0); andi t0, t0, 1; beqz t0, 2b; lbu t0, (s0); sb t0, (s0)\n"
                        "li t1, 10; beq t0, t1, 1b; li t1, 46; bne t0, t1, 2b");
}

Test(console, a_script_waits_for_prompts_and_times)
{
    const char *script =
        temp_file("script", "# A comment.\nwait aab\n  type one \"1\"\r\n\nwait \"\\naaab\"\nsleep 1ms\n"
                            "send \"\\x74wo \"\nat 3ms\nsleep 2ms\nsend .\n");
    const command_result run = ONE_RESULT("virt", "--elf", echo(), "--script", script, "--until", "1s");
    cr_assert_str_eq(run.out, "aaabone \"1\"\naaabtwo .");
    cr_assert_eq(integer_at(run.json, "result/time_ps") / 10000000, 500);
}

Test(console, a_prompt_that_never_came_is_named)
{
    const command_result run = WEFT("run", "virt", "--elf", echo(), "--script",
                                    temp_file("script", "wait b\nwait login:\n"), "--until", "1ms");
    assert_contains(run.err, "script:2 still waited");
}

Test(console, mistakes_in_a_script_have_their_line)
{
    static const char *const cases[][2] = {{"\nwiat a", "script:2"},        {"wiat a", "did you mean \"wait\"?"},
                                           {"wait", "wait needs a text"},   {"send \"a", "must end the line"},
                                           {"send \"\\q\"", "a backslash"}, {"send \"a\\", "a backslash"},
                                           {"sleep soon", "\"soon\""}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const command_result run = WEFT("check", "virt", "--script", temp_file("script", cases[i][0]));
        cr_assert_eq(run.status, 2, "%s", cases[i][0]);
        assert_contains(run.err, cases[i][1]);
    }
}

Test(console, a_driver_that_never_asks_for_the_cause_may_read_the_status_instead)
{
    const char *elf =
        assemble(64, "li s0, 0x10000000; li t0, 2; sb t0, 1(s0); lbu a0, 5(s0); lbu a0, 2(s0); expect a0, 1\n"
                     "sb t0, (s0); lbu a0, 5(s0); lbu a0, 2(s0); expect a0, 2");
    cr_assert_eq(WEFT("run", "virt", "--elf", elf, "--set", "uart.lenient=on").status, 0);
    cr_assert_eq(WEFT("run", "virt", "--elf", elf).status, 1);
}

Test(console, a_checkpoint_keeps_the_place_in_its_script_and_starts_another_afresh)
{
    const char *elf = echo(), *saved = temp_path("saved"), *script = temp_file("script", "type a\nat 2ms\nsend b.\n");
    cr_assert_str_eq(WEFT("run", "virt", "--elf", elf, "--script", script, "--until", "1ms", "--save", saved).out,
                     "aaaba\naaab");
#define RESTORED "run", "virt", "--elf", elf, "--restore", saved, "--until", "3ms"
    cr_assert_str_eq(WEFT(RESTORED, "--script", script).out, "b.");
    cr_assert_str_eq(WEFT(RESTORED, "--script", temp_file("other", "send c.")).out, "c.");
    cr_assert_eq(WEFT(RESTORED).status, 0);
}

Test(console, a_recording_gives_the_same_run_again)
{
    const char *elf = echo(), *record = temp_path("record"), *json = temp_path("typed.json");
    static const char shell[] = "(printf 'a\\\\\"\\t\\n'; sleep 0.05; printf .) | \"$@\"";
    const command_result typed = run_program(WORDS("sh", "-c", shell, "sh", build_path("tools/weft"), "run", "virt",
                                                   "--elf", elf, "--interactive", record, "--json", json));
    cr_assert_str_eq(typed.out, "aaaba\\\"\t\naaab.", "%s", typed.err);
    const command_result again = WEFT("run", "virt", "--elf", elf, "--script", record);
    cr_assert_str_eq(again.out, typed.out);
    assert_contains(file_contents(json, NULL), json_string_value(json_at(again.json, "digest")));
}
