#include "components/power/pricing.h"

#include <string.h>

void list_name(name_list *list, const char *name)
{
    for (size_t at = 0; at < list->count; at++)
        if (strcmp(list->names[at], name) == 0)
            return;
    if (list->count < NAME_LIST_LIMIT)
        list->names[list->count++] = name;
}

static bool is_numeric(const weft_param *param)
{
    return param->type == WEFT_PARAM_COUNT || param->type == WEFT_PARAM_BYTES || param->type == WEFT_PARAM_CYCLES ||
           param->type == WEFT_PARAM_REAL || param->type == WEFT_PARAM_FLAG;
}

const weft_statistic *statistic_named(const weft_instance *instance, const char *name)
{
    for (const weft_statistic *each = weft_component_of(instance)->statistics; each && each->name; each++)
        if (strcmp(each->name, name) == 0)
            return each;
    return NULL;
}

bool number_named(const void *context, const char *name, double *value)
{
    const char *state = weft_state_of(context);
    for (const weft_param *param = weft_component_of(context)->params; param && param->name; param++)
        if (is_numeric(param) && strcmp(param->name, name) == 0) {
            const void *field = state + param->offset;
            *value = param->type == WEFT_PARAM_REAL   ? *(const double *)field
                     : param->type == WEFT_PARAM_FLAG ? *(const bool *)field
                                                      : (double)*(const uint64_t *)field;
            return true;
        }
    const weft_statistic *statistic = statistic_named(context, name);
    if (statistic && statistic->type == WEFT_STATISTIC_INTEGER)
        *value = (double)*(const uint64_t *)(state + statistic->offset);
    return statistic && statistic->type == WEFT_STATISTIC_INTEGER;
}

/* An index that the selector leaves out matches any. */
static bool path_matches(const char *selector, const char *path)
{
    while (*path)
        if (*path == '[' && *selector != '[')
            path = strchr(path, ']') + 1;
        else if (*path++ != *selector++)
            return false;
    return *selector == '\0';
}

/* 0 if the entry is not for the instance; more for "type/model" than for "type", more for a path, and more again for
 * each index in it. */
static int rank_of(const technology_entry *entry, const weft_instance *instance)
{
    if (entry->by_path) {
        if (!path_matches(entry->selector, weft_path(instance)))
            return 0;
        int rank = 3;
        for (const char *at = entry->selector; *at; at++)
            rank += *at == '[';
        return rank;
    }
    const weft_component *component = weft_component_of(instance);
    const size_t length = strlen(component->name);
    if (strncmp(entry->selector, component->name, length) != 0)
        return 0;
    const char *rest = entry->selector + length;
    return *rest == '\0' ? 1 : *rest == '/' && component->model && strcmp(rest + 1, component->model) == 0 ? 2 : 0;
}

/* Of equal ranks, the entry that was read later comes first. */
pricing pricing_of(power_books *books, power_account *account)
{
    pricing self = {.books = books, .account = account};
    for (technology_entry *entry = books->technology.entries; entry; entry = entry->next) {
        const int rank = rank_of(entry, account->instance);
        if (rank == 0)
            continue;
        entry->matched = true;
        size_t at = 0;
        while (at < self.count && rank_of(self.entries[at], account->instance) > rank)
            at++;
        if (at == PRICING_ENTRY_LIMIT)
            continue;
        memmove(self.entries + at + 1, self.entries + at, (PRICING_ENTRY_LIMIT - 1 - at) * sizeof *self.entries);
        self.entries[at] = entry;
        self.count += self.count < PRICING_ENTRY_LIMIT;
    }
    return self;
}

coefficient *pricing_find(const pricing *self, coefficient_kind kind, const char *name)
{
    for (size_t at = 0; at < self->count; at++)
        for (coefficient *each = self->entries[at]->coefficients; each; each = each->next)
            if (each->kind == kind && (strcmp(each->name, name) == 0 || (kind == COEFFICIENT_STATIC && !each->name[0])))
                return each;
    return NULL;
}

bool pricing_note_gap(const pricing *self, const char *name)
{
    const char *type = self->account ? weft_component_of(self->account->instance)->name : NULL;
    power_gap **end = &self->books->gaps;
    for (; *end; end = &(*end)->next)
        if ((*end)->type == type && strcmp((*end)->name, name) == 0)
            return true;
    *end = weft_alloc(self->books->instance, 1, sizeof **end);
    if (*end)
        **end = (power_gap){.type = type, .name = name};
    return *end != NULL;
}

bool pricing_evaluate(const pricing *self, coefficient *found, double *value)
{
    weft_instance *instance = self->account ? self->account->instance : self->books->instance;
    formula sum = {.look_up = number_named, .context = instance};
    found->used = true;
    if (formula_evaluate(&sum, found->text, found->dimension)) {
        *value = sum.value;
        return true;
    }
    if (!sum.unknown[0])
        return weft_fail_in(instance, found->file, found->line, "for %s, \"%s\" %s", weft_path(instance), found->text,
                            sum.problem);
    name_list known = {0};
    for (const weft_param *param = weft_component_of(instance)->params; param && param->name; param++)
        if (is_numeric(param))
            list_name(&known, param->name);
    return weft_fail_in(instance, found->file, found->line, "%s has no numeric parameter \"%s\"%s",
                        weft_component_of(instance)->name, sum.unknown,
                        weft_suggest(instance, sum.unknown, known.names));
}

bool pricing_get(const pricing *self, coefficient_kind kind, const char *name, const char *gap, double *value)
{
    coefficient *found = pricing_find(self, kind, name);
    return found ? pricing_evaluate(self, found, value) : !gap || pricing_note_gap(self, gap);
}
