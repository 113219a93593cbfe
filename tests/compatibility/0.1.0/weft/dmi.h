/* Direct memory access: an initiator reads and writes a memory on its own interconnect with no packet,
 * and charges itself the mean latency that it has measured. That is granted for read-only memory, and for
 * memory that no other initiator has used; the first that does has the grant withdrawn. The result stays
 * the same on any number of workers, but its timing is an estimate. */
#ifndef WEFT_DMI_H
#define WEFT_DMI_H

#include <weft/memory.h>

typedef struct weft_dmi weft_dmi;

/* In `wire`. `samples` is the confidence switcher's N. NULL after a failure. */
WEFT_API weft_dmi *weft_dmi_create(weft_initiator *initiator, uint32_t samples);
/* Comes before every weft_issue() on the initiator. False: issue the request. True: it has been performed,
 * from or into `data`, no response will come, and one would have had the time `*done`. */
WEFT_API bool weft_dmi_access(weft_dmi *dmi, weft_time time, const weft_request *request, void *data, weft_time *done);

#endif
