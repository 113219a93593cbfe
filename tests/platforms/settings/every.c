/* No setting is accepted and does nothing. Each parameter of each component, and `clock`, is changed on the benches
 * that have the component, until a result differs or a warning names it. Numbers are doubled and halved, flags flipped
 * and choices gone through, so most new parameters need nothing here. For one that this test names, make a bench use
 * it, or give it a value in benches.h, or call weft_ignore() where it can do nothing. */
#include "engine/model/model.h"
#include "tests/platforms/settings/benches.h"
#include "tests/support/kept.h"
#include "tests/support/support.h"

#include <inttypes.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum { VALUE_LIMIT = 24, ROWS_TRIED = 2, INSTANCES_TRIED = 2 };

/* The later outranks the earlier. A setting that is refused with every value is at least not ignored. */
typedef enum verdict { UNTRIED, REFUSED, IGNORED, HEEDED } verdict;

typedef struct trial {
    const bench *bench;
    const json_t *plain;
    const weft_instance *instance; /* of the plain run */
    const char *name, *key;        /* "steps[].at" and "steps[1].at" */
} trial;

static weft_simulation *load_bench(const bench *which)
{
    weft_simulation *simulation = weft_platform_create();
    const char *platform = strchr(which->platform, '/') ? source_path(which->platform) : which->platform;
    cr_assert(weft_platform_load(simulation, platform, which->params), "%s", weft_error(simulation));
    return simulation;
}

static bool hash_console(void *context, const char *text, size_t size)
{
    for (size_t at = 0; at < size; at++)
        *(uint64_t *)context = weft_hash(*(uint64_t *)context, (uint8_t)text[at]);
    return true;
}

/* NULL if it is refused. The caller releases the results. */
static json_t *run_bench(const bench *which, weft_simulation *simulation)
{
    uint64_t console = 0;
    weft_observe(simulation, &(weft_observer){.context = &console, .console = hash_console});
    weft_run(simulation, &(weft_run_options){.workers = 1, .until = which->until});
    json_t *results = model_result(simulation);
    json_object_del(results, "host");
    json_object_set_new(results, "console", json_integer((json_int_t)(console >> 1)));
    return results;
}

static bool warns_of(const weft_simulation *simulation, const char *key)
{
    for (size_t at = 0; weft_warning(simulation, at); at++)
        if (strstr(weft_warning(simulation, at), text_of(": %.*s has no effect", (int)strcspn(key, "["), key)) ||
            strstr(weft_warning(simulation, at), text_of(": %s has no effect", key)))
            return true;
    return false;
}

static verdict try_value(const trial *self, const char *value)
{
    weft_simulation *simulation = load_bench(self->bench);
    verdict found = REFUSED;
    weft_set(model_find_instance(simulation, self->instance->path), self->key, value, NULL);
    json_t *results = run_bench(self->bench, simulation);
    if (results) {
        const bool same = json_equal(results, self->plain);
        json_decref(results);
        const bool warned = warns_of(simulation, self->key);
        cr_expect(same || !warned, "%s=%s on %s has an effect, despite its warning", self->key, value,
                  self->bench->platform);
        found = same && !warned ? IGNORED : HEEDED;
    }
    weft_destroy(simulation);
    return found;
}

/* Returns the end of what it has added to `next`. */
static const char **list_values(const weft_param *param, const void *field, const char **next)
{
    if (param->type == WEFT_PARAM_FLAG) {
        *next++ = *(const bool *)field ? "off" : "on";
    } else if (param->type == WEFT_PARAM_CHOICE) {
        for (const char *choice = param->choices; *choice; choice += *choice == '|') {
            *next++ = text_of("%.*s", (int)strcspn(choice, "|"), choice);
            choice += strcspn(choice, "|");
        }
    } else if (param->type == WEFT_PARAM_REAL) {
        *next++ = text_of("%g", *(const double *)field ? *(const double *)field / 2 : 0.5);
    } else if (param->type != WEFT_PARAM_TEXT && param->type != WEFT_PARAM_FILE) {
        const uint64_t now = *(const uint64_t *)field;
        const char *unit = param->type == WEFT_PARAM_TIME || param->type == WEFT_PARAM_PERIOD ? "ps" : "";
        const uint64_t others[] = {now ? 2 * now : 1, now / 2, now + 16, 1, 16 * now};
        for (size_t at = 0; at < COUNT_OF(others); at++)
            if (others[at] != now)
                *next++ = text_of("%" PRIu64 "%s", others[at], unit);
    }
    return next;
}

static verdict best_of(verdict left, verdict right)
{
    return left > right ? left : right;
}

static verdict try_values(const trial *self, const weft_param *param, const char *record)
{
    const char *tried[VALUE_LIMIT], **end = tried;
    for (size_t at = 0; at < COUNT_OF(values); at++)
        if (strcmp(values[at][0], self->instance->component->name) == 0 && strcmp(values[at][1], self->name) == 0)
            *end++ = values[at][2][0] == '@' ? temp_file("value", values[at][2] + 1) : values[at][2];
    end = list_values(param, record + param->offset, end);
    verdict found = UNTRIED;
    for (const char **value = tried; value < end && found != HEEDED; value++)
        found = best_of(found, try_value(self, *value));
    return found;
}

/* `column` is NULL unless `param` is a table. */
static verdict try_instance(trial *self, const weft_param *param, const weft_param *column)
{
    const char *state =
        strcmp(param->name, "clock") == 0 ? (const char *)&self->instance->period : self->instance->state;
    self->key = param->name;
    if (!column)
        return try_values(self, param, state);
    const weft_table *table = (const weft_table *)(state + param->offset);
    verdict found = UNTRIED;
    for (size_t row = 0; row < table->count && row < ROWS_TRIED && found != HEEDED; row++) {
        self->key = text_of("%s[%zu].%s", param->name, row, column->name);
        found = best_of(found, try_values(self, column, (const char *)table->rows + row * param->row_size));
    }
    return found;
}

static void check(const run_result *plain, const weft_component *component, const weft_param *param,
                  const weft_param *column)
{
    const char *name = column ? text_of("%s[].%s", param->name, column->name) : param->name;
    for (size_t at = 0; at < COUNT_OF(exempt); at++)
        if (strcmp(exempt[at][0], component->name) == 0 && strcmp(exempt[at][1], name) == 0)
            return;
    verdict found = UNTRIED;
    for (size_t at = 0; at < COUNT_OF(benches); at++) {
        trial self = {&benches[at], plain[at].json, weft_root(plain[at].simulation), name, NULL};
        for (int left = INSTANCES_TRIED; self.instance && left && found != HEEDED; self.instance = self.instance->next)
            if (self.instance->component == component) {
                found = best_of(found, try_instance(&self, param, column));
                left--;
            }
    }
    cr_expect(found == HEEDED || found == REFUSED, "%s of %s %s %s", name, component->name,
              component->model ? component->model : "", found == IGNORED ? "did nothing" : "was never tried");
}

Test(settings, each_has_an_effect_or_a_warning)
{
    if (run_program(WORDS("sh", "-c", "command -v riscv64-unknown-elf-gcc")).status != 0)
        cr_skip_test("needs riscv64-unknown-elf-gcc");
    run_result plain[COUNT_OF(benches)];
    for (size_t at = 0; at < COUNT_OF(benches); at++) {
        plain[at].simulation = load_bench(&benches[at]);
        plain[at].json = keep_json(run_bench(&benches[at], plain[at].simulation));
        cr_assert_null(weft_error(plain[at].simulation), "%s: %s", benches[at].platform,
                       weft_error(plain[at].simulation));
    }
    const weft_component *component = NULL;
    for (size_t number = 0; (component = model_component(plain->simulation, number)); number++) {
        check(plain, component, &(weft_param){.name = "clock", .type = WEFT_PARAM_PERIOD}, NULL);
        for (const weft_param *param = component->params; param && param->name; param++) {
            for (const weft_param *column = param->columns; column && column->name; column++)
                check(plain, component, param, column);
            if (!param->columns)
                check(plain, component, param, NULL);
        }
    }
    for (size_t at = 0; at < COUNT_OF(benches); at++)
        weft_destroy(plain[at].simulation);
}
