/* The manual page, in roff. */
#include "tools/command/command.h"

#include <stdio.h>

static const char introduction[] =
    ".TH WEFT 1 \"\" \"Weft " WEFT_VERSION "\"\n"
    ".SH NAME\nweft \\- simulate many-core chips in parallel\n"
    ".SH SYNOPSIS\n.B weft\n.I COMMAND\n.RI [ ARGUMENT ]...\n"
    ".SH DESCRIPTION\n"
    "Weft runs RISC-V programs and synthetic traffic on a platform of cores, memories, buses and networks, and\n"
    "reports timing, contention and energy. The result is the same on any number of host threads.\n"
    ".PP\nA\n.I PLATFORM\nis a YAML file, or the name of a shipped one;\n.B weft describe\nlists those.\n"
    "Quantities take units, as in 10ms, 200MHz and 64KiB. Words after\n.B \\-\\-\nare the guest program's arguments.\n"
    "During a run, standard output is the simulated console, and all else goes to standard error.\n"
    ".SH COMMANDS\n";

static const char conclusion[] =
    ".SH EXIT STATUS\n"
    ".TP\n.B 0\nThe run ended, or reached its time limit.\n"
    ".TP\n.B 1\nThe guest program exited with a code other than 0.\n"
    ".TP\n.B 2\nBad usage or input, or an output could not be written.\n"
    ".TP\n.B 3\nThe simulated platform deadlocked or faulted.\n"
    ".TP\n.B 130\nSIGINT or SIGTERM came. The results so far are written, and marked as partial.\n"
    ".SH FILES\nUnder the prefix of the installation:\n"
    ".TP\n.I share/doc/weft\nThe full manual, and examples.\n"
    ".TP\n.I share/weft\nThe shipped platforms, their firmware, the guest runtime, and a JSON Schema for editors.\n";

static void print_line(const char *text)
{
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
    putchar('\n');
}

static void print_command(const command *self)
{
    printf(".SS weft %s %s\n%c", self->name, self->operand ? self->operand : "", self->help[0] - 'a' + 'A');
    print_line(self->help + 1);
    for (const flag *known = flags; known->name; known++) {
        if (!flag_applies(known, self))
            continue;
        char usage[128];
        snprintf(usage, sizeof usage, "\\fB--%s\\fR \\fI%s\\fR", known->name, known->value ? known->value : "");
        puts(".TP");
        print_line(usage);
        print_line(known->help);
    }
    puts(".PP\nFor example:\n.IP");
    for (const char *at = self->examples; *at; at++)
        printf(*at == '\n' ? "\n.br%c" : *at == '-' ? "\\%c" : "%c", *at);
    putchar('\n');
}

void help_manual(void)
{
    fputs(introduction, stdout);
    puts(".nh\n.ad l");
    for (const command *known = commands; known->name; known++)
        print_command(known);
    fputs(conclusion, stdout);
}
