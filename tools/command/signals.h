/* Ctrl-C and SIGTERM. The first ends the run in good order; one that comes a second or more later kills
 * the program. */
#ifndef WEFT_TOOLS_SIGNALS_H
#define WEFT_TOOLS_SIGNALS_H

#include <weft/base.h>

/* Catches them from now on, and interrupts `simulation` unless it is NULL. */
void signals_catch(weft_simulation *simulation);
bool signals_caught(void);

#endif
