/* Small components that exercise an interconnect.
 *
 * `script` issues the rows of `requests` (cycle, command, address, size, value), then `random` more to the first
 * `targets` pages of 4 KiB. It prints "PATH#INDEX CYCLE" for each response, followed by "=VALUE" for data other than
 * zero, or by an error.
 * `store` is 4 KiB of memory. `relay` is a bridge. */
#ifndef WEFT_ENGINE_FABRIC_ACTORS_H
#define WEFT_ENGINE_FABRIC_ACTORS_H

#include <weft/weft.h>

extern const weft_component *const actors[];

/* The port of the built simulation's first `script`. */
const weft_initiator *first_script(weft_simulation *simulation);

#endif
