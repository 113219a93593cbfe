/* Small platforms, which need no firmware and whose timing is easy to work out. */
#ifndef WEFT_TESTS_FIXTURE_H
#define WEFT_TESTS_FIXTURE_H

#include "tests/support/support.h"

/* At 1 GHz, `driver` reads a word in cycles 0, 100 and so on, `reads` times. Each read takes 5 cycles to
 * reach `ram`, `latency` there, and 5 to come back. */
const char *scripted_platform(void);
/* Random traffic that ends after `transfers`, or never if that is 0. */
const char *random_platform(void);

/* Runs a line of shell in the temporary folder, with the built `weft` as "$WEFT". */
command_result run_shell(const char *script);
size_t count_lines(const char *text);

#endif
