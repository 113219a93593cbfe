/* Entering and leaving trap handlers. */
#include "components/riscv/isa/privileged.h"

static void jump_to_handler(riscv_hart *hart, uint8_t mode, uint64_t table, uint64_t vector)
{
    hart->mode = mode;
    hart->reserved = false;
    hart->pc = ((table & ~UINT64_C(3)) + (table & 1 ? 4 * vector : 0)) & hart->address_mask;
    riscv_review_mode(hart);
}

static void note_trap(riscv_hart *hart, uint64_t pc, uint64_t cause, uint64_t value)
{
    hart->mepc = pc;
    hart->mcause = cause;
    hart->mtval = value;
}

static riscv_effect enter_machine(riscv_hart *hart, uint64_t cause, uint64_t value, uint64_t vector)
{
    note_trap(hart, hart->pc, cause, value);
    if (!hart->has_handler)
        return RISCV_STUCK;
    hart->mstatus = (hart->mstatus & ~(uint32_t)(RISCV_MIE | RISCV_MPIE | RISCV_MPP)) |
                    (hart->mstatus & RISCV_MIE ? RISCV_MPIE : 0) | (uint32_t)hart->mode << MPP_SHIFT;
    jump_to_handler(hart, RISCV_MACHINE, hart->mtvec, vector);
    return RISCV_TRAPPED;
}

static riscv_effect enter_supervisor(riscv_hart *hart, uint64_t cause, uint64_t value, uint64_t vector)
{
    hart->supervisor.sepc = hart->pc;
    hart->supervisor.scause = cause;
    hart->supervisor.stval = value;
    hart->mstatus = (hart->mstatus & ~(uint32_t)(RISCV_SIE | RISCV_SPIE | RISCV_SPP)) |
                    (hart->mstatus & RISCV_SIE ? RISCV_SPIE : 0) | (hart->mode == RISCV_USER ? 0 : RISCV_SPP);
    jump_to_handler(hart, RISCV_SUPERVISOR, hart->supervisor.stvec, vector);
    return RISCV_TRAPPED;
}

/* A handler whose first instruction traps would loop for ever. The trap that led there is the news. */
riscv_effect riscv_trap(riscv_hart *hart, uint64_t cause, uint64_t value)
{
    const riscv_supervisor *own = &hart->supervisor;
    if (hart->mode != RISCV_MACHINE && own->medeleg >> cause & 1) {
        if (hart->mode == RISCV_USER || hart->pc != (own->stvec & ~UINT64_C(3)))
            return enter_supervisor(hart, cause, value, 0);
        if (own->scause == 0)
            enter_supervisor(hart, cause, value, 0);
        note_trap(hart, own->sepc, own->scause, own->stval);
        return RISCV_STUCK;
    }
    if (hart->has_handler && hart->mode == RISCV_MACHINE && hart->pc == (hart->mtvec & ~UINT64_C(3))) {
        if (hart->mcause == 0)
            enter_machine(hart, cause, value, 0);
        return RISCV_STUCK;
    }
    return enter_machine(hart, cause, value, 0);
}

riscv_effect riscv_take_interrupt(riscv_hart *hart, uint32_t *number)
{
    static const uint8_t by_priority[] = {11, 3, 7, 9, 1, 5};
    const uint32_t due = riscv_pending(hart) & riscv_interrupt_mask(hart), kept = due & ~hart->supervisor.mideleg;
    const uint8_t *first = by_priority;
    while (first < by_priority + sizeof by_priority - 1 && !((kept ? kept : due) >> *first & 1))
        first++;
    *number = *first;
    return (kept ? enter_machine : enter_supervisor)(hart, UINT64_C(1) << (hart->xlen - 1) | *first, 0, *first);
}

static void return_to(riscv_hart *hart, uint32_t mode)
{
    hart->mode = (uint8_t)mode;
    if (mode != RISCV_MACHINE)
        hart->mstatus &= ~(uint32_t)RISCV_MPRV;
    riscv_review_mode(hart);
}

uint64_t riscv_leave_machine(riscv_hart *hart)
{
    const uint32_t old = hart->mstatus;
    hart->mstatus = (old & ~(uint32_t)(RISCV_MIE | RISCV_MPP)) | RISCV_MPIE | (old & RISCV_MPIE ? RISCV_MIE : 0);
    return_to(hart, (old & RISCV_MPP) >> MPP_SHIFT);
    return hart->mepc;
}

uint64_t riscv_leave_supervisor(riscv_hart *hart)
{
    const uint32_t old = hart->mstatus;
    hart->mstatus = (old & ~(uint32_t)(RISCV_SIE | RISCV_SPP)) | RISCV_SPIE | (old & RISCV_SPIE ? RISCV_SIE : 0);
    return_to(hart, old & RISCV_SPP ? RISCV_SUPERVISOR : RISCV_USER);
    return hart->supervisor.sepc;
}
