/* What results.c, which writes the whole run, shares with those that write a part of it. */
#ifndef WEFT_MODEL_RESULTS_H
#define WEFT_MODEL_RESULTS_H

#include "engine/model/model.h"

/* Stores a new reference to a statistic's value, or NULL when out of memory. False leaves the statistic out. */
typedef bool results_reader(const void *context, const weft_instance *instance, const weft_statistic *statistic,
                            json_t **value);

/* Adds the totals and `components` to `result`. False when out of memory. */
bool results_add_statistics(json_t *result, const weft_simulation *simulation, results_reader *read,
                            const void *context);
json_t *results_integer(uint64_t value);
json_t *results_real(double value);
/* A string, with a question mark for each byte that keeps `text` from being UTF-8. */
json_t *results_text(const char *text);

#endif
