#include "tools/command/summary.h"

#include "engine/model/model.h"
#include "engine/model/quantity.h"

#include <inttypes.h>
#include <stdio.h>

static void print_ending(const kernel_result *outcome, weft_time until)
{
    if (outcome->outcome == WEFT_INTERRUPTED)
        fputs("interrupted; the results are partial", stderr);
    else if (outcome->outcome != WEFT_FINISHED)
        fputs(outcome->outcome == WEFT_DEADLOCKED ? "deadlocked" : "faulted", stderr);
    else if (outcome->exit_code != 0)
        fprintf(stderr, "the guest exited with code %" PRId32, outcome->exit_code);
    else
        fputs(until && outcome->end >= until ? "reached --until" : "finished", stderr);
}

void summary_print(weft_simulation *simulation, weft_time until)
{
    const kernel_result *outcome = model_outcome(simulation);
    char text[QUANTITY_TEXT_SIZE];
    fprintf(stderr, "simulated  %s (%" PRIu64 " cycles): ", quantity_show_time(outcome->end, text),
            outcome->end / weft_root(simulation)->period);
    print_ending(outcome, until);
    fprintf(stderr, "\nhost       %.3f s, %" PRIu32 " processes on %" PRIu32 " worker%s\n", outcome->wall_seconds,
            outcome->processes, outcome->workers, outcome->workers == 1 ? "" : "s");
    fprintf(stderr, "digest     %016" PRIx64 "\n", outcome->digest);
}
