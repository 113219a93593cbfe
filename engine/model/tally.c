#include "engine/model/tally.h"
#include "engine/model/private.h"
#include "engine/model/results.h"

#include <math.h>
#include <string.h>
#include <weft/regions.h>

typedef enum column_kind { COLUMN_NONE, COLUMN_COUNT, COLUMN_SERIES, COLUMN_AMOUNT, COLUMN_MEAN } column_kind;

/* One statistic of one instance. */
typedef struct column {
    column_kind kind;
    const void *field;
    size_t first, size;        /* of its cells */
    const struct column *per;  /* a mean's denominator; NULL for time */
    const char *const *labels; /* of a series */
} column;

struct tally_plan {
    column *columns;
    size_t *first_columns; /* by the instance's number */
    size_t column_count, cell_count;
};

/* What a component has said about one of its statistics. */
typedef struct rule {
    const weft_instance *instance;
    const weft_statistic *statistic, *per;
    bool sums;
} rule;

static void add_rule(weft_instance *instance, const char *name, const char *per, bool sums)
{
    const rule given = {instance, model_find_statistic(instance->component, name),
                        per ? model_find_statistic(instance->component, per) : NULL, sums};
    const bool is_real = given.statistic && given.statistic->type == WEFT_STATISTIC_REAL;
    if (!(is_real || (sums && statistic_is_integer(given.statistic))) || (per && !statistic_is_integer(given.per))) {
        weft_fail(instance, NULL, "regions cannot have its \"%s\"; declare a mean as a real, and a count as an integer",
                  name);
        return;
    }
    rule *kept = model_alloc(instance->simulation, sizeof *kept);
    if (kept && list_append(instance->simulation, &instance->simulation->tally_rules, kept))
        *kept = given;
}

void weft_regions_sum(weft_instance *instance, const char *statistic)
{
    add_rule(instance, statistic, NULL, true);
}

void weft_regions_mean(weft_instance *instance, const char *statistic, const char *per)
{
    add_rule(instance, statistic, per, false);
}

static column *column_of(const tally_plan *plan, const weft_instance *instance, const weft_statistic *statistic)
{
    return &plan->columns[plan->first_columns[instance->number] +
                          (size_t)(statistic - instance->component->statistics)];
}

static void apply_rule(const tally_plan *plan, rule given)
{
    column *own = column_of(plan, given.instance, given.statistic);
    column *per = given.per ? column_of(plan, given.instance, given.per) : NULL;
    own->kind = !given.sums ? COLUMN_MEAN : given.statistic->type == WEFT_STATISTIC_REAL ? COLUMN_AMOUNT : COLUMN_COUNT;
    own->per = per;
    if (per)
        per->kind = COLUMN_COUNT;
}

static void plan_statistic(const tally_plan *plan, const weft_instance *instance, const weft_statistic *statistic)
{
    column *own = column_of(plan, instance, statistic);
    own->field = (const char *)instance->state + statistic->offset;
    const char *unit = strrchr(statistic->name, '_');
    const weft_statistic *weight =
        statistic->weight ? model_find_statistic(instance->component, statistic->weight) : NULL;
    const bool is_real = statistic->type == WEFT_STATISTIC_REAL;
    if (statistic->type == WEFT_STATISTIC_SERIES && !statistic->hidden)
        own->kind = COLUMN_SERIES;
    else if (statistic->type == WEFT_STATISTIC_COUNTER || (is_real && unit && strcmp(unit, "_j") == 0))
        apply_rule(plan, (rule){instance, statistic, NULL, true});
    else if (is_real && statistic_is_integer(weight))
        apply_rule(plan, (rule){instance, statistic, weight, false});
}

static void place_cells(tally_plan *plan)
{
    plan->cell_count = 1;
    for (column *each = plan->columns; each < plan->columns + plan->column_count; each++) {
        const weft_series *series = each->kind == COLUMN_SERIES ? each->field : NULL;
        each->first = plan->cell_count;
        each->size = !series ? each->kind != COLUMN_NONE : series->values ? series->count : 0;
        each->labels = series ? series->labels : NULL;
        plan->cell_count += each->size;
    }
}

const tally_plan *tally_plan_create(weft_simulation *simulation)
{
    tally_plan *plan = model_alloc(simulation, sizeof *plan);
    size_t *firsts = model_alloc(simulation, ((size_t)simulation->last_instance->number + 1) * sizeof *firsts);
    if (!plan || !firsts)
        return NULL;
    plan->first_columns = firsts;
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next) {
        firsts[instance->number] = plan->column_count;
        for (const weft_statistic *each = instance->component->statistics; each && each->name; each++)
            plan->column_count++;
    }
    plan->columns = model_alloc(simulation, plan->column_count * sizeof *plan->columns);
    if (!plan->columns)
        return NULL;
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next)
        for (const weft_statistic *each = instance->component->statistics; each && each->name; each++)
            plan_statistic(plan, instance, each);
    for (size_t at = 0; at < simulation->tally_rules.count; at++)
        apply_rule(plan, *(const rule *)simulation->tally_rules.items[at]);
    place_cells(plan);
    return plan;
}

size_t tally_bytes(const tally_plan *plan)
{
    return plan->cell_count * sizeof(tally_cell);
}

model_tally tally_create(weft_simulation *simulation, const tally_plan *plan)
{
    return (model_tally){plan, model_alloc(simulation, tally_bytes(plan))};
}

void tally_conclude(const model_tally *self, weft_simulation *simulation, weft_time end)
{
    const column *first = self->plan->columns, *last = first + self->plan->column_count;
    memset(self->cells, 0, tally_bytes(self->plan));
    self->cells->count = end;
    /* A series that is still empty here is a derived one, such as a list of percentiles. */
    for (const column *each = first; each < last; each++) {
        const weft_series *series = each->field;
        if (each->kind == COLUMN_SERIES && each->size && series->values)
            memcpy(self->cells + each->first, series->values, weft_min(each->size, series->count) * sizeof(uint64_t));
    }
    conclude_statistics(simulation, end);
    for (const column *each = first; each < last; each++) {
        if (each->kind == COLUMN_COUNT) {
            self->cells[each->first].count = *(const uint64_t *)each->field;
        } else if (each->kind == COLUMN_AMOUNT || each->kind == COLUMN_MEAN) {
            const uint64_t weight = each->kind == COLUMN_AMOUNT ? 1
                                    : each->per                 ? *(const uint64_t *)each->per->field
                                                                : end;
            const double amount = *(const double *)each->field * (double)weight;
            self->cells[each->first].amount = isfinite(amount) ? amount : 0;
        }
    }
}

void tally_add_between(const model_tally *self, const model_tally *earlier, const model_tally *later)
{
    self->cells->count += later->cells->count - weft_min(earlier->cells->count, later->cells->count);
    for (const column *each = self->plan->columns; each < self->plan->columns + self->plan->column_count; each++)
        for (size_t at = each->first; at < each->first + each->size; at++) {
            if (each->kind == COLUMN_COUNT || each->kind == COLUMN_SERIES) {
                self->cells[at].count += later->cells[at].count - earlier->cells[at].count;
                continue;
            }
            /* A numerator that has not moved is rounded differently under another denominator. */
            const double more = later->cells[at].amount - earlier->cells[at].amount;
            self->cells[at].amount += fabs(more) > 0x1p-50 * fabs(later->cells[at].amount) ? more : 0;
        }
}

bool tally_number(const model_tally *self, const weft_instance *instance, const weft_statistic *statistic,
                  double *value)
{
    const column *own = column_of(self->plan, instance, statistic);
    if (own->kind == COLUMN_NONE || own->kind == COLUMN_SERIES)
        return false;
    const tally_cell cell = self->cells[own->first];
    const uint64_t weight = own->kind == COLUMN_MEAN ? self->cells[own->per ? own->per->first : 0].count : 1;
    *value = own->kind == COLUMN_COUNT ? (double)(int64_t)cell.count : weight ? cell.amount / (double)weight : NAN;
    return true;
}

/* A counter that also falls, such as the flits in flight, may do so over a region. */
static json_t *count_json(tally_cell cell)
{
    return json_integer((json_int_t)cell.count);
}

static bool read_series(const column *own, const tally_cell *cells, json_t **value)
{
    size_t zeros = 0;
    while (zeros < own->size && cells[zeros].count == 0)
        zeros++;
    if (zeros == own->size)
        return false;
    *value = own->labels ? json_object() : json_array();
    for (size_t at = 0; *value && at < own->size; at++)
        if (own->labels ? json_object_set_new(*value, own->labels[at], count_json(cells[at]))
                        : json_array_append_new(*value, count_json(cells[at]))) {
            json_decref(*value);
            *value = NULL;
        }
    return true;
}

static bool read_statistic(const void *context, const weft_instance *instance, const weft_statistic *statistic,
                           json_t **value)
{
    const model_tally *self = context;
    const column *own = column_of(self->plan, instance, statistic);
    double number;
    if (own->kind == COLUMN_SERIES)
        return read_series(own, self->cells + own->first, value);
    if (!tally_number(self, instance, statistic, &number))
        return false;
    *value = own->kind == COLUMN_COUNT ? count_json(self->cells[own->first]) : results_real(number);
    return true;
}

bool tally_add_json(const model_tally *self, const weft_simulation *simulation, json_t *result)
{
    return json_object_set_new(result, "time_ps", count_json(*self->cells)) == 0 &&
           results_add_statistics(result, simulation, read_statistic, self);
}
