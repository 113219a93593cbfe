/* Scripted runs of gdb-multiarch against `weft run --gdb`. */
#include "tests/components/program/guest.h"

/* $1 is the folder, $2 the program; the rest is weft's command line. Prints what GDB does, and ends as weft does. */
static const char driver[] =
    "cd \"$1\" && elf=$2 && shift 2 && rm -f messages && mkfifo messages || exit 99\n"
    "timeout 60 \"$@\" --elf \"$elf\" --gdb 0 --json debugged.json >console 2>messages &\n"
    "exec 3<messages && read -r line <&3\n"
    "timeout 60 gdb-multiarch -batch -nx \"$elf\" -ex \"target remote ${line##* }\" -x script 2>&1\n"
    "cat <&3 >&2\n"
    "wait $!\n";

static command_result debug(const char *cores, const char *arguments, const char *script)
{
    guest_needs("gdb-multiarch");
    temp_file("script", script);
    return run_program(WORDS("sh", "-c", driver, "sh", temp_path("."), guest_program("threads64"),
                             build_path("tools/weft"), "run", "virt", "--set", text_of("cores=%s", cores), "--set",
                             text_of("args=%s", arguments)));
}

static void expect_the_undisturbed_result(const char *cores, const char *arguments)
{
    const command_result plain = WEFT("run", "virt", "--set", text_of("cores=%s", cores), "--set",
                                      text_of("args=%s", arguments), "--elf", guest_program("threads64"));
    json_t *debugged = json_load_file(temp_path("debugged.json"), 0, NULL);
    cr_expect(json_equal(json_at(debugged, "digest"), json_at(plain.json, "digest")));
    cr_expect(json_equal(json_at(debugged, "result"), json_at(plain.json, "result")));
    cr_expect_str_eq(file_contents(temp_path("console"), NULL), plain.out);
    json_decref(debugged);
}

/* A lone hart's cache writes back, so `threads` has not reached the memory when it is read. */
Test(sessions, stops_at_main_steps_and_reads_a_variable)
{
    const command_result run = debug("1", "3 mutex",
                                     "break main\ncontinue\nprint count\nprint arguments[2]\n"
                                     "tbreak printf\ncontinue\nfinish\nnext\nprint threads\n"
                                     "set $before = $minstret\nstepi\nprint $minstret - $before\ncontinue\n");
    cr_expect_eq(run.status, 0, "%s", run.err);
    for (const char *const *part =
             WORDS("Breakpoint 1, main (", "$1 = 3\n", "\"mutex\"\n", "$4 = 3\n", "$5 = 1\n", "exited normally");
         *part; part++)
        assert_contains(run.out, *part);
    expect_the_undisturbed_result("1", "3 mutex");
}

Test(sessions, harts_are_threads_and_watchpoints_see_them)
{
    const command_result run = debug("3", "2 mutex",
                                     "break count_under_mutex\ncontinue\nprint $mhartid\ninfo threads\ndelete\n"
                                     "watch total\ncontinue\ncontinue\ndetach\n");
    cr_expect_eq(run.status, 0, "%s", run.err);
    for (const char *const *part =
             WORDS("Thread 2 hit Breakpoint 1", "$1 = 1\n", "(cpu[2])", "Old value = 1\nNew value = 2\n");
         *part; part++)
        assert_contains(run.out, *part);
    expect_the_undisturbed_result("3", "2 mutex");
}

Test(sessions, a_write_reaches_the_guest_and_a_deadlock_can_be_looked_at)
{
    const command_result run = debug("2", "1 deadlock",
                                     "break sem_init\ncontinue\nset var *(long *)&threads = 2\ndelete\ncontinue\n"
                                     "thread apply all backtrace\ncontinue\n");
    cr_expect_eq(run.status, 3, "%s", run.err);
    assert_contains(run.out, "received signal SIGABRT");
    assert_contains(run.out, "weft_no_thread_can_run");
}

Test(sessions, a_crash_stops_at_its_instruction_and_kill_interrupts)
{
    const command_result run = debug("2", "1 crash", "continue\nkill\n");
    cr_expect(run.status == 130 || run.status == 3, "%s", run.err);
    assert_contains(run.out, "Thread 2 received signal SIGSEGV");
    assert_contains(run.out, "crash (");
}

Test(sessions, a_bad_port_or_a_platform_without_cores_is_refused)
{
    command_result run = WEFT("run", "virt", "--elf", guest_program("threads64"), "--gdb", "65536");
    cr_expect_eq(run.status, 2);
    assert_contains(run.err, "port number up to 65535");
    run = WEFT("run", temp_file("empty.yaml", "format: 1\nclock: 1GHz\ncomponents:\n  xbar: {type: crossbar}\n"),
               "--gdb", "0");
    cr_expect_eq(run.status, 2);
    assert_contains(run.err, "no core to debug");
}

/* The program is position-independent, and its libraries are loaded as it runs. */
Test(sessions, follows_a_linux_program)
{
    const char *elf = build_path("tests/components/program/linux/parallel");
    guest_needs("gdb-multiarch");
    guest_needs("riscv64-linux-gnu-g++");
    temp_file("script", "set sysroot /usr/riscv64-linux-gnu\nbreak sums::of_squares\ncontinue\nbacktrace\n"
                        "info sharedlibrary\ndelete\ncontinue\n");
    const command_result run =
        run_program(WORDS("sh", "-c", driver, "sh", temp_path("."), elf, build_path("tools/weft"), "run", "virt"));
    cr_assert_eq(run.status, 0, "%s%s", run.out, run.err);
    assert_contains(run.out, "Breakpoint 1");
    assert_contains(run.out, "#0  sums::of_squares (last=");
    assert_contains(run.out, "libgomp.so.1");
}

/* One large page puts the program at 0x40000000 too. */
Test(sessions, follows_the_page_tables)
{
    const char *elf = temp_path("paged.elf");
    guest_needs("gdb-multiarch");
    guest_needs("riscv64-unknown-elf-gcc");
    const char *source =
        temp_file("paged.s", ".globl _start; _start: li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f\n"
                             "li t0, 8 << 60 | 0x80001; csrw satp, t0; li t0, 1 << 11; csrs mstatus, t0\n"
                             "li t0, 0x40000100; csrw mepc, t0; mret\n"
                             ".org 0x100; li t0, 0x40000200; lw t0, (t0); li t1, 0x100000; sw t0, (t1); wfi\n"
                             ".org 0x200; .word 0x13333; .org 0x1000; .dword 0xcf, 0x200000cf\n");
    cr_assert_eq(
        run_program(WORDS("riscv64-unknown-elf-gcc", "-nostdlib", "-Wl,-n,-Ttext=0x80000000", source, "-o", elf))
            .status,
        0);
    temp_file("script", "break *0x40000100\ncontinue\nprint/x *(int *)0x40000200\nprint/x $satp\n"
                        "set var *(int *)0x40000200 = 0x5555\ncontinue\n");
    const command_result run =
        run_program(WORDS("sh", "-c", driver, "sh", temp_path("."), elf, build_path("tools/weft"), "run", "virt"));
    cr_assert_eq(run.status, 0, "%s%s", run.out, run.err);
    assert_contains(run.out, "$1 = 0x13333\n$2 = 0x8000000000080001\n");
}
