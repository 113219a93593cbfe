#include "components/riscv/environment.h"

#include <inttypes.h>
#include <stdio.h>

static weft_call call_of(const riscv_hart *hart, weft_call_cause cause)
{
    return (weft_call){.cause = cause,
                       .user = hart->mode == RISCV_USER || hart->accepts[RISCV_TO_LOAD],
                       .pc = hart->pc,
                       .registers = hart->registers};
}

weft_call_step riscv_call(const riscv_hart *hart, weft_guest *guest, riscv_effect effect, weft_time now)
{
    const weft_call call = call_of(hart, effect == RISCV_BREAKS ? WEFT_CALL_BY_BREAKPOINT : WEFT_CALL_BY_TRAP);
    return weft_call_begin(guest, &call, now);
}

weft_call_step riscv_call_by_store(const riscv_hart *hart, weft_guest *guest, const riscv_access *access, weft_time now)
{
    weft_call call = call_of(hart, WEFT_CALL_BY_STORE);
    call.address = access->address;
    call.size = access->size;
    call.value = access->value & UINT64_MAX >> (64 - 8 * access->size);
    return weft_call_begin(guest, &call, now);
}

riscv_effect riscv_trap_call(riscv_hart *hart, riscv_effect effect)
{
    if (effect == RISCV_BREAKS)
        return riscv_trap(hart, RISCV_BREAKPOINT, hart->pc);
    return riscv_trap(hart, RISCV_USER_CALL + hart->mode, 0);
}

static void describe_cause(const riscv_hart *hart, char *text, size_t size)
{
    static const struct {
        const char *name;
        bool has_value;
    } exceptions[] = {
        [RISCV_FETCH_FAULT] = {"instruction access fault on address", true},
        [RISCV_ILLEGAL_INSTRUCTION] = {"illegal instruction", true},
        [RISCV_BREAKPOINT] = {"breakpoint", false},
        [RISCV_LOAD_MISALIGNED] = {"misaligned load-reserved from address", true},
        [RISCV_LOAD_FAULT] = {"load access fault on address", true},
        [RISCV_STORE_MISALIGNED] = {"misaligned atomic access to address", true},
        [RISCV_STORE_FAULT] = {"store access fault on address", true},
        [RISCV_USER_CALL] = {"ecall from user mode", false},
        [RISCV_SUPERVISOR_CALL] = {"ecall from supervisor mode", false},
        [RISCV_MACHINE_CALL] = {"ecall from machine mode", false},
        [RISCV_FETCH_PAGE_FAULT] = {"instruction page fault on address", true},
        [RISCV_LOAD_PAGE_FAULT] = {"load page fault on address", true},
        [RISCV_STORE_PAGE_FAULT] = {"store page fault on address", true},
    };
    const uint64_t number = hart->mcause & hart->address_mask >> 1;
    if (number != hart->mcause)
        snprintf(text, size, "%s interrupt",
                 (number | 2) == RISCV_TIMER_INTERRUPT      ? "timer"
                 : (number | 2) == RISCV_SOFTWARE_INTERRUPT ? "software"
                                                            : "external");
    else if (number > RISCV_STORE_PAGE_FAULT || !exceptions[number].name)
        snprintf(text, size, "trap");
    else if (exceptions[number].has_value)
        snprintf(text, size, "%s 0x%" PRIx64, exceptions[number].name, hart->mtval);
    else
        snprintf(text, size, "%s", exceptions[number].name);
}

void riscv_report_stuck(const riscv_hart *hart, const weft_image *image, weft_process *process, weft_time time)
{
    char cause[96], place[256], handler[96] = "the program has no trap handler (mtvec is 0)";
    describe_cause(hart, cause, sizeof cause);
    weft_image_describe(image, hart->mepc, place, sizeof place);
    const bool delegated = hart->mode == RISCV_SUPERVISOR && hart->pc == (hart->supervisor.stvec & ~UINT64_C(3));
    if (delegated || hart->mtvec != 0)
        snprintf(handler, sizeof handler, "the trap handler at 0x%" PRIx64 " traps at its first instruction",
                 (delegated ? hart->supervisor.stvec : hart->mtvec) & ~UINT64_C(3));
    weft_fault(process, time, "hart %" PRIu64 ": %s (%ccause 0x%" PRIx64 ") at pc %s, and %s", hart->id, cause,
               delegated ? 's' : 'm', hart->mcause, place, handler);
}
