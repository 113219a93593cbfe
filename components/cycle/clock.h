/* The clocks of the cycle-level models. All machines of one period are stepped from one wake-up a cycle. */
#ifndef WEFT_CYCLE_CLOCK_H
#define WEFT_CYCLE_CLOCK_H

#include <weft/weft.h>

typedef struct cycle_clock cycle_clock;

/* Does one cycle's work, after the packets of its time have come. Returns false if the machine would do nothing
 * in any later cycle unless another packet came; the clock stops when all say so. */
typedef bool cycle_step(void *machine, weft_cycles cycle);

/* In `wire`. Joins `process` to the clock of the instance's period, which starts at time 0. */
cycle_clock *cycle_clock_attach(weft_instance *instance, weft_process *process, cycle_step *step, void *machine);
/* For each packet that a machine gets: restarts a clock that has stopped. */
void cycle_clock_resume(cycle_clock *clock);

#endif
