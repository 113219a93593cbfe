/* `count`, `index`, `let` and `when`, which components, rows and connections share. */
#include "platforms/loader/loader.h"

#include "engine/model/model.h"

#include <string.h>

static const node *find_unless_column(const node *map, const weft_param *columns, const char *key)
{
    for (; columns && columns->name; columns++)
        if (strcmp(columns->name, key) == 0)
            return NULL;
    return node_find(map, key);
}

repetition repeat_of(const node *map, const weft_param *columns)
{
    const node *inner = node_find(map, "components");
    return (repetition){
        .count = find_unless_column(map, columns, "count"),
        .index = find_unless_column(map, columns, "index"),
        .let = find_unless_column(map, columns, "let"),
        .when = find_unless_column(map, columns, "when"),
        .bytes = map->bytes - (inner ? inner->bytes : 0),
    };
}

bool repeat_owns(const repetition *plan, const char *key)
{
    return (plan->count && strcmp(key, "count") == 0) || (plan->index && strcmp(key, "index") == 0) ||
           (plan->let && strcmp(key, "let") == 0) || (plan->when && strcmp(key, "when") == 0);
}

static bool evaluate_count(loader *self, const node *scalar, uint32_t *count)
{
    value computed;
    if (!loader_evaluate(self, scalar, "count", &computed))
        return false;
    number amount;
    char buffer[VALUE_TEXT_SIZE];
    const char *text = value_to_text(&computed, buffer);
    const weft_place place = computed.origin ? (weft_place){.file = computed.origin} : scalar->place;
    const bool counts = value_to_number(&computed, &amount) && amount.unit == UNIT_NONE && amount.real >= 0;
    if (counts && amount.real > LOADER_COUNT_LIMIT)
        return model_fail(self->simulation, &place, "a count of %.80s passes the limit of %d", text,
                          LOADER_COUNT_LIMIT);
    if (!counts || !amount.whole)
        return model_fail(self->simulation, &place, "a count is a whole number, 0 or more, not \"%.80s\"%s", text,
                          strchr(scalar->text, '/') ? "; // divides and rounds down" : "");
    *count = (uint32_t)amount.integer;
    return true;
}

static bool evaluate_when(loader *self, const node *scalar, bool *holds)
{
    value computed;
    char buffer[VALUE_TEXT_SIZE];
    return loader_evaluate(self, scalar, "when", &computed) &&
           (value_to_condition(&computed, holds) ||
            model_fail(self->simulation, &scalar->place,
                       "\"when\" takes a condition such as ${cores > 1}, not \"%.80s\"",
                       value_to_text(&computed, buffer)));
}

static bool visit_one(loader *self, const repetition *plan, uint32_t index, repeat_visitor *visit, void *context)
{
    const arena mark = self->memory;
    const binding *outer = self->names;
    const binding counter = {outer, plan->index ? plan->index->text : "index",
                             value_of_number(number_of_integer(index))};
    if (plan->count)
        self->names = &counter;
    bool holds = true;
    const bool ok = (!plan->let || params_bind_let(self, plan->let)) &&
                    (!plan->when || evaluate_when(self, plan->when, &holds)) && (!holds || visit(self, context, index));
    self->names = outer;
    arena_release(&self->memory, mark);
    return ok;
}

bool repeat_each(loader *self, const repetition *plan, repeat_visitor *visit, void *context)
{
    if (plan->index && (!plan->count || !expression_is_name(plan->index->text)))
        return model_fail(self->simulation, &plan->index->place,
                          "\"index\" gives a name, such as i, to the index of a \"count\" beside it");
    uint32_t count = 1;
    if (plan->count && !evaluate_count(self, plan->count, &count))
        return false;
    if (self->measuring &&
        !loader_charge(self, plan->count ? plan->count : self->root, (count ? count : 1) * plan->bytes))
        return false;
    for (uint32_t index = 0; index < count; index++)
        if (!visit_one(self, plan, plan->count ? index : REPEAT_ONCE, visit, context))
            return false;
    return true;
}
