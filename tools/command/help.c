#include "tools/command/command.h"

#include <stdio.h>
#include <string.h>

static void print_examples(const char *lines, bool all)
{
    do {
        const int length = (int)strcspn(lines, "\n");
        printf("  %.*s\n", length, lines);
        lines += length;
    } while (all && *lines++);
}

void help_overview(void)
{
    puts("Weft simulates many-core chips in parallel, with one result on any number of threads.\n\n"
         "usage: weft COMMAND [ARGUMENT]...\n\ncommands:");
    for (const command *known = commands; known->name; known++)
        printf("  %-11s %s\n", known->name, known->help);
    puts("\nexamples:");
    for (const command *known = commands; known->name; known++)
        print_examples(known->examples, false);
    puts("\n`weft COMMAND --help` lists a command's flags, and `weft --version` prints the version.");
}

void help_command(const command *self)
{
    printf("usage: weft %s%s%s [FLAG]...\n\n%c%s.\n\nflags:\n", self->name, self->operand ? " " : "",
           self->operand ? self->operand : "", self->help[0] - 'a' + 'A', self->help + 1);
    for (const flag *known = flags; known->name; known++) {
        if (!flag_applies(known, self))
            continue;
        char usage[64];
        snprintf(usage, sizeof usage, "--%s %s", known->name, known->value ? known->value : "");
        printf("  %-24s %s\n", usage, known->help);
    }
    if (command_loads_platform(self))
        printf("  %-24s %s\n", "-- ARG...", "the guest's arguments; sets the param args");
    printf("  %-24s %s\n\nexamples:\n", "--help", "print this");
    print_examples(self->examples, true);
}
