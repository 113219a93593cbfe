/* The extensions that a hart has, by the names that executables use. */
#ifndef WEFT_RISCV_ISA_EXTENSIONS_H
#define WEFT_RISCV_ISA_EXTENSIONS_H

#include <stdbool.h>
#include <stddef.h>

/* Lists those of an architecture string, such as "rv64i2p1_m2p0_zfh1p0", that it lacks. False if there are none. */
bool riscv_missing_extensions(const char *architecture, char *text, size_t size);

#endif
