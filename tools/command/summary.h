/* A few lines about a run, on standard error. */
#ifndef WEFT_TOOLS_SUMMARY_H
#define WEFT_TOOLS_SUMMARY_H

#include <jansson.h>
#include <weft/base.h>

/* `until` is the time limit that the run had, or 0. */
void summary_print(weft_simulation *simulation, weft_time until, bool with_profile);
/* What --profile measured; nothing for NULL. */
void summary_print_profile(const json_t *profile);
/* These take `result.components`. */
void summary_print_misses(json_t *components);
void summary_print_queues(weft_simulation *simulation, const json_t *components);

#endif
