/* Comparing the kernel with the sequential event list. */
#include "toy.h"

#include <stdio.h>
#include <string.h>

static const char *compare(uint64_t seed, weft_run_options options, uint64_t *events)
{
    static toy_outcome expected, alone, actual;
    toy_run_sequentially(seed, &expected);
    *events += expected.events;
    const char *error = toy_run_on_kernel(seed, (weft_run_options){.workers = 1}, &alone);
    if (error || (error = toy_run_on_kernel(seed, options, &actual)))
        return error;
    if (memcmp(actual.hashes, expected.hashes, sizeof expected.hashes) != 0)
        return "some node saw other events, or another order";
    if (strcmp(actual.console, expected.console) != 0)
        return "the console differs";
    if (actual.exit_code != expected.exit_code)
        return "another stop won";
    return actual.digest == alone.digest ? NULL : "the digest is not that of one worker";
}

const char *toy_check(uint64_t series, uint64_t count, weft_run_options options)
{
    static char text[2048];
    uint64_t events = 0;
    for (uint64_t seed = series << 32; seed < (series << 32) + count; seed++) {
        options.chaos = options.chaos ? seed : 0;
        const char *problem = compare(seed, options, &events);
        if (problem) {
            snprintf(text, sizeof text, "seed %lu: %s", seed, problem);
            return text;
        }
    }
    return events > 100 * count ? NULL : "the graphs died out too early to test anything";
}
