#include "components/power/formula.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct suffix {
    const char *name;
    int exponent; /* of ten */
} suffix;

typedef struct cursor {
    formula *formula;
    const char *next;
    dimension wanted;
} cursor;

/* No chip has megawatts or petajoules, so case does not matter. */
static const suffix suffixes[][7] = {
    [DIMENSION_NONE] = {{0}},
    [DIMENSION_ENERGY] = {{"aJ", -18}, {"fJ", -15}, {"pJ", -12}, {"nJ", -9}, {"uJ", -6}, {"mJ", -3}},
    [DIMENSION_POWER] = {{"fW", -15}, {"pW", -12}, {"nW", -9}, {"uW", -6}, {"mW", -3}, {"W", 0}},
    [DIMENSION_AREA] = {{"um2", -6}, {"mm2", 0}},
    [DIMENSION_LENGTH] = {{"um", -3}, {"mm", 0}},
    [DIMENSION_VOLTAGE] = {{"mV", -3}, {"V", 0}},
    [DIMENSION_CAPACITANCE] = {{"fF/mm", -15}, {"pF/mm", -12}, {"fF/um", -12}},
};

static bool refuse(cursor *at, const char *problem)
{
    snprintf(at->formula->problem, sizeof at->formula->problem, "%s", problem);
    return false;
}

static bool refuse_unit(cursor *at)
{
    if (at->wanted == DIMENSION_NONE)
        return refuse(at, "takes no unit");
    char *problem = at->formula->problem;
    const size_t size = sizeof at->formula->problem;
    refuse(at, at->formula->look_up ? "needs one unit in each term, from" : "needs a unit, from");
    for (const suffix *each = suffixes[at->wanted]; each->name; each++)
        snprintf(problem + strlen(problem), size - strlen(problem), "%s %s", each == suffixes[at->wanted] ? "" : ",",
                 each->name);
    return false;
}

static bool take(cursor *at, const char *text)
{
    at->next += strspn(at->next, " \t\n");
    const bool there = strncmp(at->next, text, strlen(text)) == 0;
    at->next += there ? strlen(text) : 0;
    return there;
}

/* `digits` gets the number without its point, so that the locale has no say in strtod(). */
static bool read_digits(cursor *at, char digits[static 40], long *exponent)
{
    size_t count = 0;
    *exponent = 0;
    for (bool fraction = false; isdigit((unsigned char)*at->next) || (*at->next == '.' && !fraction); at->next++) {
        if (count == 39)
            return refuse(at, "has too many digits");
        if (*at->next == '.') {
            fraction = true;
        } else {
            digits[count++] = *at->next;
            *exponent -= fraction;
        }
    }
    digits[count] = '\0';
    if (count == 0)
        return refuse(at, *at->next == '-' ? "is negative" : "lacks a number where one must be");
    if (*at->next == ',')
        return refuse(at, "is ambiguous: write a decimal point, not a comma");
    if (*at->next == 'e' || *at->next == 'E') {
        char *end;
        const long written = strtol(at->next + 1, &end, 10);
        *exponent += written < -999 ? -999 : written > 999 ? 999 : written;
        at->next = end > at->next + 1 ? end : at->next;
    }
    return true;
}

/* Spells the micro signs as u, and both kinds of square as 2. */
static void read_unit(cursor *at, char name[static 16])
{
    size_t length = 0;
    for (take(at, "\xc2\xa0"); length < 15 && !isspace((unsigned char)*at->next);) {
        if (take(at, "\xc2\xb5") || take(at, "\xce\xbc"))
            name[length++] = 'u';
        else if (length && (take(at, "\xc2\xb2") || take(at, "^2")))
            name[length++] = '2';
        else if (isalnum((unsigned char)*at->next) || (length && tolower(name[length - 1]) == 'f' && *at->next == '/'))
            name[length++] = *at->next++;
        else
            break;
    }
    name[length] = '\0';
}

static bool read_number(cursor *at, double *value, int *unit_count)
{
    char digits[40], name[16], text[64];
    long exponent;
    take(at, "");
    if (!read_digits(at, digits, &exponent))
        return false;
    read_unit(at, name);
    if (name[0]) {
        const suffix *found = suffixes[at->wanted];
        while (found->name && strcasecmp(found->name, name) != 0)
            found++;
        if (!found->name)
            return refuse_unit(at);
        exponent += found->exponent;
        ++*unit_count;
    }
    snprintf(text, sizeof text, "%se%ld", digits, exponent);
    *value = strtod(text, NULL);
    return true;
}

static bool read_factor(cursor *at, double *value, int *unit_count)
{
    take(at, "");
    if (!isalpha((unsigned char)*at->next) || !at->formula->look_up)
        return read_number(at, value, unit_count);
    int length = 0;
    while (isalnum((unsigned char)at->next[length]) || at->next[length] == '_')
        length++;
    snprintf(at->formula->unknown, sizeof at->formula->unknown, "%.*s", length, at->next);
    at->next += length;
    if (!at->formula->look_up(at->formula->context, at->formula->unknown, value))
        return refuse(at, "has an unknown name");
    at->formula->unknown[0] = '\0';
    double power = 1;
    int units_in_power = 0;
    if (take(at, "^") && (!read_number(at, &power, &units_in_power) || (units_in_power && !refuse_unit(at))))
        return false;
    *value = pow(*value, power);
    return true;
}

static bool read_term(cursor *at, double *value)
{
    int unit_count = 0, units_below = 0;
    if (!read_factor(at, value, &unit_count))
        return false;
    for (bool divides; (divides = take(at, "/")) || take(at, "*");) {
        double factor = 0;
        if (!read_factor(at, &factor, divides ? &units_below : &unit_count))
            return false;
        if (divides && factor == 0)
            return refuse(at, "divides by zero");
        *value = divides ? *value / factor : *value * factor;
    }
    /* Zero is zero in any unit, and volts have only one likely meaning. */
    const bool may_be_bare = at->wanted == DIMENSION_NONE || at->wanted == DIMENSION_VOLTAGE || *value == 0;
    return (units_below == 0 && (unit_count == 1 || (unit_count == 0 && may_be_bare))) || refuse_unit(at);
}

bool formula_evaluate(formula *self, const char *text, dimension wanted)
{
    cursor at = {self, text, wanted};
    self->value = 0;
    self->unknown[0] = '\0';
    do {
        double term = 0;
        if (!read_term(&at, &term))
            return false;
        self->value += term;
    } while (take(&at, "+"));
    if (*at.next != '\0')
        return refuse(&at, "is not a sum of products, such as 2pJ + 0.1pJ * size^0.5");
    return self->value <= 1e12 || refuse(&at, "is too large");
}
