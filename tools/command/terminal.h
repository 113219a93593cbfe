/* The simulated console on standard output, and a progress line on standard error if that is a terminal. */
#ifndef WEFT_TOOLS_TERMINAL_H
#define WEFT_TOOLS_TERMINAL_H

#include <weft/simulation.h>

typedef struct terminal {
    weft_time until; /* 0 if the run has no set end */
    double started;
    bool shows_progress, shares_screen;
    bool progress_drawn, console_mid_line;
    int write_error;
} terminal;

/* Seconds on a steady clock. */
double terminal_now(void);
/* Whether standard error can show a line that is redrawn. */
bool terminal_is_live(void);

bool terminal_attach(terminal *self, weft_simulation *simulation, bool quiet);
/* Clears the progress line. False, after a complaint, if the console could not be written. */
bool terminal_finish(terminal *self);

#endif
