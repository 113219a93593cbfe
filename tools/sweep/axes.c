/* From --vary and --seeds to points. */
#include "tools/sweep/sweep.h"

#include "engine/model/quantity.h"
#include "platforms/loader/value.h"
#include "tools/command/session.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool too_many_runs(void)
{
    return complain("the sweep passes the limit of %d runs; take larger steps, or split it", SWEEP_RUN_LIMIT);
}

static bool add_value(sweep *self, sweep_axis *axis, const char *text)
{
    if (axis->count == SWEEP_RUN_LIMIT)
        return too_many_runs();
    axis->values[axis->count] = arena_copy(&self->memory, text, strlen(text));
    return axis->values[axis->count++] || complain("out of memory");
}

static bool to_number(const char *text, number *amount)
{
    const value word = value_of_word(text);
    return value_to_number(&word, amount);
}

/* The last of 0.1:0.3:0.1 comes out a hair above 0.3. Whole numbers are exact, however large. */
static bool is_past(number next, number to)
{
    return next.whole && to.whole ? next.integer > to.integer : next.real > to.real + fabs(to.real) * 1e-12;
}

/* For a unit that expressions do not know, such as the V of 0.6V: where it starts, or "". */
static const char *unit_of(const char *text)
{
    number known;
    char *end;
    (void)strtod(text, &end);
    return end == text || to_number(text, &known) ? "" : end + strspn(end, " ");
}

/* The factor of a prefix, such as the m of mV, that makes `base` into `unit`; 0 if none does. */
static double prefix_of(const char *unit, const char *base)
{
    static const char prefixes[] = "fpnum kMG";
    const char *found = *unit && strcmp(unit + 1, base) == 0 ? strchr(prefixes, *unit) : NULL;
    return strcmp(unit, base) == 0 ? 1 : found ? pow(1000, (double)(found - strchr(prefixes, ' '))) : 0;
}

/* As a multiple of `unit`, which may be "". */
static bool to_amount(const char *text, const char *unit, number *amount)
{
    if (!*unit)
        return to_number(text, amount);
    const char *own = unit_of(text), *base = prefix_of(own, unit) > 0   ? unit
                                             : prefix_of(unit, own) > 0 ? own
                                                                        : unit + 1;
    if (!*own || !*base || prefix_of(own, base) == 0 || prefix_of(unit, base) == 0)
        return false;
    *amount = number_of_real(strtod(text, NULL) * prefix_of(own, base) / prefix_of(unit, base), UNIT_NONE);
    return true;
}

/* FROM:TO, FROM:TO:STEP or FROM:TO:xFACTOR */
static bool add_range(sweep *self, sweep_axis *axis, number from, number to, const char *step_text, const char *unit)
{
    const bool geometric = *step_text == 'x' || *step_text == '*';
    number step;
    int direction = 0;
    if (*unit && !geometric && !to_amount(step_text, unit, &step))
        return complain("--vary %s: give the range a step in the unit of its ends, %s", axis->name, unit);
    if (!to_amount(step_text + geometric, geometric ? "" : unit, &step) || number_compare(to, from, &direction) ||
        direction < 0 || step.real <= geometric || (geometric && from.real <= 0))
        return complain("--vary %s: a range rises, as in 1:8, 0.1:0.5:0.1 or 1:256:x2", axis->name);
    number next = from;
    for (uint32_t steps = 1; !is_past(next, to); steps++) {
        char buffer[VALUE_TEXT_SIZE];
        const value shown = value_of_number(next);
        const char *text = arena_format(&self->memory, "%s%s", value_to_text(&shown, buffer), unit);
        if (text ? !add_value(self, axis, text) : !complain("out of memory"))
            return false;
        number offset;
        const char *problem = number_apply("*", geometric ? next : number_of_integer(steps), step, &offset);
        next = offset;
        if (problem || (!geometric && (problem = number_apply("+", from, offset, &next))))
            return complain("--vary %s: %s; give the range a step in the unit of its ends", axis->name, problem);
    }
    return true;
}

static char *trimmed(char *text)
{
    text += strspn(text, " ");
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' ';)
        text[--length] = '\0';
    return text;
}

/* What has a colon but is no range, such as builtin:irq, is a plain value. */
static bool add_item(sweep *self, sweep_axis *axis, const char *item)
{
    char *rest = arena_copy(&self->memory, item, strlen(item));
    if (!rest)
        return complain("out of memory");
    const char *first = strsep(&rest, ":");
    const char *last = strsep(&rest, ":");
    number from;
    number to;
    const char *unit = unit_of(first);
    if (!last || !to_amount(first, unit, &from) || !to_amount(last, unit, &to))
        return *item ? add_value(self, axis, item)
                     : complain("--vary %s has an empty value; remove the comma", axis->name);
    if (!rest && (*unit || !(from.whole && to.whole)))
        return complain("--vary %s: the range %s needs a step, as in 0.1:0.5:0.1", axis->name, item);
    return add_range(self, axis, from, to, rest ? rest : "1", unit);
}

static bool read_axis(sweep *self, const char *text, sweep_axis *axis)
{
    char *rest = arena_copy(&self->memory, text, strlen(text));
    *axis = (sweep_axis){.name = "", .values = arena_alloc(&self->memory, SWEEP_RUN_LIMIT, sizeof *axis->values)};
    if (!rest || !axis->values)
        return complain("out of memory");
    axis->name = strsep(&rest, "=");
    if (!rest || !*rest || !*axis->name)
        return complain("--vary %s needs a name and values, as in cores=1,2,4 or load=0.1:0.5:0.1", text);
    while (rest)
        if (!add_item(self, axis, trimmed(strsep(&rest, ","))))
            return false;
    return true;
}

static bool read_seeds(sweep *self, const sweep_axis *listed)
{
    const char *count_text = argument(self->given, "seeds");
    const char *first_text = argument(self->given, "seed");
    uint64_t count = listed->count ? listed->count : 1;
    uint64_t first = SESSION_DEFAULT_SEED;
    if (listed->count && (count_text || first_text))
        return complain("--vary seed lists the seeds; leave out --seed and --seeds");
    if (count_text && (quantity_count(count_text, &count) || count == 0 || count > SWEEP_RUN_LIMIT))
        return complain("--seeds takes a whole number from 1 to %d, not \"%s\"", SWEEP_RUN_LIMIT, count_text);
    self->seed_count = count;
    self->seeds = arena_alloc(&self->memory, count, sizeof *self->seeds);
    if (!self->seeds)
        return complain("out of memory");
    for (size_t at = 0; at < count; at++) {
        const char *text = listed->count ? listed->values[at] : first_text;
        if (text && quantity_count(text, &first))
            return complain("a seed is a whole number, not \"%s\"", text);
        self->seeds[at] = listed->count ? first : first + at;
    }
    return true;
}

static size_t find_axis(const sweep *self, const char *name)
{
    size_t at = 0;
    while (at < self->axis_count && strcmp(self->axes[at].name, name) != 0)
        at++;
    return at;
}

static bool given_twice(const sweep_axis *axis)
{
    return complain("--vary %s is given twice; put its values in one list", axis->name);
}

static bool add_axis(sweep *self, const sweep_axis *axis)
{
    if (find_axis(self, axis->name) < self->axis_count)
        return given_twice(axis);
    if (self->axis_count == SWEEP_AXIS_LIMIT)
        return complain("a sweep varies %d params at most", SWEEP_AXIS_LIMIT);
    self->axes[self->axis_count++] = *axis;
    return true;
}

/* The search runs along the first axis. */
static bool lead_with_load(sweep *self)
{
    sweep_axis load;
    const size_t at = find_axis(self, "load");
    self->loads_chosen = at == self->axis_count;
    if (self->loads_chosen && !(read_axis(self, "load=0.01,0.05", &load) && add_axis(self, &load)))
        return false;
    load = self->axes[at];
    memmove(self->axes + 1, self->axes, at * sizeof load);
    self->axes[0] = load;
    return true;
}

bool axes_read(sweep *self)
{
    sweep_axis seeds = {0};
    size_t cursor = 0;
    for (const char *text = NULL; (text = argument_next(self->given, "vary", &cursor));) {
        sweep_axis axis;
        if (!read_axis(self, text, &axis))
            return false;
        if (strcmp(axis.name, "seed") == 0 && seeds.count > 0)
            return given_twice(&axis);
        if (strcmp(axis.name, "seed") == 0)
            seeds = axis;
        else if (!add_axis(self, &axis))
            return false;
    }
    if (!read_seeds(self, &seeds) || (argument(self->given, "saturation") && !lead_with_load(self)))
        return false;
    return self->axis_count > 0 || seeds.count > 0 || argument(self->given, "seeds") ||
           complain("say what to sweep, as in --vary cores=1,2,4 or --seeds 10");
}

const char *const *axes_settings(const sweep *self, const sweep_point *point, arena *memory)
{
    const char **settings = arena_alloc(memory, self->axis_count + 1, sizeof *settings);
    for (size_t at = 0; settings && at < self->axis_count; at++)
        if (!(settings[at] = arena_format(memory, "%s=%s", self->axes[at].name, point->values[at])))
            return NULL;
    return settings;
}

const char *axes_label(const sweep *self, const sweep_point *point, size_t first_axis, char *text, size_t size)
{
    *text = '\0';
    for (size_t at = first_axis, used = 0; at < self->axis_count && used < size; at++)
        used += (size_t)snprintf(text + used, size - used, "%s%s=%s", used ? " " : "", self->axes[at].name,
                                 point->values[at]);
    return text;
}

/* Loading every point first refuses a mistake before any time is spent. */
static bool load_point(sweep *self, sweep_point *point)
{
    const arena mark = self->memory;
    const char *const *settings = axes_settings(self, point, &self->memory);
    weft_simulation *simulation = settings ? session_create(self->given) : NULL;
    bool ok = simulation && session_load(simulation, self->given, settings);
    for (size_t at = 0; ok && at < SWEEP_OUTPUTS; at++)
        ok = output_spares_inputs(&self->outputs[at], simulation);
    if (ok) {
        point->fingerprint = journal_fingerprint(simulation, self->given);
        metrics_note(self, simulation);
    }
    session_close(simulation);
    arena_release(&self->memory, mark);
    return ok || (!settings && complain("out of memory"));
}

bool axes_insert_point(sweep *self, sweep_point **link, const char *const *values)
{
    sweep_point *point = arena_alloc(&self->memory, 1, sizeof *point);
    json_t **rows = arena_alloc(&self->memory, self->seed_count, sizeof *rows);
    if (!point || !rows)
        return complain("out of memory");
    number amount;
    *point =
        (sweep_point){*link, .x = self->axis_count && to_number(values[0], &amount) ? amount.real : NAN, .rows = rows};
    memcpy(point->values, values, sizeof point->values);
    *link = point;
    self->runs += self->seed_count;
    return load_point(self, point);
}

bool axes_add_points(sweep *self)
{
    const size_t length = self->axis_count ? self->axes[0].count : 1;
    size_t curves = 1;
    for (size_t at = 1; at < self->axis_count && curves <= SWEEP_RUN_LIMIT; at++)
        curves *= self->axes[at].count;
    if (curves > SWEEP_RUN_LIMIT || curves * length * self->seed_count > SWEEP_RUN_LIMIT)
        return too_many_runs();
    self->curves = arena_alloc(&self->memory, curves, sizeof *self->curves);
    if (!self->curves)
        return complain("out of memory");
    self->curve_count = curves;
    for (size_t curve = 0; curve < curves; curve++) {
        const char *values[SWEEP_AXIS_LIMIT] = {0};
        for (size_t at = self->axis_count, rest = curve; at > 1; rest /= self->axes[--at].count)
            values[at - 1] = self->axes[at - 1].values[rest % self->axes[at - 1].count];
        sweep_point **link = &self->curves[curve].first;
        for (size_t at = 0; at < length; at++, link = &(*link)->next) {
            values[0] = self->axis_count ? self->axes[0].values[at] : NULL;
            if (!axes_insert_point(self, link, values))
                return false;
        }
    }
    return true;
}
