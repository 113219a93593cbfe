/* Finding the coefficients of one account, and computing them from its component's parameters. */
#ifndef WEFT_POWER_PRICING_H
#define WEFT_POWER_PRICING_H

#include "components/power/power.h"

enum { PRICING_ENTRY_LIMIT = 8, NAME_LIST_LIMIT = 127 };

/* The entries that apply to one account, the most particular first. */
typedef struct pricing {
    power_books *books;
    power_account *account;
    const technology_entry *entries[PRICING_ENTRY_LIMIT];
    size_t count;
} pricing;

/* For suggestions; always ended by NULL. */
typedef struct name_list {
    const char *names[NAME_LIST_LIMIT + 1];
    size_t count;
} name_list;

void list_name(name_list *list, const char *name);
const weft_statistic *statistic_named(const weft_instance *instance, const char *name);
/* A numeric parameter or derived integer of the instance `context`. */
bool number_named(const void *context, const char *name, double *value);

pricing pricing_of(power_books *books, power_account *account);
coefficient *pricing_find(const pricing *self, coefficient_kind kind, const char *name);
bool pricing_evaluate(const pricing *self, coefficient *found, double *value);
bool pricing_note_gap(const pricing *self, const char *name);
/* One that is missing is noted as `gap`, unless that is NULL, and leaves `value` as it is. */
bool pricing_get(const pricing *self, coefficient_kind kind, const char *name, const char *gap, double *value);

/* prices.c: gives every area, mode and gauge its price. */
bool prices_bind(power_books *books);
/* totals.c */
void totals_conclude(power_books *books, weft_time end);

#endif
