/* The section .riscv.attributes, in which the toolchain says what it built for. */
#ifndef WEFT_PROGRAM_ATTRIBUTES_H
#define WEFT_PROGRAM_ATTRIBUTES_H

#include <stddef.h>
#include <stdint.h>

/* The architecture string, among `bytes`; or NULL. */
const char *attributes_architecture(const uint8_t *bytes, size_t size);

#endif
