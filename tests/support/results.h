#ifndef WEFT_TESTS_RESULTS_H
#define WEFT_TESTS_RESULTS_H

#include <jansson.h>

/* Asserts that a run on `workers` gave the digest, result and console of the first, on one worker. */
void assert_same_run(const json_t *first, const json_t *other, const char *first_console, const char *other_console,
                     const char *workers);

#endif
