#include "tools/command/command.h"

#include "engine/kernel/ranks/ranks.h"
#include "engine/model/suggest.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static const command *find_command(const char *name)
{
    suggestion hint = {.wrong = name};
    for (const command *known = commands; known->name; known++) {
        if (strcmp(known->name, name) == 0)
            return known;
        suggest_offer(&hint, known->name);
    }
    complain("there is no command \"%s\"%s", name, suggest_text(&hint));
    return NULL;
}

static exit_status dispatch(char *const *words)
{
    if (!words[0]) {
        complain("a command is missing; try `weft run mpsoc --until 1ms`, or `weft --help`");
        return EXIT_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("weft " WEFT_VERSION);
        return EXIT_OK;
    }
    if (strcmp(words[0], "--manual") == 0) {
        help_manual();
        return EXIT_OK;
    }
    bool wants_help = is_help(words[0]) || strcmp(words[0], "help") == 0;
    if (wants_help && (!*++words || is_help(*words))) {
        help_overview();
        return EXIT_OK;
    }
    const command *chosen = find_command(*words++);
    if (!chosen)
        return EXIT_BAD_INPUT;
    for (char *const *word = words; *word && strcmp(*word, "--") != 0; word++)
        wants_help |= is_help(*word);
    if (wants_help) {
        help_command(chosen);
        return EXIT_OK;
    }
    arguments given;
    const exit_status status = arguments_parse(&given, chosen, words) ? chosen->perform(&given) : EXIT_BAD_INPUT;
    free(given.flags);
    return status;
}

int main(int count, char **words)
{
    /* An output file must not take the place of a standard stream that was closed. */
    for (int descriptor = 0; descriptor <= 2; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            return EXIT_BAD_INPUT;
    /* A closed pipe or a file past its size limit is then a failed write, which is reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* hwloc's plugins find devices, which only MPI cares for, and take longer to load than a small run. */
    if (!ranks_were_launched())
        setenv("HWLOC_PLUGINS_PATH", "", 0);
    const exit_status status = dispatch(words + (count > 0));
    if ((fflush(stdout) == 0 && !ferror(stdout)) || status == EXIT_BAD_INPUT)
        return (int)status;
    complain("cannot write to standard output: %s", strerror(errno));
    return EXIT_BAD_INPUT;
}
