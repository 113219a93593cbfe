/* For cycle-level models. A ticker steps all the machines of one period from one wake-up a cycle. */
#ifndef WEFT_TICKER_H
#define WEFT_TICKER_H

#include <weft/base.h>

typedef struct weft_ticker weft_ticker;

/* Does one cycle's work, after the packets of its time have come. Returns false if the machine would do nothing
 * in any later cycle unless another packet came; the ticker stops when all say so. */
typedef bool weft_tick(void *machine, weft_cycles cycle);

/* In `wire`. Joins `process` to the ticker of the instance's period, which starts at time 0. */
WEFT_API weft_ticker *weft_ticker_attach(weft_instance *instance, weft_process *process, weft_tick *step,
                                         void *machine);
/* For each packet that a machine gets: restarts a ticker that has stopped. */
WEFT_API void weft_ticker_resume(weft_ticker *ticker);

#endif
