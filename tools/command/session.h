/* From the command line to a simulation, for every command that needs one. */
#ifndef WEFT_TOOLS_SESSION_H
#define WEFT_TOOLS_SESSION_H

#include "engine/model/model.h"
#include "tools/command/command.h"

#include <limits.h>
#include <weft/simulation.h>

enum { SESSION_DEFAULT_SEED = 0 };

/* These record their failures in the simulation, for session_close() to print. */

/* With the built-in components and those of --plugin. NULL after a complaint. */
weft_simulation *session_create(const arguments *given);
/* Loads the operand with --set, --elf, --host-dir, --seed and the guest's arguments. `overrides` are
 * further settings, ended by NULL, or NULL. */
bool session_load(weft_simulation *simulation, const arguments *given, const char *const *overrides);
/* Builds the platform, and reads the flags that say how to run it. */
bool session_build(weft_simulation *simulation, const arguments *given, weft_run_options *options);

/* Whether the setting names a file; `path` then leads to it from the current folder. */
bool session_file_of(const model_setting *setting, char path[PATH_MAX]);

exit_status session_status(const weft_simulation *simulation, weft_outcome outcome);
/* Prints the warnings and the error, if any, and destroys the simulation, which may be NULL. */
void session_close(weft_simulation *simulation);

#endif
