/* The commands and flags of `weft`. The tables in usage.c feed the parser, --help, the manual page and
 * the shell's completion. */
#ifndef WEFT_TOOLS_COMMAND_H
#define WEFT_TOOLS_COMMAND_H

#include <weft/base.h>

typedef enum exit_status {
    EXIT_OK = 0,
    EXIT_GUEST_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_PLATFORM_FAILED = 3,
    EXIT_INTERRUPTED = 130,
} exit_status;

typedef struct arguments arguments;

typedef struct command {
    const char *name;
    const char *operand; /* in brackets if it is optional; NULL for none */
    const char *help;
    const char *examples; /* one a line */
    exit_status (*perform)(const arguments *given);
} command;

typedef struct flag {
    const char *name;
    const char *value;    /* what to call it in help; NULL if it takes none */
    const char *commands; /* those that take it, separated by spaces */
    const char *help;
} flag;

/* A flag that does nothing without one of some others, in the commands that take those. */
typedef struct flag_need {
    const char *name;
    const char *others[4]; /* ended by NULL */
} flag_need;

/* Each ends with an empty entry. */
extern const command commands[];
extern const flag flags[];
extern const flag_need flag_needs[];

typedef struct given_flag {
    const flag *flag;
    const char *value; /* "" if it takes none */
} given_flag;

struct arguments {
    const command *command;
    const char *operand;
    given_flag *flags;
    size_t flag_count;
    char *const *guest; /* the words after --, ended by NULL; NULL without -- */
};

bool flag_applies(const flag *self, const command *to);
/* Whether it takes --set, --elf and the guest's arguments. */
bool command_loads_platform(const command *self);
/* `words` follow the command's name and end with NULL. The caller frees `flags`, even on failure. */
bool arguments_parse(arguments *self, const command *chosen, char *const *words);
/* The last value of the flag, or NULL. */
const char *argument(const arguments *self, const char *name);
/* Each value of a flag in turn, then NULL. Start `cursor` at 0. */
const char *argument_next(const arguments *self, const char *name, size_t *cursor);

/* Prints "weft: error: ..." and returns false. */
bool complain(const char *format, ...) WEFT_PRINTF(1);

void help_overview(void);
void help_manual(void);
void help_command(const command *self);

exit_status command_run(const arguments *given);
exit_status command_check(const arguments *given);
exit_status command_describe(const arguments *given);
exit_status command_sweep(const arguments *given);
exit_status command_compare(const arguments *given);
exit_status command_import(const arguments *given);

#endif
