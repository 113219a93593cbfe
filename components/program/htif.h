/* The environment of the Host-Target Interface, by which riscv-tests exit: a store to the symbol `tohost`. */
#ifndef WEFT_PROGRAM_HTIF_H
#define WEFT_PROGRAM_HTIF_H

#include <weft/weft.h>

void htif_admit(weft_guest *guest);

#endif
