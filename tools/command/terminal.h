/* The simulated console on standard output, and a progress line on standard error if that is a terminal. */
#ifndef WEFT_TOOLS_TERMINAL_H
#define WEFT_TOOLS_TERMINAL_H

#include "tools/command/progress.h"

#include <weft/simulation.h>

typedef struct terminal {
    weft_time until; /* 0 if the run has no set end */
    progress_line progress;
    bool shares_screen, console_mid_line;
    int write_error;
} terminal;

bool terminal_attach(terminal *self, weft_simulation *simulation, bool quiet);
/* Clears the progress line. False, after a complaint, if the console could not be written. */
bool terminal_finish(terminal *self);

#endif
