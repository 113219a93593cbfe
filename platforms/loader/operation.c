#include "platforms/loader/operation.h"

#include "engine/model/suggest.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { PARSING_WORK = 16 };

static const function functions[] = {
    {"min", 1, ARGUMENT_LIMIT, NULL},
    {"max", 1, ARGUMENT_LIMIT, NULL},
    {"pick", 2, ARGUMENT_LIMIT, NULL},
    {"hex", 1, 1, NULL},
    {"floor", 1, 1, floor},
    {"ceil", 1, 1, ceil},
    {"sqrt", 1, 1, sqrt},
    {"log2", 1, 1, log2},
    {0},
};

bool operation_fail(evaluation *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->problem, sizeof self->problem, format, arguments);
    va_end(arguments);
    return false;
}

static bool check(evaluation *self, const char *problem)
{
    return !problem || operation_fail(self, "%s", problem);
}

bool operation_join(evaluation *self, const char *head, const char *tail, size_t tail_length, const char **joined)
{
    const size_t head_length = strlen(head);
    if (head_length + tail_length > EXPRESSION_TEXT_LIMIT)
        return operation_fail(self, "the text is longer than the limit of %d KiB", EXPRESSION_TEXT_LIMIT >> 10);
    self->work += head_length + tail_length;
    if (self->work > (uint64_t)EXPRESSION_TEXT_LIMIT * 64)
        return operation_fail(self, "this builds too much text; split it into `let` values");
    char *text = arena_alloc(self->memory, head_length + tail_length + 1, 1);
    if (!text)
        return operation_fail(self, "out of memory");
    memcpy(mempcpy(text, head, head_length), tail, tail_length);
    *joined = text;
    return true;
}

bool operation_append(evaluation *self, const value *head, const value *tail, const char **joined)
{
    if (head->kind == VALUE_UNSET || tail->kind == VALUE_UNSET)
        return operation_fail(self, "`unset` cannot be part of a longer value");
    char buffers[2][VALUE_TEXT_SIZE];
    const char *text = value_to_text(tail, buffers[1]);
    return operation_join(self, value_to_text(head, buffers[0]), text, strlen(text), joined);
}

bool operation_number(evaluation *self, const value *given, number *amount)
{
    char buffer[VALUE_TEXT_SIZE];
    self->work += given->kind == VALUE_WORD ? PARSING_WORK : 0;
    return value_to_number(given, amount) ||
           operation_fail(self, "\"%.40s\"%s%s %s", value_to_text(given, buffer), given->origin ? " from " : "",
                          given->origin ? given->origin : "", value_number_problem(given));
}

static bool extreme(evaluation *self, int sign, const value *arguments, size_t count, value *result)
{
    number best = {0};
    for (size_t at = 0; at < count; at++) {
        number next;
        int order = sign;
        if (!operation_number(self, &arguments[at], &next) ||
            (at > 0 && !check(self, number_compare(next, best, &order))))
            return false;
        if (order == sign)
            best = next;
    }
    *result = value_of_number(best);
    return true;
}

bool operation_call(evaluation *self, const function *callee, const value *arguments, size_t count, value *result)
{
    if (strcmp(callee->name, "min") == 0 || strcmp(callee->name, "max") == 0)
        return extreme(self, strcmp(callee->name, "min") == 0 ? -1 : 1, arguments, count, result);
    number first;
    if (!operation_number(self, &arguments[0], &first))
        return false;
    if (callee->real) {
        const bool rounds = callee->real == floor || callee->real == ceil;
        *result = value_of_number(rounds && first.whole ? first : number_of_real(callee->real(first.real), first.unit));
        return (isfinite(result->number.real) && (rounds || first.unit == UNIT_NONE)) ||
               operation_fail(self, "%s() needs a positive number without a unit", callee->name);
    }
    if (!first.whole || first.integer < 0 || first.unit != UNIT_NONE)
        return operation_fail(self, "%s() needs a whole number, 0 or more, without a unit", callee->name);
    if (strcmp(callee->name, "hex") == 0) {
        *result = value_of_word(arena_format(self->memory, "0x%" PRIx64, (uint64_t)first.integer));
        return result->text || operation_fail(self, "out of memory");
    }
    if (first.integer >= (__int128)count - 1)
        return operation_fail(self, "pick() has %zu values, so the first argument must be below that", count - 1);
    *result = arguments[first.integer + 1];
    return true;
}

bool operation_apply(evaluation *self, const char *symbol, value *left, const value *right)
{
    if (*symbol == '=' || *symbol == '!') {
        *left = value_of_flag(value_equals(left, right) == (*symbol == '='));
        return true;
    }
    if (*symbol == '+' && (left->kind == VALUE_TEXT || right->kind == VALUE_TEXT)) {
        const value head = *left;
        *left = (value){.kind = VALUE_TEXT, .origin = head.origin};
        return operation_append(self, &head, right, &left->text);
    }
    number first;
    number second;
    if (!operation_number(self, left, &first) || !operation_number(self, right, &second))
        return false;
    if ((*symbol == '<' || *symbol == '>') && symbol[1] != *symbol) {
        int order = 0;
        const char *problem = number_compare(first, second, &order);
        *left = value_of_flag(order == 0 ? symbol[1] == '=' : (order < 0) == (*symbol == '<'));
        return check(self, problem);
    }
    *left = (value){.kind = VALUE_NUMBER};
    return check(self, number_apply(symbol, first, second, &left->number));
}

const function *operation_function(evaluation *self, const char *name)
{
    suggestion hint = {.wrong = name};
    for (const function *known = functions; known->name; known++)
        if (strcmp(known->name, name) == 0)
            return known;
    for (const function *known = functions; known->name; known++)
        suggest_offer(&hint, known->name);
    operation_fail(self, "there is no function \"%.40s\"%s", name, suggest_text(&hint));
    return NULL;
}
