/* An initiator that follows a script and prints what it sees, for the tests of targets:
 *
 *     a: {type: script, bus: xbar, steps: [[0, write, 0x100, 4, 7], [50, read, 0x100, 4]]}
 *
 * A step is a cycle, an action, an address, a size and a value. The lines are "CYCLE NAME WHAT". Writes are
 * reported only with `verbose` or when they fail, and `dates: off` leaves the cycle out. */
#ifndef WEFT_TESTS_SCRIPT_H
#define WEFT_TESTS_SCRIPT_H

#include "tests/support/support.h"

extern const weft_component *const script_components[];

/* These put `components` beside a crossbar "xbar", with latencies of 5 cycles and words of 64 bytes, at 1 GHz. */
run_result run_script(const char *components);
const char *script_refusal(const char *components);

#endif
