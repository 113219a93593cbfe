/* A hart's registers, numbered as GDB numbers them. */
#ifndef WEFT_TOOLS_GDB_REGISTERS_H
#define WEFT_TOOLS_GDB_REGISTERS_H

#include "components/riscv/isa/hart.h"
#include "tools/gdb/packet.h"

/* x0 to x31, then the pc. */
enum { REGISTERS_GENERAL = 33, REGISTERS_DESCRIPTION_LIMIT = 8192 };

/* These append the value to `reply`, or take it from `*at`. False if there is no such register. */
bool registers_read(const riscv_hart *hart, uint64_t number, packet *reply);
bool registers_write(riscv_hart *hart, uint64_t number, const char **at);
/* Writes the target description, in XML, to REGISTERS_DESCRIPTION_LIMIT bytes. */
void registers_describe(const riscv_hart *hart, char *text);

#endif
