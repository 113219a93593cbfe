/* Packets and promises between workers. A promise is published after the packets that it covers, and
 * read before them.
 *
 * In plain terms, a worker reads all its inlets all the time. But a cohort can go no further until the channel that
 * limits it moves, so it listens to that one alone, and to none while it is far ahead. A turn then costs what the
 * active neighbours cost, however many workers there are. The twin is tests/engine/kernel/toy_sequential.c. */
#ifndef WEFT_KERNEL_EXCHANGE_EXCHANGE_H
#define WEFT_KERNEL_EXCHANGE_EXCHANGE_H

#include "engine/kernel/layout/layout.h"

/* Both say whether anything moved. Listening brings the cohorts' `remote_safe` up to date. */
bool exchange_listen(worker *self);
bool exchange_publish(worker *self);
/* Empties all the rings that lead to the worker. */
void exchange_drain(worker *self);
/* After bell_prepare(): asks the senders that limit the worker to wake it. */
void exchange_await(worker *self);
/* Before idling: wakes the receivers that fell asleep just as a promise was published. */
void exchange_announce(worker *self);
/* With all workers stopped: moves packets towards this rank's inboxes, and says whether a ring was too full. */
bool exchange_shuttle(layout *self);

#endif
