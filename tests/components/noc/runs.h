/* Short ways to run a network in a test. */
#ifndef WEFT_TESTS_NOC_RUNS_H
#define WEFT_TESTS_NOC_RUNS_H

#include "tests/support/support.h"

/* A platform of one network, `net`, at 1 GHz. */
static inline const char *network_with(const char *keys)
{
    return text_of("clock: 1GHz\ncomponents:\n  net: {type: noc, %s}\n", keys);
}

/* The network's statistics after a run that must finish. */
static inline const json_t *run_network(const char *keys)
{
    const run_result run = run_simulation(load_yaml(network_with(keys), NULL, NULL), NULL);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s: %s", keys, weft_error(run.simulation));
    return json_at(run.json, "result/components/net");
}

/* The same for the packets of a trace: "cycle,from,to,flits" on each line. */
static inline const json_t *run_trace(const char *keys, const char *trace)
{
    return run_network(text_of("trace: %s, %s", temp_file("trace.csv", trace), keys));
}

static inline const char *refusal_for(const char *keys)
{
    return refusal_of(network_with(keys), NULL, NULL);
}

static inline bool is_saturated(const json_t *network)
{
    return json_is_true(json_at(network, "saturated"));
}

#endif
