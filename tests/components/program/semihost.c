/* Host calls, as a picolibc program makes them. */
#include "tests/components/program/guest.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char file_report[] = "unwritten 0\nlength 3000\nseek 0\nunread 52\nsame 1\nclose 0\n"
                                  "close again -1 errno 9\nrename 0\nopen old -1 errno 2\nremove 0\n"
                                  "line 42 2.500\na whole text\n";

Test(semihost, files_work_in_both_widths)
{
    for (const char *const *name = WORDS("hosted32", "hosted64"); *name; name++) {
        const command_result run =
            WEFT("run", "virt", "--elf", guest_program(*name), "--host-dir", temp_path("."), "--", "files");
        cr_expect_str_eq(run.out, file_report);
        cr_expect_str_eq(file_contents(temp_path("kept.txt"), NULL), "42 2.500\n");
        cr_expect_neq(access(temp_path("second.txt"), F_OK), 0);
    }
}

Test(semihost, qemu_prints_the_same)
{
    cr_expect_str_eq(guest_on_qemu(32, guest_program("hosted32"), "files").err, file_report);
}

Test(semihost, arguments_and_the_exit_code_get_through)
{
    for (const char *const *name = WORDS("hosted32", "hosted64"); *name; name++) {
        const command_result run = WEFT("run", "virt", "--elf", guest_program(*name), "--", "37", "-x", "two");
        cr_expect_str_eq(run.out, "[-x][two]");
        cr_expect_eq(run.status, 1);
        cr_expect_eq(integer_at(run.json, "result/exit_code"), 37);
    }
    cr_expect_str_eq(WEFT("run", "virt", "--elf", guest_program("hosted32")).out, "no arguments\n");
}

Test(semihost, a_refused_file_is_explained)
{
    const char *elf = guest_program("hosted32");
    command_result run = WEFT("run", "virt", "--elf", elf, "--", "open", temp_path("made.txt"));
    cr_expect_str_eq(run.out, "opened 0 errno 13\n");
    assert_contains(run.err, "--host-dir FOLDER");

    cr_assert_eq(mkdir(temp_path("inside"), 0700), 0);
    run = WEFT("run", "virt", "--elf", elf, "--host-dir", temp_path("inside"), "--", "open", "../made.txt");
    cr_expect_str_eq(run.out, "opened 0 errno 13\n");
    assert_contains(run.err, "refused the file \"../made.txt\"");
    cr_expect_neq(access(temp_path("made.txt"), F_OK), 0);

    run = WEFT("run", "virt", "--elf", elf, "--host-dir", temp_path("absent"));
    cr_expect_eq(run.status, 2);
    assert_contains(run.err, "cannot open the folder");
}

Test(semihost, host_commands_fail)
{
    cr_expect_str_eq(WEFT("run", "virt", "--elf", guest_program("hosted32"), "--", "system", "true").out,
                     "system -1\n");
}

/* After it reads the clock, the program prints a number and makes four file requests of 20 us each. */
Test(semihost, time_is_simulated)
{
    const command_result run = WEFT("run", "virt", "--elf", guest_program("hosted64"), "--", "time");
    static const char first_line[] = "0 1000000\n";
    cr_assert_eq(strncmp(run.out, first_line, strlen(first_line)), 0, "%s", run.out);
    const uint64_t read = strtoull(run.out + strlen(first_line), NULL, 10);
    const uint64_t end = integer_at(run.json, "result/time_ps") / 1000000;
    cr_expect(read > 0 && read + 80 <= end && end < read + 200, "%s", run.out);
}

Test(semihost, standard_input_comes_from_a_file)
{
    const char *elf = guest_program("hosted32"),
               *input = text_of("input=%s", temp_file("input", "to the dot. Not this"));
    cr_expect_str_eq(WEFT("run", "virt", "--elf", elf, "--set", input, "--", "input").out, "to the dot");
    const command_result starved = WEFT("run", "virt", "--elf", elf, "--", "input");
    cr_expect_eq(starved.status, 3);
    assert_contains(starved.err, "past the end of its standard input");
}
