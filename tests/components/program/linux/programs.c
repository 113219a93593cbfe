/* Linux programs: against qemu-user, inside their folder, and with one result. */
#include "tests/support/support.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SMALL "cmp", "--set", "width=2", "--set", "height=1", "--set", "cores_per_cluster=2"
#define MISDEED(...) WEFT("run", SMALL, "--elf", guest("misdeeds"), __VA_ARGS__)

static const char *guest(const char *name)
{
    const char *path = build_path(text_of("tests/components/program/linux/%s", name));
    if (access(path, R_OK) != 0)
        cr_skip_test("needs g++-riscv64-linux-gnu");
    return path;
}

static const char *new_folder(const char *name)
{
    cr_assert_eq(mkdir(temp_path(name), 0777), 0);
    return temp_path(name);
}

static const char *printed_by_qemu(const char *name)
{
    const command_result run = run_program(WORDS("env", "-C", new_folder("qemu"), "qemu-riscv64", guest(name)));
    if (run.status == 127)
        cr_skip_test("needs qemu-user");
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run.out;
}

static void assert_prints(command_result run, const char *expected)
{
    size_t line = 0;
    for (size_t at = 0; run.out[at] && run.out[at] == expected[at]; at++)
        line = expected[at] == '\n' ? at + 1 : line;
    cr_assert(strcmp(run.out, expected) == 0, "it printed\n%.200s\ninstead of\n%.200s\n%s", run.out + line,
              expected + line, run.err);
    cr_assert_eq(run.status, 0, "%s", run.err);
}

Test(linux_calls, on_files_and_memory_agree_with_qemu)
{
    const char *expected = printed_by_qemu("calls");
    assert_prints(WEFT("run", SMALL, "--elf", guest("calls"), "--host-dir", new_folder("cmp")), expected);
    assert_prints(WEFT("run", "virt", "--elf", guest("calls"), "--host-dir", new_folder("virt")), expected);
}

Test(linux_calls, on_settings_agree_with_qemu)
{
    const char *expected = printed_by_qemu("settings");
    assert_prints(WEFT("run", SMALL, "--elf", guest("settings"), "--host-dir", new_folder("cmp")), expected);
}

Test(linux_calls, on_threads_and_signals_agree_with_qemu)
{
    const char *expected = printed_by_qemu("threads"), *elf = guest("threads");
    assert_prints(ONE_RESULT(SMALL, "--elf", elf, "--set", "program.time_slice=5us"), expected);
    assert_prints(WEFT("run", "virt", "--elf", elf), expected);
    assert_prints(WEFT("run", "virt", "--elf", elf, "--set", "cores=8"), expected);
}

/* A way of 32 KiB is eight pages, so most fronts are opened as aliases. */
Test(linux_translation, is_the_same_on_the_plain_hart)
{
    for (const char *const *name = WORDS("threads", "parallel"); *name; name++) {
#define RUN(...)                                                                                                       \
    WEFT("run", SMALL, "--workers", "1", "--elf", guest(*name), "--set", "l1_size=128KiB", "--set",                    \
         "program.time_slice=5us", "--env", "GOMP_SPINCOUNT=1000", __VA_ARGS__)
        const command_result fast = RUN("--quiet"), plain = RUN("--set", "cluster[*].cpu[*].predecode=off");
        cr_assert_eq(fast.status, 0, "%s", fast.err);
        cr_assert(json_equal(json_at(fast.json, "result"), json_at(plain.json, "result")), "%s", plain.err);
        cr_assert_eq(integer_at(RUN("--set", "lookahead=7").json, "result/time_ps"),
                     integer_at(fast.json, "result/time_ps"));
    }
}

/* The sum of the squares up to n is n (n + 1) (2 n + 1) / 6. */
Test(linux_programs, load_their_libraries_and_have_readable_names)
{
    const command_result run = WEFT("run", SMALL, "--elf", guest("parallel"), "--set", "pages=first-touch");
    assert_prints(run, "caught 333833500 on 4 threads\n");
    cr_assert_gt(integer_at(run.json, "result/components/cluster[0].cpu[0]/hot_functions/sums::of_squares(long)"), 0);
    assert_contains(WEFT("run", SMALL, "--elf", guest("parallel"), "--sysroot", new_folder("empty")).err,
                    "is not in the sysroot");
}

/* Each of the two clusters has a channel. */
Test(linux_programs, see_which_cores_share_a_memory)
{
    const command_result run = WEFT("run", SMALL, "--elf", guest("parallel"), "--set", "pages=first-touch", "--env",
                                    "OMP_PLACES=numa_domains", "--env", "OMP_DISPLAY_ENV=true");
    assert_contains(run.out, "OMP_PLACES = '{0:2},{2:2}'");
}

Test(linux_programs, see_their_cores_arguments_and_variables)
{
    assert_prints(MISDEED("--env", "GREETING=good day", "--", "machine", "a b", "", "c"),
                  "4 4 cores, on 3, good day [a b] [] [c]\n");
    assert_prints(MISDEED("--", "robust"), "");
    assert_prints(MISDEED("--set", "ram=2MiB", "--", "reuse"), "");
    assert_contains(MISDEED("--strace", "--", "7").err, "[100] write(1, ");
    assert_contains(MISDEED("--set", "ram=64KiB", "--", "7").err, "give the platform more RAM");
}

Test(linux_programs, end_with_the_cause_of_a_fault_or_a_deadlock)
{
    const command_result store = MISDEED("--", "store"), stuck = MISDEED("--", "deadlock");
    cr_assert(store.status == 3 && stuck.status == 3);
    assert_contains(store.err, "thread 100 was killed by SIGSEGV for a store to 0x10, which is not mapped, at pc 0x");
    assert_contains(store.err, "(main+0x");
    assert_contains(MISDEED("--", "abort").err, "killed by SIGABRT");
    assert_contains(MISDEED("--", "overflow").err, "its stack is full");
    cr_assert(!strstr(store.err, "its stack is full"));
    assert_contains(stuck.err, "thread 100 waits in futex for the end of thread 101");
    assert_contains(stuck.err, "(held), at pc");
    assert_contains(WEFT("run", "virt", "--set", "model=cycle", "--elf", guest("misdeeds")).err, "use `model: tlmt`");
}

Test(linux_files, stay_inside_the_folder)
{
    const char *secret = temp_file("secret", "kept"), *folder = new_folder("work"), *sysroot = new_folder("root");
    new_folder("root/lib");
    temp_file("root/lib/library", "kept");
    temp_file("work/inside", "");
    cr_assert(!symlink("../secret", temp_path("work/up")) && !symlink(secret, temp_path("work/absolute")) &&
              !symlink("..", temp_path("work/parent")) && !symlink("../../secret", temp_path("root/lib/up")));
    /* The test's own folder may lie in /tmp, which for the guest is `work`. */
    const command_result run =
        MISDEED("--host-dir", folder, "--sysroot", sysroot, "--", "paths", "inside", "../secret", "up", "absolute",
                "parent/secret", "/lib/up", "/work/../../secret", secret, text_of("%s/../secret", folder),
                "/proc/self/cwd/../secret", "/proc/self/fd/3/../secret");
    assert_prints(run, "reached inside\n"
                       "symlink(\"../secret\", \"new\"): EPERM\n"
                       "rename(\"inside\", \"../moved\"): EROFS\n"
                       "mkdir(\"../made\", 0777): EROFS\n"
                       "unlink(\"../secret\"): EROFS\n"
                       "open(\"/lib/library\", O_WRONLY): EROFS\n"
                       "unlink(\"/lib/library\"): EROFS\n"
                       "mprotect(mmap(NULL, 1, PROT_READ, MAP_SHARED, open(\"/lib/library\", O_RDONLY), 0), 1, "
                       "PROT_WRITE): EACCES\n"
                       "socket(AF_INET, SOCK_STREAM, 0): ENOSYS\n"
                       "fork(): ENOSYS\n"
                       ". .. absolute inside parent up ");
    assert_contains(run.err, "the system call socket, which Weft lacks");
    cr_assert_str_eq(file_contents(secret, NULL), "kept");
}

Test(linux_programs, share_a_platform)
{
    const char *platform = temp_file("two.yaml", text_of("format: 1\n"
                                                         "params: {on_exit: stop}\n"
                                                         "components:\n"
                                                         "  xbar: {type: crossbar}\n"
                                                         "  ram: {type: ram, bus: xbar, base: 0x80000000, size: 8MiB}\n"
                                                         "  cpu: {type: riscv, count: 2, bus: xbar,\n"
                                                         "        program: 'job[${index}]'}\n"
                                                         "  job: {type: program, count: 2, bus: xbar, elf: '%s',\n"
                                                         "        args: '${9000000 * index}', on_exit: '${on_exit}'}\n",
                                                         guest("misdeeds")));
    assert_prints(ONE_RESULT(platform), "slept 0\n");
    assert_prints(ONE_RESULT(platform, "--set", "on_exit=wait"), "slept 0\nslept 9000000\n");
}
