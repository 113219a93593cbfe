/* What the hart's own files share: CSRs, changes of mode and physical memory protection. */
#ifndef WEFT_RISCV_ISA_PRIVILEGED_H
#define WEFT_RISCV_ISA_PRIVILEGED_H

#include "components/riscv/isa/hart.h"

enum { PMP_READ = 1, PMP_WRITE = 2, PMP_EXECUTE = 4 };
enum { MPP_SHIFT = 11 };

/* Performs a CSR instruction, short of retiring it. False if it is illegal. */
bool riscv_execute_csr(riscv_hart *hart, const riscv_instruction *instruction);

/* supervisor.c: the CSRs that supervisor mode adds. Both return false for any other. */
bool supervisor_read_csr(const riscv_hart *hart, uint32_t number, uint64_t *value);
bool supervisor_write_csr(riscv_hart *hart, uint32_t number, uint64_t value);
/* Whether machine mode lets the supervisor use one of its CSRs. */
bool supervisor_may_use(const riscv_hart *hart, uint32_t number);

/* traps.c: `mret` and `sret`, which return the next pc. */
uint64_t riscv_leave_machine(riscv_hart *hart);
uint64_t riscv_leave_supervisor(riscv_hart *hart);

/* The mode whose rights loads and stores have. */
static inline uint32_t riscv_data_mode(const riscv_hart *hart)
{
    return hart->mode == RISCV_MACHINE && hart->mstatus & RISCV_MPRV ? (hart->mstatus & RISCV_MPP) >> MPP_SHIFT
                                                                     : hart->mode;
}

/* After a change of mode, mstatus or satp: sets what protection and translation go by. */
void riscv_review_mode(riscv_hart *hart);

/* `index` counts from pmpcfg0 or pmpaddr0. Entries past the last read as 0. */
uint64_t pmp_read_config(const riscv_hart *hart, uint32_t index);
void pmp_write_config(riscv_hart *hart, uint32_t index, uint64_t value);
void pmp_write_address(riscv_hart *hart, uint32_t index, uint64_t value);
/* Sets `guarded`. */
void pmp_review(riscv_hart *hart);
bool pmp_permits(const riscv_hart *hart, uint64_t address, uint32_t size, uint32_t rights);

#endif
