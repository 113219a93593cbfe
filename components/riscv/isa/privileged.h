/* What the hart's own files share: CSR instructions and physical memory protection. */
#ifndef WEFT_RISCV_ISA_PRIVILEGED_H
#define WEFT_RISCV_ISA_PRIVILEGED_H

#include "components/riscv/isa/hart.h"

enum { PMP_READ = 1, PMP_WRITE = 2, PMP_EXECUTE = 4 };

/* Performs a CSR instruction, short of retiring it. False if it is illegal. */
bool riscv_execute_csr(riscv_hart *hart, const riscv_instruction *instruction);

/* `index` counts from pmpcfg0 or pmpaddr0. Entries past the last read as 0. */
uint64_t pmp_read_config(const riscv_hart *hart, uint32_t index);
void pmp_write_config(riscv_hart *hart, uint32_t index, uint64_t value);
void pmp_write_address(riscv_hart *hart, uint32_t index, uint64_t value);
/* Sets `guarded`, after a change of mode, mstatus or an entry. */
void pmp_review(riscv_hart *hart);
bool pmp_permits(const riscv_hart *hart, uint64_t address, uint32_t size, uint32_t rights);

#endif
