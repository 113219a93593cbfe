/* The directory of one bank, for write-through caches. A write to a line that others share is performed at once, but
 * the line is then closed until every copy is gone: the writer gets no answer and other requests queue. So no core
 * can see the new value while another can still see the old one, which is what RISC-V's memory model asks. */
#ifndef WEFT_MEMORY_DIRECTORY_DIRECTORY_H
#define WEFT_MEMORY_DIRECTORY_DIRECTORY_H

#include "components/memory/directory/sharers.h"

typedef struct directory {
    /* The bank sets these; the rest starts as zeros. */
    weft_target *target;
    weft_process *process; /* joined to the target's; its wake-up calls directory_wake() */
    uint32_t line_shift;
    weft_time period, latency, acknowledge_latency;
    void *context;
    /* Reads or writes the memory, and returns when that is done: `latency` after `now` at the earliest. */
    weft_time (*perform)(void *context, weft_request *request, weft_time now);

    sharers sharers;
    table closed;  /* line -> struct closed_line */
    table sources; /* origin -> the initiator that leads to it, unless that is `relay` */
    uint32_t relay;
    bool has_relay;
    struct closed_line *first_due, *last_due;
    uint64_t invalidations, invalidating_writes, queued_requests, queued_ps, most_invalidated;
} directory;

/* Returns when the request is done, or WEFT_DEFERRED if the directory will answer it. */
weft_time directory_serve(directory *self, weft_request *request, weft_time now);
void directory_wake(directory *self, weft_time now);
void directory_free(directory *self);

#endif
