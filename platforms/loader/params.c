/* The `params` and `let` mappings. */
#include "platforms/loader/loader.h"

#include "engine/model/agreement.h"
#include "engine/model/input.h"
#include "engine/model/suggest.h"

#include <string.h>

bool params_given(loader *self, const char *const *settings, const char *name, value *given)
{
    const size_t length = strlen(name);
    *given = (value){0};
    for (; settings && *settings; settings++)
        if (strncmp(*settings, name, length) == 0 && (*settings)[length] == '=')
            *given = value_of_word(*settings + length + 1);
    if (given->kind == VALUE_UNSET)
        return true;
    given->origin = strcmp(name, "elf") == 0 ? "--elf" : arena_format(&self->memory, "--set %s", name);
    return loader_allocated(self, given->origin);
}

static bool check_names(const loader *self, const node *map, const char *what)
{
    if (!loader_expect(self, map, NODE_MAP, what))
        return false;
    if (map->count > LOADER_NAME_LIMIT)
        return model_fail(self->simulation, &map->place, "\"%s\" has more than the limit of %d names", what,
                          LOADER_NAME_LIMIT);
    for (size_t at = 0; at < map->count; at++) {
        const node *key = map->entries[at].key;
        if (!expression_is_name(key->text))
            return model_fail(self->simulation, &key->place,
                              "\"%.80s\" cannot be used in expressions; a name has letters, digits and _", key->text);
    }
    return true;
}

/* Gives `chosen` the choice's own spelling, which is what the file's expressions compare it with. */
static bool check_choices(const loader *self, const char *name, const node *choices, const weft_place *place,
                          value *chosen)
{
    char buffer[VALUE_TEXT_SIZE];
    suggestion hint = {.wrong = value_to_text(chosen, buffer)};
    if (!loader_expect(self, choices, NODE_LIST, "choices"))
        return false;
    for (size_t at = 0; at < choices->count; at++) {
        const node *choice = choices->entries[at].value;
        value offered = value_of_word(choice->text);
        if (!loader_expect(self, choice, NODE_SCALAR, "a choice"))
            return false;
        if (value_equals(chosen, &offered) || strcasecmp(hint.wrong, choice->text) == 0) {
            offered.origin = chosen->origin;
            *chosen = offered;
            return true;
        }
        suggest_offer(&hint, choice->text);
    }
    return model_fail(self->simulation, place, "%s cannot be \"%.80s\"%s", name, hint.wrong, suggest_text(&hint));
}

/* `beyond` is the side of the bound that is refused: -1 or 1. */
static bool check_bound(loader *self, const char *name, const node *declared, int beyond, const weft_place *place,
                        const value *chosen)
{
    const node *bound = node_find(declared, beyond < 0 ? "min" : "max");
    const node *help = node_find(declared, "help");
    value limit;
    if (!bound || !loader_evaluate(self, bound, beyond < 0 ? "min" : "max", &limit))
        return !bound;
    char buffers[2][VALUE_TEXT_SIZE];
    const char *limit_text = value_to_text(&limit, buffers[0]);
    const char *text = value_to_text(chosen, buffers[1]);
    number edge;
    number amount;
    int order = 0;
    if (!value_to_number(&limit, &edge))
        return model_fail(self->simulation, &bound->place, "a bound is a number, not \"%.80s\"", limit_text);
    if (!value_to_number(chosen, &amount))
        return model_fail(self->simulation, place, "%s: \"%.80s\" %s", name, text, value_number_problem(chosen));
    /* A time and a number of cycles cannot be compared until a clock is known; the component will. */
    return number_compare(amount, edge, &order) || order != beyond ||
           model_fail(self->simulation, place, "%s must be at %s %s, not %.80s%s%.200s%s", name,
                      beyond < 0 ? "least" : "most", limit_text, text, help ? " (" : "", help ? help->text : "",
                      help ? ")" : "");
}

static bool bind_param(loader *self, const node_entry *entry, const char *const *settings)
{
    static const char *const keys[] = {"default", "help", "choices", "min", "max", NULL};
    const char *name = entry->key->text;
    const node *declared = entry->value;
    if (declared->kind == NODE_MAP && !loader_check_keys(self, declared, keys, "a param"))
        return false;
    const node *fallback = declared->kind == NODE_MAP ? node_find(declared, "default") : declared;
    value chosen;
    if (!params_given(self, settings, name, &chosen))
        return false;
    weft_place place = {.file = chosen.origin};
    if (!chosen.origin) {
        if (!fallback)
            return model_fail(self->simulation, &entry->key->place, "\"%s\" has no default; give it with %s%s%s", name,
                              strcmp(name, "elf") == 0 ? "--" : "--set ", name,
                              strcmp(name, "elf") == 0 ? " FILE" : "=VALUE");
        if (!loader_evaluate(self, fallback, name, &chosen))
            return false;
        place = fallback->place;
    }
    const node *choices = node_find(declared, "choices");
    if (chosen.kind != VALUE_UNSET && ((choices && !check_choices(self, name, choices, &place, &chosen)) ||
                                       !check_bound(self, name, declared, -1, &place, &chosen) ||
                                       !check_bound(self, name, declared, 1, &place, &chosen)))
        return false;
    char buffer[VALUE_TEXT_SIZE];
    const char *text = chosen.kind == VALUE_UNSET ? "" : value_to_text(&chosen, buffer);
    return input_note(self->simulation, "params", name, text) &&
           agreement_note(self->simulation, "param", name, text) && loader_bind(self, name, chosen);
}

bool params_bind(loader *self, const node *params, const char *const *settings)
{
    bool ok = check_names(self, params, "params");
    for (size_t at = 0; ok && at < params->count; at++)
        ok = bind_param(self, &params->entries[at], settings);
    return ok;
}

bool params_bind_let(loader *self, const node *let)
{
    bool ok = check_names(self, let, "let");
    for (size_t at = 0; ok && at < let->count; at++) {
        const node_entry *entry = &let->entries[at];
        value computed;
        ok = loader_evaluate(self, entry->value, entry->key->text, &computed) &&
             loader_bind(self, entry->key->text, computed);
    }
    return ok;
}
