/* Sizes that start.S and the C files agree on. */
#ifndef RUNTIME_LAYOUT_H
#define RUNTIME_LAYOUT_H

/* A hart's record with its own small stack: an odd number of cache lines, to spread them over the banks. */
#define HART_BYTES (17 * 64)
/* What weft_switch() keeps on a stack: the return address, then s0-s11, tp and the floating-point state. */
#define SWITCH_BYTES (28 * 8)

#define MIE_SOFTWARE 0x8
#define MIE_TIMER 0x80
#define MIE_EXTERNAL 0x800
#define MSTATUS_INTERRUPTS 0x8

#endif
