/* Where the guest spends its time: the pc is sampled at fixed simulated intervals, and counted by function. */
#include <string.h>

#include "components/riscv/timing/core.h"

enum { HOT_LIMIT = 16 };

bool profile_create(core *self)
{
    self->next_sample = CYCLE_NEVER;
    if (self->settings.sample_period == 0)
        return true;
    self->next_sample = self->settings.sample_period;
    weft_series *series = &self->counts.samples_by_function;
    series->count = self->image->symbol_count + 1; /* the last is for code without a symbol */
    series->values = weft_alloc(self->instance, series->count, sizeof *series->values);
    return series->values;
}

void profile_sample(core *self)
{
    const uint64_t due = (self->hart.cycle - self->next_sample) / self->settings.sample_period + 1;
    self->next_sample += due * self->settings.sample_period;
    if (self->task != TASK_NONE && self->cause == STALL_SLEEP)
        return;
    const weft_image *image = self->image;
    const weft_symbol *symbol = weft_image_symbol(image, self->hart.pc);
    self->counts.samples_by_function.values[symbol ? (size_t)(symbol - image->symbols) : image->symbol_count] += due;
    self->counts.pc_samples += due;
}

void profile_resume(core *self)
{
    const uint64_t period = self->settings.sample_period;
    self->next_sample = period ? (self->hart.cycle / period + 1) * period : CYCLE_NEVER;
}

/* The function with the most samples, the first among equals. */
static size_t hottest(const weft_series *samples)
{
    size_t best = 0;
    for (size_t i = 1; i < samples->count; i++)
        best = samples->values[i] > samples->values[best] ? i : best;
    return best;
}

void profile_conclude(core *self)
{
    if (self->counts.pc_samples == 0)
        return;
    const weft_image *image = self->image;
    weft_series *samples = &self->counts.samples_by_function;
    uint64_t *values = weft_alloc(self->instance, HOT_LIMIT, sizeof *values);
    const char **labels = weft_alloc(self->instance, HOT_LIMIT, sizeof *labels);
    if (!values || !labels)
        return;
    size_t count = 0;
    for (size_t best = hottest(samples); count < HOT_LIMIT && samples->values[best]; best = hottest(samples)) {
        const char *name = best < image->symbol_count ? image->symbols[best].name : "(no symbol)";
        /* Static functions may share a name, and labels cannot. */
        size_t at = 0;
        while (at < count && strcmp(labels[at], name) != 0)
            at++;
        count += at == count;
        labels[at] = name;
        values[at] += samples->values[best];
        samples->values[best] = 0;
    }
    self->counts.hot_functions = (weft_series){.count = count, .values = values, .labels = labels};
}
