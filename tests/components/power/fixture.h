/* Round coefficients and a small platform, so that every figure can be worked by hand. */
#ifndef WEFT_TESTS_POWER_FIXTURE_H
#define WEFT_TESTS_POWER_FIXTURE_H

#include "components/power/power.h"
#include "tests/support/support.h"

#include <math.h>

#define assert_near(value, expected, share)                                                                            \
    do {                                                                                                               \
        const double got = (value), wanted = (expected);                                                               \
        cr_assert(fabs(got - wanted) <= (share)*fabs(wanted), "%s is %.15g, not %.15g", #value, got, wanted);          \
    } while (0)
#define assert_same(value, expected) assert_near(value, expected, 1e-12)

#define PICO 1e-12
#define MICROSECOND ((weft_time)1000000)

/* The chip has 4 mm2, so a bus is 0.3 * 2 mm long, has 0.18 pF a wire, and takes 0.09 pJ a transition. */
#define TRANSITION (0.09 * PICO)
#define ROUND_TECHNOLOGY                                                                                               \
    "format: 1\n"                                                                                                      \
    "voltage: 1V\n"                                                                                                    \
    "capacitance: 0.3pF/mm\n"                                                                                          \
    "rent: 0.3\n"                                                                                                      \
    "components:\n"                                                                                                    \
    "  bus-script: {area: 1mm2}\n"                                                                                     \
    "  ram: {area: 3mm2, static: 2mW, dynamic: {reads: 10pJ, writes: 20pJ}}\n"
#define ROUND_CROSSBAR "  crossbar: {dynamic: {transfers: 1pJ, transfer_bytes: 0.5pJ}}\n"

/* A script with these steps, a crossbar and a RAM, then `more` components. */
static inline const char *scripted(const char *steps, const char *more)
{
    return text_of("format: 1\n"
                   "clock: 1GHz\n"
                   "components:\n"
                   "  xbar: {type: crossbar}\n"
                   "  script: {type: bus-script, bus: xbar, steps: [%s]}\n"
                   "  ram: {type: ram, bus: xbar, base: 0, size: 64KiB, latency: 10}\n"
                   "%s",
                   steps, more);
}

/* The setting that names a file with this text. */
static inline const char *technology_of(const char *text)
{
    return text_of("power.technology=%s", temp_file("technology.yaml", text));
}

static inline const power_account *account_of(run_result run, const char *path)
{
    const power_books *books = power_books_of(weft_root(run.simulation));
    cr_assert(books);
    const weft_instance *instance = weft_find(books->instance, path);
    cr_assert(instance, "there is no %s", path);
    return &books->accounts[weft_instance_number(instance)];
}

static inline double energy_of(const json_t *json, const char *key)
{
    return real_at(json, text_of("result/energy/%s", key));
}

#endif
