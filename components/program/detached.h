/* A checkpoint names the host's files that a guest has open, and holds only those that have lost their name. */
#ifndef WEFT_PROGRAM_DETACHED_H
#define WEFT_PROGRAM_DETACHED_H

#include <weft/weft.h>

/* Saves what is needed of the file that is open as `descriptor`. `by_name` is what its name opens now, or is negative.
 */
void detached_save(weft_state *state, int descriptor, int by_name);
/* Takes `by_name`, which may be the negative of an errno value, and returns the file's descriptor; or -1 after a
 * refusal. */
int detached_restore(weft_state *state, const char *name, int by_name);

#endif
