/* Finding guest programs, and running them on QEMU. */
#ifndef WEFT_COMPONENTS_PROGRAM_GUEST_H
#define WEFT_COMPONENTS_PROGRAM_GUEST_H

#include "tests/support/support.h"

/* The path of a program that was built for these tests. Skips the test if it could not be. */
const char *guest_program(const char *name);
/* Skips the test unless `command` is on the PATH. */
void guest_needs(const char *command);
/* Runs `elf` on QEMU's virt, in the test's own folder. The console is in `err`. */
command_result guest_on_qemu(uint32_t xlen, const char *elf, const char *arguments);

#endif
