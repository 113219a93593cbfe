/* The values of expressions, and the arithmetic on them. Functions that return text return NULL, or
 * what went wrong. */
#ifndef WEFT_LOADER_VALUE_H
#define WEFT_LOADER_VALUE_H

#include <weft/base.h>

typedef enum value_kind {
    VALUE_UNSET,
    VALUE_WORD, /* as a user wrote it: a number, a flag or text, whichever its use needs */
    VALUE_TEXT, /* from quotes in an expression */
    VALUE_FLAG,
    VALUE_NUMBER,
} value_kind;

typedef enum number_unit { UNIT_NONE, UNIT_PICOSECONDS, UNIT_HERTZ, UNIT_CYCLES } number_unit;

typedef struct number {
    number_unit unit;
    bool whole;       /* `integer` is exact, and within 64 bits and a sign */
    __int128 integer; /* wide enough to compute with 64-bit addresses and negative numbers alike */
    double real;
} number;

typedef struct value {
    value_kind kind;
    bool flag;
    number number;
    const char *text;
    const char *origin; /* "--set NAME" if it comes straight from the command line */
} value;

enum { VALUE_TEXT_SIZE = 48 };

value value_of_word(const char *text);
value value_of_flag(bool flag);
value value_of_number(number amount);
number number_of_integer(__int128 integer);
/* A `real` that is a small integer counts as whole. */
number number_of_real(double real, number_unit unit);

/* These are false if it is nothing of the kind. */
bool value_to_number(const value *self, number *amount);
bool value_to_condition(const value *self, bool *holds);
/* Why value_to_number() failed, as words that follow the value in a message. */
const char *value_number_problem(const value *self);
/* The result is the value's own text, or `buffer`. */
const char *value_to_text(const value *self, char buffer[VALUE_TEXT_SIZE]);
bool value_equals(const value *left, const value *right);

/* `symbol` is one of + - * / // % << >> & ^ | */
const char *number_apply(const char *symbol, number left, number right, number *result);
/* Stores -1, 0 or 1. */
const char *number_compare(number left, number right, int *order);

#endif
