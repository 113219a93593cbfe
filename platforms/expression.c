/* Computes while it parses. A branch that is not taken is parsed with `skipping` set, so that its
 * syntax and names are checked but its arithmetic cannot fail. */
#include "platforms/expression.h"

#include "engine/model/suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { ARGUMENT_LIMIT = 64, PARSING_WORK = 16 };

typedef struct parser {
    evaluation *context;
    const char *at;
    uint32_t depth;
    bool skipping;
} parser;

/* A symbol comes before those that it starts with. */
static const struct infix {
    const char *symbol;
    int strength;
} infixes[] = {
    {"||", 1}, {"&&", 2}, {"<<", 7}, {">>", 7}, {"==", 3}, {"!=", 3}, {"<=", 3}, {">=", 3}, {"<", 3}, {">", 3},
    {"|", 4},  {"^", 5},  {"&", 6},  {"+", 8},  {"-", 8},  {"*", 9},  {"//", 9}, {"/", 9},  {"%", 9}, {0},
};

static const struct function {
    const char *name;
    size_t least, most;
    double (*real)(double);
} functions[] = {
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

static WEFT_PRINTF(2) bool fail(const parser *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->context->problem, sizeof self->context->problem, format, arguments);
    va_end(arguments);
    return false;
}

static bool check(const parser *self, const char *problem)
{
    return !problem || fail(self, "%s", problem);
}

static bool accept(parser *self, const char *symbol)
{
    self->at += strspn(self->at, " \t\n");
    if (*self->at != *symbol || strncmp(self->at, symbol, strlen(symbol)) != 0)
        return false;
    self->at += strlen(symbol);
    return true;
}

static bool unexpected(const parser *self, const char *wanted)
{
    if (*self->at == '\0')
        return fail(self, "expected %s at the end", wanted);
    return fail(self, "expected %s at \"%.20s\"", wanted, self->at);
}

static bool expect(parser *self, const char *symbol)
{
    return accept(self, symbol) || unexpected(self, symbol);
}

static bool join(const parser *self, const char *head, const char *tail, size_t tail_length, const char **joined)
{
    const size_t head_length = strlen(head);
    if (head_length + tail_length > EXPRESSION_TEXT_LIMIT)
        return fail(self, "the text is longer than the limit of %d KiB", EXPRESSION_TEXT_LIMIT >> 10);
    self->context->work += head_length + tail_length;
    if (self->context->work > (uint64_t)EXPRESSION_TEXT_LIMIT * 64)
        return fail(self, "this builds too much text; split it into `let` values");
    char *text = arena_alloc(self->context->memory, head_length + tail_length + 1, 1);
    if (!text)
        return fail(self, "out of memory");
    memcpy(mempcpy(text, head, head_length), tail, tail_length);
    *joined = text;
    return true;
}

static bool need_number(const parser *self, const value *given, number *amount)
{
    char buffer[VALUE_TEXT_SIZE];
    self->context->work += given->kind == VALUE_WORD ? PARSING_WORK : 0;
    return value_to_number(given, amount) ||
           fail(self, "\"%.40s\"%s%s %s", value_to_text(given, buffer), given->origin ? " from " : "",
                given->origin ? given->origin : "", value_number_problem(given));
}

static bool need_condition(const parser *self, const value *given, bool *holds)
{
    char buffer[VALUE_TEXT_SIZE];
    return self->skipping || value_to_condition(given, holds) ||
           fail(self, "\"%.40s\" is neither on nor off; compare it with == or !=", value_to_text(given, buffer));
}

static bool extreme(const parser *self, int sign, const value *arguments, size_t count, value *result)
{
    number best = {0};
    for (size_t at = 0; at < count; at++) {
        number next;
        int order = sign;
        if (!need_number(self, &arguments[at], &next) || (at > 0 && !check(self, number_compare(next, best, &order))))
            return false;
        if (order == sign)
            best = next;
    }
    *result = value_of_number(best);
    return true;
}

static bool call(const parser *self, const struct function *function, const value *arguments, size_t count,
                 value *result)
{
    if (strcmp(function->name, "min") == 0 || strcmp(function->name, "max") == 0)
        return extreme(self, strcmp(function->name, "min") == 0 ? -1 : 1, arguments, count, result);
    number first;
    if (!need_number(self, &arguments[0], &first))
        return false;
    if (function->real) {
        const bool rounds = function->real == floor || function->real == ceil;
        *result =
            value_of_number(rounds && first.whole ? first : number_of_real(function->real(first.real), first.unit));
        return (isfinite(result->number.real) && (rounds || first.unit == UNIT_NONE)) ||
               fail(self, "%s() needs a positive number without a unit", function->name);
    }
    if (!first.whole || first.integer < 0)
        return fail(self, "%s() needs a whole number, 0 or more", function->name);
    if (strcmp(function->name, "hex") == 0) {
        *result = value_of_word(arena_format(self->context->memory, "0x%" PRIx64, (uint64_t)first.integer));
        return result->text || fail(self, "out of memory");
    }
    if (first.integer >= (__int128)count - 1)
        return fail(self, "pick() has %zu values, so the first argument must be below that", count - 1);
    *result = arguments[first.integer + 1];
    return true;
}

static bool parse_choice(parser *self, value *result);

static bool parse_call(parser *self, const char *name, value *result)
{
    const struct function *function = functions;
    while (function->name && strcmp(function->name, name) != 0)
        function++;
    if (!function->name) {
        suggestion hint = {.wrong = name};
        for (function = functions; function->name; function++)
            suggest_offer(&hint, function->name);
        return fail(self, "there is no function \"%.40s\"%s", name, suggest_text(&hint));
    }
    value arguments[ARGUMENT_LIMIT];
    size_t count = 0;
    do {
        if (count == function->most)
            return fail(self, "too many arguments for %s(), which takes %zu at most", name, function->most);
        if (!parse_choice(self, &arguments[count++]))
            return false;
    } while (accept(self, ","));
    if (count < function->least)
        return fail(self, "%s() takes %zu arguments at least", name, function->least);
    return expect(self, ")") && (self->skipping || call(self, function, arguments, count, result));
}

static bool look_up(const parser *self, const char *name, value *result)
{
    for (const binding *known = self->context->names; known; known = known->outer, self->context->work++)
        if (strcmp(known->name, name) == 0) {
            *result = known->value;
            self->context->work += result->text ? strlen(result->text) : 0;
            return true;
        }
    const bool on = strcmp(name, "on") == 0 || strcmp(name, "true") == 0 || strcmp(name, "yes") == 0;
    if (on || strcmp(name, "off") == 0 || strcmp(name, "false") == 0 || strcmp(name, "no") == 0) {
        *result = value_of_flag(on);
        return true;
    }
    if (strcmp(name, "unset") == 0)
        return true;
    if (strcmp(name, "index") == 0)
        return fail(self, "there is no `index` here; it comes with a `count` that does not rename it");
    suggestion hint = {.wrong = name};
    for (const binding *known = self->context->names; known; known = known->outer)
        suggest_offer(&hint, known->name);
    return fail(self, "there is no param \"%.40s\" (text needs quotes: '%.40s')%s", name, name, suggest_text(&hint));
}

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

bool expression_is_name(const char *text)
{
    return *text && !isdigit((unsigned char)*text) && text[name_length(text)] == '\0';
}

/* Digits, with a fraction, an exponent and a unit, which may follow a space. */
static size_t number_length(const char *text)
{
    size_t length = name_length(text);
    if (text[length] == '.')
        length += 1 + name_length(text + length + 1);
    if (tolower((unsigned char)text[length - 1]) == 'e' && tolower((unsigned char)text[1]) != 'x' &&
        (text[length] == '-' || text[length] == '+') && isdigit((unsigned char)text[length - 2]))
        length += 1 + name_length(text + length + 1);
    if (text[length] == ' ' && isalpha((unsigned char)text[length + 1]))
        length += 1 + name_length(text + length + 1);
    return length;
}

static bool take(parser *self, size_t length, const char **text)
{
    self->at += length;
    return join(self, "", self->at - length, length, text);
}

static bool parse_primary(parser *self, value *result)
{
    if (accept(self, "("))
        return parse_choice(self, result) && expect(self, ")");
    const char first = *self->at;
    const char *token = NULL;
    if (first == '\'' || first == '"') {
        const char *end = strchr(++self->at, first);
        if (!end)
            return fail(self, "the closing %c is missing", first);
        result->kind = VALUE_TEXT;
        return take(self, (size_t)(end - self->at), &result->text) && *self->at++;
    }
    if (isdigit((unsigned char)first) || first == '.') {
        number amount;
        if (!take(self, number_length(self->at), &token))
            return false;
        *result = value_of_word(token);
        return need_number(self, result, &amount);
    }
    if (name_length(self->at) == 0)
        return unexpected(self, "a value");
    if (!take(self, name_length(self->at), &token))
        return false;
    return accept(self, "(") ? parse_call(self, token, result) : look_up(self, token, result);
}

static bool descend(parser *self, bool (*parse)(parser *, value *), value *result)
{
    if (++self->depth > EXPRESSION_DEPTH_LIMIT)
        return fail(self, "it is nested deeper than the limit of %d levels", EXPRESSION_DEPTH_LIMIT);
    const bool ok = parse(self, result);
    self->depth--;
    return ok;
}

static bool parse_prefix(parser *self, value *result)
{
    *result = (value){0};
    if (accept(self, "!")) {
        bool holds = false;
        if (!descend(self, parse_prefix, result) || !need_condition(self, result, &holds))
            return false;
        *result = value_of_flag(!holds);
        return true;
    }
    if (!accept(self, "-"))
        return parse_primary(self, result);
    number amount = {0};
    if (!descend(self, parse_prefix, result) || (!self->skipping && !need_number(self, result, &amount)))
        return false;
    amount.integer = -amount.integer;
    amount.real = -amount.real;
    *result = value_of_number(amount);
    return true;
}

static bool apply(const parser *self, const char *symbol, value *left, const value *right)
{
    if (*symbol == '=' || *symbol == '!') {
        *left = value_of_flag(value_equals(left, right) == (*symbol == '='));
        return true;
    }
    if (*symbol == '+' && (left->kind == VALUE_TEXT || right->kind == VALUE_TEXT)) {
        char buffers[2][VALUE_TEXT_SIZE];
        const char *head = value_to_text(left, buffers[0]);
        const char *tail = value_to_text(right, buffers[1]);
        *left = (value){.kind = VALUE_TEXT, .origin = left->origin};
        return join(self, head, tail, strlen(tail), &left->text);
    }
    number first;
    number second;
    if (!need_number(self, left, &first) || !need_number(self, right, &second))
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

static bool parse_infix(parser *self, int least_strength, value *result);

static bool parse_logical(parser *self, const struct infix *infix, value *result)
{
    bool holds = false;
    if (!need_condition(self, result, &holds))
        return false;
    const bool was_skipping = self->skipping;
    self->skipping |= holds == (*infix->symbol == '|');
    const bool ok = parse_infix(self, infix->strength + 1, result) && need_condition(self, result, &holds);
    self->skipping = was_skipping;
    *result = value_of_flag(holds);
    return ok;
}

static bool parse_infix(parser *self, int least_strength, value *result)
{
    bool ok = parse_prefix(self, result);
    while (ok) {
        const char *before = self->at;
        const struct infix *infix = infixes;
        while (infix->symbol && !accept(self, infix->symbol))
            infix++;
        if (infix->strength < least_strength) {
            self->at = before;
            break;
        }
        value right;
        if (infix->strength <= 2)
            ok = parse_logical(self, infix, result);
        else
            ok = parse_infix(self, infix->strength + 1, &right) &&
                 (self->skipping || apply(self, infix->symbol, result, &right));
    }
    return ok;
}

static bool parse_branches(parser *self, value *result)
{
    if (!parse_infix(self, 1, result))
        return false;
    if (!accept(self, "?"))
        return true;
    bool holds = false;
    const bool was_skipping = self->skipping;
    value unused;
    bool ok = need_condition(self, result, &holds);
    self->skipping = was_skipping || !holds;
    ok = ok && parse_choice(self, holds ? result : &unused) && expect(self, ":");
    self->skipping = was_skipping || holds;
    ok = ok && parse_choice(self, holds ? &unused : result);
    self->skipping = was_skipping;
    return ok;
}

static bool parse_choice(parser *self, value *result)
{
    return descend(self, parse_branches, result);
}

bool expression_expand(evaluation *context, const char *text, value *result)
{
    parser self = {.context = context, .at = text};
    *result = value_of_word("");
    context->work = strlen(text);
    for (const char *open = NULL; (open = strstr(self.at, "${"));) {
        const bool escaped = open > self.at && open[-1] == '$';
        if (!join(&self, result->text, self.at, (size_t)(open - self.at), &result->text))
            return false;
        self.at = open + 2;
        value part = value_of_word("{");
        if (!escaped &&
            (!parse_choice(&self, &part) || (!accept(&self, "}") && !unexpected(&self, "an operator or }"))))
            return false;
        if (open == text && *self.at == '\0') {
            *result = part;
            return true;
        }
        if (part.kind == VALUE_UNSET)
            return fail(&self, "`unset` cannot be part of a longer value");
        /* A path that starts on the command line is relative to the current folder. */
        if (open == text)
            result->origin = part.origin;
        char buffer[VALUE_TEXT_SIZE];
        const char *tail = value_to_text(&part, buffer);
        if (!join(&self, result->text, tail, strlen(tail), &result->text))
            return false;
    }
    if (self.at != text)
        return join(&self, result->text, self.at, strlen(self.at), &result->text);
    result->text = text;
    return true;
}
