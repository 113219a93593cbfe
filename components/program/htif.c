#include "components/program/htif.h"

static weft_call_step begin(void *context, const weft_call *call, weft_time now)
{
    const weft_guest *guest = context;
    /* The upper 16 bits name a device and a command; those of an exit are zero. */
    if (call->value % 2 == 1 && (weft_guest_image(guest)->xlen == 32 || call->value >> 48 == 0))
        weft_stop(weft_guest_process(guest), now, (int32_t)((uint32_t)call->value >> 1));
    return (weft_call_step){.action = WEFT_CALL_PASS};
}

void htif_admit(weft_guest *guest)
{
    weft_guest_serve(guest, WEFT_CALL_BY_STORE, begin, NULL, guest);
}
