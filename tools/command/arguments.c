#include "tools/command/command.h"

#include "engine/model/suggest.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool complain(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    fputs("weft: error: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    return false;
}

bool flag_applies(const flag *self, const command *to)
{
    return strstr(self->commands, to->name) != NULL;
}

static bool takes_flag(const command *self, const char *name)
{
    for (const flag *known = flags; known->name; known++)
        if (strcmp(known->name, name) == 0 && flag_applies(known, self))
            return true;
    return false;
}

bool command_loads_platform(const command *self)
{
    return takes_flag(self, "set");
}

static const flag *find_flag(const command *chosen, const char *word)
{
    char wrong[80];
    snprintf(wrong, sizeof wrong, "%.*s", (int)strcspn(word, "="), word);
    suggestion hint = {.wrong = wrong};
    for (const flag *known = flags; known->name; known++) {
        char name[64];
        snprintf(name, sizeof name, "--%s", known->name);
        if (!flag_applies(known, chosen))
            continue;
        if (strcmp(name, wrong) == 0)
            return known;
        suggest_offer(&hint, name);
    }
    if (!command_loads_platform(chosen))
        complain("`weft %s` has no flag %s%s", chosen->name, wrong, suggest_text(&hint));
    else if (*hint.nearest)
        complain("`weft %s` has no flag %s%s Or give a platform's param as --set NAME=VALUE", chosen->name, wrong,
                 suggest_text(&hint));
    else
        complain("`weft %s` has no flag %s; give a platform's param as --set NAME=VALUE, or see `weft %s --help`",
                 chosen->name, wrong, chosen->name);
    return NULL;
}

/* Moves `words` to the flag's last word. */
static bool take_flag(arguments *self, char *const **words)
{
    const char *word = **words;
    const flag *known = find_flag(self->command, word);
    if (!known)
        return false;
    const char *equals = strchr(word, '=');
    const char *value = equals ? equals + 1 : "";
    if (equals && !known->value)
        return complain("--%s takes no value", known->name);
    /* A kernel's command line may start with "-- ". */
    const char *next = (*words)[1];
    if (known->value && !equals && next && (strncmp(next, "--", 2) != 0 || next[2] == ' '))
        value = *++*words;
    if (known->value && !*value)
        return complain("--%s needs a value: --%s %s", known->name, known->name, known->value);
    self->flags[self->flag_count++] = (given_flag){known, value};
    return true;
}

static bool check_needs(const arguments *self)
{
    for (const flag_need *need = flag_needs; need->name; need++) {
        char list[128] = "";
        bool met = !argument(self, need->name);
        for (const char *const *other = need->others; *other; other++) {
            met |= !takes_flag(self->command, *other);
            met |= argument(self, *other) != NULL;
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s--%s", *list ? " or " : "", *other);
        }
        if (!met)
            return complain("--%s does nothing without %s", need->name, list);
    }
    return true;
}

static bool refuse_word(const command *chosen, const char *word)
{
    const char *extension = strrchr(word, '.');
    const char *meant = strchr(word, '=') ? "set" : extension && strcmp(extension, ".elf") == 0 ? "elf" : NULL;
    if (meant && command_loads_platform(chosen))
        return complain("unexpected \"%s\"; did you mean --%s %s?", word, meant, word);
    return complain("unexpected \"%s\"; see `weft %s --help`", word, chosen->name);
}

/* BookSim2's users write KEY=VALUE after a file, and its files are not YAML. */
static bool is_override(const arguments *self, const char *word)
{
    return strchr(word, '=') && self->operand && command_loads_platform(self->command) &&
           !strstr(self->operand, ".yaml") && !strstr(self->operand, ".yml") && access(self->operand, F_OK) == 0;
}

bool arguments_parse(arguments *self, const command *chosen, char *const *words)
{
    size_t count = 0;
    while (words[count])
        count++;
    *self = (arguments){.command = chosen, .flags = calloc(count + 1, sizeof *self->flags)};
    if (!self->flags)
        return complain("out of memory");
    for (; *words && !self->guest; words++) {
        const char *word = *words;
        if (strcmp(word, "--") == 0 && command_loads_platform(chosen))
            self->guest = words + 1;
        else if (word[0] == '-' && word[1] != '\0') {
            if (!take_flag(self, &words))
                return false;
        } else if (chosen->operand && !self->operand)
            self->operand = word;
        else if (is_override(self, word))
            self->flags[self->flag_count++] = (given_flag){find_flag(chosen, "--set"), word};
        else
            return refuse_word(chosen, word);
    }
    if (!self->operand && chosen->operand && *chosen->operand != '[')
        return complain("`weft %s` needs a %s; see `weft %s --help`", chosen->name, chosen->operand, chosen->name);
    return check_needs(self);
}

const char *argument_next(const arguments *self, const char *name, size_t *cursor)
{
    while (*cursor < self->flag_count)
        if (strcmp(self->flags[(*cursor)++].flag->name, name) == 0)
            return self->flags[*cursor - 1].value;
    return NULL;
}

const char *argument(const arguments *self, const char *name)
{
    const char *last = NULL;
    size_t cursor = 0;
    for (const char *next = NULL; (next = argument_next(self, name, &cursor));)
        last = next;
    return last;
}
