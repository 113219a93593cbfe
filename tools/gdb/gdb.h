/* `weft run --gdb PORT`. */
#ifndef WEFT_TOOLS_GDB_GDB_H
#define WEFT_TOOLS_GDB_GDB_H

#include <weft/simulation.h>

typedef struct gdb_stub gdb_stub;

/* After weft_build(), in a run of one rank. Sets `options` to one worker. The run will wait for GDB before
 * its first instruction. Returns NULL after model_fail(). The stub is freed with the simulation. */
gdb_stub *gdb_open(weft_simulation *simulation, const char *port, weft_run_options *options);
/* Tells GDB how the run ended, and lets it look at a deadlock or a fault. Takes NULL. */
void gdb_close(gdb_stub *self, weft_outcome outcome);

#endif
