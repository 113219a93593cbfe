#include "tests/support/kept.h"
#include "tests/support/results.h"
#include "tests/support/support.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static void redirect(int stream, const char *path, int mode)
{
    if (dup2(open(path, mode | O_CLOEXEC, 0600), stream) < 0)
        _exit(126);
}

command_result run_program(const char *const *words)
{
    const char *out = temp_path(".stdout");
    const char *err = temp_path(".stderr");
    const pid_t child = fork();
    if (child == 0) {
        /* A test that times out must not leave its program running. */
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
        redirect(STDOUT_FILENO, out, O_WRONLY | O_CREAT | O_TRUNC);
        redirect(STDERR_FILENO, err, O_WRONLY | O_CREAT | O_TRUNC);
        /* With it, another Criterion program would take itself for this test's worker. */
        unsetenv("BXFI_MAP");
        execvp(words[0], (char *const *)words);
        _exit(127);
    }
    int status = 0;
    cr_assert(child > 0 && waitpid(child, &status, 0) == child, "cannot run %s", words[0]);
    return (command_result){
        .status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
        .out = file_contents(out, NULL),
        .err = file_contents(err, NULL),
    };
}

static const char *const *joined(const char *const *head, const char *const *tail)
{
    size_t heads = 0;
    size_t tails = 0;
    while (head[heads])
        heads++;
    while (tail[tails])
        tails++;
    const char **words = keep(calloc(heads + tails + 1, sizeof *words), free);
    memcpy(mempcpy(words, head, heads * sizeof *words), tail, tails * sizeof *words);
    return words;
}

command_result run_weft(const char *const *words)
{
    const char *json = NULL;
    for (size_t at = 0; words[at] && strcmp(words[at], "--") != 0; at++)
        if (strcmp(words[at], "--json") == 0)
            json = words[at + 1] ? words[at + 1] : "";
    if (!json && words[0] && strcmp(words[0], "run") == 0) {
        json = temp_path(".results.json");
        unlink(json);
        words = joined(WORDS("run", "--json", json), words + 1);
    }
    const char *weft = build_path("tools/weft");
    cr_assert(access(weft, X_OK) == 0, "%s is not built", weft);
    command_result result = run_program(joined(WORDS(weft), words));
    if (json && strncmp(json, "/dev/", 5) != 0)
        result.json = keep_json(json_load_file(json, 0, NULL));
    return result;
}

command_result assert_one_result(const char *const *words)
{
    const command_result first = run_weft(joined(WORDS("run", "--workers", "1"), words));
    cr_assert(first.json, "status %d and no results on 1 worker:\n%s", first.status, first.err);
    for (const char *const *workers = WORDS("2", "3", "each"); *workers; workers++) {
        const command_result other = run_weft(joined(WORDS("run", "--workers", *workers), words));
        cr_assert_eq(other.status, first.status, "status %d on 1 worker, but %d on %s:\n%s", first.status, other.status,
                     *workers, other.err);
        assert_same_run(first.json, other.json, first.out, other.out, *workers);
    }
    return first;
}

void needs_workloads(void)
{
    if (access(build_path("platforms/firmware/runtime/lu.elf"), R_OK) != 0)
        cr_skip_test("the workloads need the cross-compiler");
}

void assert_commands_fit_in(long mebibytes)
{
    struct rusage usage;
    cr_assert_eq(getrusage(RUSAGE_CHILDREN, &usage), 0);
    const char *sanitizers = getenv("WEFT_SANITIZERS");
    if (sanitizers && strcmp(sanitizers, "none") != 0)
        cr_skip_test("a sanitizer's shadow memory would be counted");
    cr_assert_lt(usage.ru_maxrss, mebibytes * 1024);
}
