/* Computes while it parses. A branch that is not taken is parsed with `skipping` set, so that its
 * syntax and names are checked but its arithmetic cannot fail. */
#include "platforms/loader/expression.h"

#include "engine/model/suggest.h"
#include "platforms/loader/operation.h"

#include <ctype.h>
#include <string.h>

typedef struct parser {
    evaluation *context;
    const char *at;
    uint32_t depth;
    bool skipping;
} parser;

enum { COMPARISON = 3 }; /* the strength of == and its kin */

/* A symbol comes before those that it starts with. */
static const struct infix {
    const char *symbol;
    int strength;
} infixes[] = {
    {"||", 1}, {"&&", 2}, {"<<", 7}, {">>", 7}, {"==", 3}, {"!=", 3}, {"<=", 3}, {">=", 3}, {"<", 3}, {">", 3},
    {"|", 4},  {"^", 5},  {"&", 6},  {"+", 8},  {"-", 8},  {"*", 9},  {"//", 9}, {"/", 9},  {"%", 9}, {0},
};

static bool accept(parser *self, const char *symbol)
{
    while (*self->at == ' ' || *self->at == '\t' || *self->at == '\n')
        self->at++;
    if (*self->at != *symbol || strncmp(self->at, symbol, strlen(symbol)) != 0)
        return false;
    self->at += strlen(symbol);
    return true;
}

static bool unexpected(const parser *self, const char *wanted)
{
    if (*self->at == '\0')
        return operation_fail(self->context, "expected %s at the end", wanted);
    return operation_fail(self->context, "expected %s at \"%.20s\"", wanted, self->at);
}

static bool expect(parser *self, const char *symbol)
{
    return accept(self, symbol) || unexpected(self, symbol);
}

static bool need_condition(const parser *self, const value *given, bool *holds)
{
    char buffer[VALUE_TEXT_SIZE];
    return self->skipping || value_to_condition(given, holds) ||
           operation_fail(self->context,
                          "\"%.40s\" is neither on nor off; compare it with == or !=", value_to_text(given, buffer));
}

static bool parse_choice(parser *self, value *result);

static bool parse_call(parser *self, const char *name, value *result)
{
    const function *callee = operation_function(self->context, name);
    if (!callee)
        return false;
    value arguments[ARGUMENT_LIMIT];
    size_t count = 0;
    do {
        if (count == callee->most)
            return operation_fail(self->context, "too many arguments for %s(), which takes %zu at most", name,
                                  callee->most);
        if (!parse_choice(self, &arguments[count++]))
            return false;
    } while (accept(self, ","));
    if (count < callee->least)
        return operation_fail(self->context, "%s() takes %zu arguments at least", name, callee->least);
    return expect(self, ")") && (self->skipping || operation_call(self->context, callee, arguments, count, result));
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
        return operation_fail(self->context,
                              "there is no `index` here; it comes with a `count` that does not rename it");
    suggestion hint = {.wrong = name};
    for (const binding *known = self->context->names; known; known = known->outer)
        suggest_offer(&hint, known->name);
    return operation_fail(self->context, "there is no param \"%.40s\" (text needs quotes: '%.40s')%s", name, name,
                          suggest_text(&hint));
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
    return operation_join(self->context, "", self->at - length, length, text);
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
            return operation_fail(self->context, "the closing %c is missing", first);
        result->kind = VALUE_TEXT;
        return take(self, (size_t)(end - self->at), &result->text) && *self->at++;
    }
    if (isdigit((unsigned char)first) || first == '.') {
        number amount;
        if (!take(self, number_length(self->at), &token))
            return false;
        *result = value_of_word(token);
        return operation_number(self->context, result, &amount);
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
        return operation_fail(self->context, "it is nested deeper than the limit of %d levels", EXPRESSION_DEPTH_LIMIT);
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
    if (!descend(self, parse_prefix, result) || (!self->skipping && !operation_number(self->context, result, &amount)))
        return false;
    amount.integer = -amount.integer;
    amount.real = -amount.real;
    *result = value_of_number(amount);
    return true;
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
    for (int last_strength = 0; ok;) {
        const char *before = self->at;
        const struct infix *infix = infixes;
        while (infix->symbol && !accept(self, infix->symbol))
            infix++;
        if (infix->strength < least_strength) {
            self->at = before;
            break;
        }
        if (infix->strength == COMPARISON && last_strength == COMPARISON)
            return operation_fail(self->context, "comparisons do not chain; write a < b && b < c");
        last_strength = infix->strength;
        value right;
        if (infix->strength < COMPARISON)
            ok = parse_logical(self, infix, result);
        else
            ok = parse_infix(self, infix->strength + 1, &right) &&
                 (self->skipping || operation_apply(self->context, infix->symbol, result, &right));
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
        if (!operation_join(context, result->text, self.at, (size_t)(open - self.at), &result->text))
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
        /* A path that starts on the command line is relative to the current folder. */
        if (open == text)
            result->origin = part.origin;
        if (!operation_append(context, result, &part, &result->text))
            return false;
    }
    if (self.at != text)
        return operation_join(context, result->text, self.at, strlen(self.at), &result->text);
    result->text = text;
    return true;
}
