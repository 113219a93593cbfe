/* Random programs of RV32GC or RV64GC instructions, as assembly text. */
#ifndef WEFT_COMPONENTS_PROGRAM_STREAM_H
#define WEFT_COMPONENTS_PROGRAM_STREAM_H

#include <stdio.h>
#include <weft/base.h>

/* The program runs its blocks, labelled "blockN", several times. After each it notes the block's number, the
 * floating-point flags and the registers written. At the end it prints the notes, then its scratch memory, a
 * 32-bit word a line in hexadecimal. A block's number is marked by STREAM_MARK in the upper half. */
enum { STREAM_MARK = 0x7b10 };

void stream_write(FILE *out, uint32_t xlen, uint64_t seed, uint32_t blocks);

#endif
