#include "platforms/loader/value.h"

#include "engine/model/quantity.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char too_large[] = "the result is too large";
static const char mixed_units[] = "the units do not fit together";

value value_of_word(const char *text)
{
    return (value){.kind = VALUE_WORD, .text = text};
}

value value_of_flag(bool flag)
{
    return (value){.kind = VALUE_FLAG, .flag = flag};
}

value value_of_number(number amount)
{
    return (value){.kind = VALUE_NUMBER, .number = amount};
}

number number_of_integer(__int128 integer)
{
    return (number){.whole = true, .integer = integer, .real = (double)integer};
}

number number_of_real(double real, number_unit unit)
{
    const bool whole = fabs(real) <= 0x1p53 && real == floor(real);
    return (number){.unit = unit, .whole = whole, .integer = whole ? (int64_t)real : 0, .real = real};
}

static bool parse_number(const char *text, number *amount)
{
    uint64_t integer = 0;
    double real = 0;
    if (!quantity_count(text, &integer) || !quantity_bytes(text, &integer)) {
        *amount = number_of_integer(integer);
    } else if (!quantity_real(text, &real)) {
        *amount = number_of_real(real, UNIT_NONE);
    } else if (!quantity_time(text, 1, &integer)) {
        *amount = number_of_integer(integer);
        amount->unit = strcasestr(text, "cycle") ? UNIT_CYCLES : UNIT_PICOSECONDS;
    } else if (!quantity_frequency(text, &real)) {
        *amount = number_of_real(real, UNIT_HERTZ);
    } else {
        return false;
    }
    return true;
}

bool value_to_number(const value *self, number *amount)
{
    if (self->kind == VALUE_WORD)
        return parse_number(self->text, amount);
    *amount = self->kind == VALUE_FLAG ? number_of_integer(self->flag) : self->number;
    return self->kind == VALUE_FLAG || self->kind == VALUE_NUMBER;
}

const char *value_number_problem(const value *self)
{
    uint64_t unused = 0;
    const char *problem = self->kind == VALUE_WORD ? quantity_bytes(self->text, &unused) : NULL;
    return problem && (strstr(problem, "ambiguous") || strstr(problem, "too large")) ? problem : "is not a number";
}

static bool to_flag(const value *self, bool *flag)
{
    *flag = self->flag;
    return self->kind == VALUE_FLAG || (self->text && !quantity_flag(self->text, flag));
}

bool value_to_condition(const value *self, bool *holds)
{
    number amount;
    if (!value_to_number(self, &amount))
        return to_flag(self, holds);
    *holds = amount.real != 0;
    return true;
}

const char *value_to_text(const value *self, char buffer[VALUE_TEXT_SIZE])
{
    static const char *const units[] = {"", "ps", "Hz", "cycles"};
    const number *amount = &self->number;
    if (self->kind == VALUE_FLAG)
        return self->flag ? "on" : "off";
    if (self->kind != VALUE_NUMBER)
        return self->text ? self->text : "unset";
    if (amount->whole) {
        const bool negative = amount->integer < 0;
        snprintf(buffer, VALUE_TEXT_SIZE, "%s%" PRIu64 "%s", negative ? "-" : "",
                 (uint64_t)(negative ? -amount->integer : amount->integer), units[amount->unit]);
    } else if (amount->unit == UNIT_PICOSECONDS) {
        snprintf(buffer, VALUE_TEXT_SIZE, "%.0fps", fmin(fmax(amount->real, -1e30), 1e30));
    } else {
        /* Fifteen digits give 0.3 for 0.1 * 3. */
        snprintf(buffer, VALUE_TEXT_SIZE, "%.15g%s", amount->real, units[amount->unit]);
    }
    return buffer;
}

bool value_equals(const value *left, const value *right)
{
    if (left->kind == VALUE_UNSET || right->kind == VALUE_UNSET)
        return left->kind == right->kind;
    number first;
    number second;
    int order = 0;
    if (value_to_number(left, &first) && value_to_number(right, &second))
        return !number_compare(first, second, &order) && order == 0;
    bool flags[2];
    if (to_flag(left, &flags[0]) && to_flag(right, &flags[1]))
        return flags[0] == flags[1];
    char buffers[2][VALUE_TEXT_SIZE];
    return strcmp(value_to_text(left, buffers[0]), value_to_text(right, buffers[1])) == 0;
}

/* Zero fits every unit, and a bare number counts cycles. */
static bool common_unit(number left, number right, number_unit *unit)
{
    const number bare = left.unit == UNIT_NONE ? left : right;
    *unit = left.unit == UNIT_NONE ? right.unit : left.unit;
    return left.unit == right.unit || (bare.unit == UNIT_NONE && (bare.real == 0 || *unit == UNIT_CYCLES));
}

/* Decimal fractions are not exact in binary, so 0.1 * 3 misses 0.3 by a few units in the last place. */
static bool nearly_equal(double left, double right)
{
    return fabs(left - right) <= fmin(4 * DBL_EPSILON * fabs(left), 0x1p-10);
}

static double whole_if_near(double real)
{
    return nearly_equal(real, round(real)) ? round(real) : real;
}

const char *number_compare(number left, number right, int *order)
{
    number_unit unit = UNIT_NONE;
    if (left.whole && right.whole)
        *order = (left.integer > right.integer) - (left.integer < right.integer);
    else
        *order = nearly_equal(left.real, right.real) ? 0 : left.real > right.real ? 1 : -1;
    return common_unit(left, right, &unit) ? NULL : mixed_units;
}

static bool result_unit(const char *symbol, number left, number right, number_unit *unit)
{
    if (*symbol == '*') {
        *unit = left.unit == UNIT_NONE ? right.unit : left.unit;
        return left.unit == UNIT_NONE || right.unit == UNIT_NONE;
    }
    if (*symbol == '/') {
        *unit = left.unit == right.unit ? UNIT_NONE : left.unit;
        return left.unit == right.unit || right.unit == UNIT_NONE;
    }
    return common_unit(left, right, unit);
}

static const char *apply_to_integers(const char *symbol, __int128 left, __int128 right, __int128 *result)
{
    const bool divides = *symbol == '/' || *symbol == '%';
    const __int128 remainder = divides ? (left % right + right) % right : 0;
    if ((*symbol == '<' || *symbol == '>') && (right < 0 || right > 63))
        return "a shift is by 0 to 63 bits";
    switch (*symbol) {
    case '+':
        *result = left + right;
        break;
    case '-':
        *result = left - right;
        break;
    case '*':
    case '<':
        if (__builtin_mul_overflow(left, *symbol == '*' ? right : (__int128)1 << right, result))
            return too_large;
        break;
    case '>':
        *result = left >> right;
        break;
    case '/':
        *result = (left - remainder) / right;
        break;
    case '%':
        *result = remainder;
        break;
    default:
        *result = *symbol == '&' ? left & right : *symbol == '|' ? left | right : left ^ right;
    }
    return *result > (__int128)UINT64_MAX || *result < -(__int128)UINT64_MAX ? too_large : NULL;
}

static const char *apply_to_reals(const char *symbol, double left, double right, double *result)
{
    if (!strchr("+-*/%", *symbol))
        return "bit operations need whole numbers";
    if (*symbol == '/' || *symbol == '%') {
        const double quotient = whole_if_near(left / right);
        if (*symbol == '/')
            *result = symbol[1] ? floor(quotient) : quotient;
        else
            *result = quotient == floor(quotient) ? 0 : left - floor(quotient) * right;
    } else {
        *result = whole_if_near(*symbol == '+' ? left + right : *symbol == '-' ? left - right : left * right);
    }
    return isfinite(*result) ? NULL : too_large;
}

const char *number_apply(const char *symbol, number left, number right, number *result)
{
    number_unit unit = UNIT_NONE;
    if (!result_unit(symbol, left, right, &unit))
        return mixed_units;
    if ((*symbol == '/' || *symbol == '%') && right.real == 0)
        return "division by zero";
    const char *problem = NULL;
    if (left.whole && right.whole && (strcmp(symbol, "/") != 0 || left.integer % right.integer == 0)) {
        __int128 integer = 0;
        problem = apply_to_integers(symbol, left.integer, right.integer, &integer);
        *result = number_of_integer(integer);
        result->unit = unit;
    } else {
        double real = 0;
        problem = apply_to_reals(symbol, left.real, right.real, &real);
        *result = number_of_real(real, unit);
    }
    return problem;
}
