/* `weft compare`: each variant's samples go to a temporary file, and the two files are then matched. */
#ifndef WEFT_TOOLS_COMPARE_H
#define WEFT_TOOLS_COMPARE_H

#include "tools/command/command.h"

#include <jansson.h>
#include <stdio.h>
#include <weft/simulation.h>

/* A transaction or an interrupt. */
typedef struct compare_event {
    uint64_t index, address; /* an interrupt has its cause for an address */
    weft_time start, end;
    uint32_t probe; /* the same number in both variants */
    uint16_t size;
    uint16_t kind; /* WEFT_PROBE_TRANSACTION or WEFT_PROBE_INTERRUPT */
} compare_event;

typedef struct compare_variant {
    const char *const *settings;
    FILE *events;
    exit_status status;
    weft_time end, period;
    uint64_t console_hash;
    double wall_seconds;
    json_t *regions; /* of its result, or NULL */
} compare_variant;

/* Gives a number to each probe's name. */
typedef struct compare_probes {
    json_t *numbers; /* by "path:name" */
    json_t *paths;   /* by number */
} compare_probes;

/* Runs the variant: to record its events, or, where `probes` is NULL, for its speed. False if it could
 * not run to its end; `status` then says why. */
bool compare_run(compare_variant *variant, const arguments *given, compare_probes *probes);

typedef struct compare_tally {
    uint64_t counts[2], matched, identical;
    uint64_t unlike;           /* matched, but for another address, size or cause */
    double error_sum;          /* of the ends */
    double relative_error_sum; /* of the durations */
    double durations[2];
    weft_time worst_error;
    bool diverged;
    compare_event first_divergence[2];
} compare_tally;

/* `tallies` is indexed by the kind of event. False after a complaint. */
bool compare_match(const compare_variant variants[2], compare_tally tallies[2]);

/* What --json writes, or NULL. */
json_t *compare_verdict(const compare_variant variants[2], const compare_tally tallies[2],
                        const compare_probes *probes);
void compare_print(const json_t *verdict);

#endif
