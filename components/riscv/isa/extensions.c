#include "components/riscv/isa/extensions.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* After the instruction sets come subsets of them, hints, and promises that add no instruction. */
static const char *const present[] = {
    "i",       "m",      "a",        "f",      "d",       "c",           "b",         "zicsr",  "zifencei",
    "zicntr",  "zihpm",  "zba",      "zbb",    "zbs",     "zicond",      "e",         "g",      "zmmul",
    "zaamo",   "zalrsc", "zca",      "zcf",    "zcd",     "zihintpause", "zihintntl", "zicbop", "za64rs",
    "za128rs", "zic64b", "ziccamoa", "ziccif", "zicclsm", "ziccrse",     "zkt",       "sstc",   "svbare",
};

static bool is_present(const char *name, size_t length)
{
    for (size_t i = 0; i < sizeof present / sizeof *present; i++)
        if (strlen(present[i]) == length && memcmp(present[i], name, length) == 0)
            return true;
    return false;
}

static size_t without_digits(const char *name, size_t length)
{
    while (length > 0 && isdigit((unsigned char)name[length - 1]))
        length--;
    return length;
}

/* A name may end in a version, such as 2 or 2p1. */
static size_t without_version(const char *name, size_t length)
{
    const size_t bare = without_digits(name, length);
    const bool has_minor =
        bare < length && bare >= 2 && name[bare - 1] == 'p' && isdigit((unsigned char)name[bare - 2]);
    return has_minor ? without_digits(name, bare - 1) : bare;
}

/* Names of one letter need no underscore between them. */
static size_t name_length(const char *name)
{
    if (strchr("zsx", *name))
        return strcspn(name, "_");
    size_t length = 1 + strspn(name + 1, "0123456789");
    if (length > 1 && name[length] == 'p')
        length += 1 + strspn(name + length + 1, "0123456789");
    return length;
}

bool riscv_missing_extensions(const char *architecture, char *text, size_t size)
{
    *text = 0;
    for (const char *name = architecture + strspn(architecture, "rv0123456789"); *name; name += name_length(name)) {
        const size_t length = without_version(name, name_length(name)), used = strlen(text);
        /* Zve and Zvl only say how large a vector unit is. */
        const bool implied =
            strncmp(name, "zvl", 3) == 0 || (strncmp(name, "zve", 3) == 0 && strstr(architecture, "_v"));
        if (isalpha((unsigned char)*name) && !implied && !is_present(name, length))
            snprintf(text + used, size - used, "%s%c%.*s", used ? ", " : "", toupper((unsigned char)*name),
                     (int)length - 1, name + 1);
    }
    return *text != 0;
}
