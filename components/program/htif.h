/* The environment of the Host-Target Interface, which Spike and riscv-tests use: a program stores a command in its
 * variable `tohost`, and finds the answer in `fromhost`. */
#ifndef WEFT_PROGRAM_HTIF_H
#define WEFT_PROGRAM_HTIF_H

#include "components/program/semihosting/call.h"

/* `call` is the hart's, and moves the data. */
bool htif_admit(weft_guest *guest, semihost_call *call);

#endif
