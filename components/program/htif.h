/* The environment of the Host-Target Interface, which Spike and riscv-tests use: a program stores a command in its
 * variable `tohost`, and finds the answer in `fromhost`. */
#ifndef WEFT_PROGRAM_HTIF_H
#define WEFT_PROGRAM_HTIF_H

#include "components/program/semihosting/call.h"

/* RV32 stores a command in halves, in either order. */
typedef struct htif {
    semihost_call *call;
    const weft_link *to_self;
    uint32_t lower, upper;
    weft_time lower_expires; /* 0 unless the lower half awaits the upper */
} htif;

/* `call` is the hart's, and moves the data. */
bool htif_admit(htif *self, weft_guest *guest, semihost_call *call);

#endif
