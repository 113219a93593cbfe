#include "components/riscv/environment.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "components/program/semihosting/semihost.h"

bool riscv_is_host_call(const riscv_hart *hart, const program_port *program)
{
    const uint32_t call[3] = {SEMIHOST_BEFORE, 0x00100073, SEMIHOST_AFTER};
    for (size_t i = 0; program->call && !hart->user && i < program->image->segment_count; i++) {
        const program_segment *segment = &program->image->segments[i];
        const uint64_t offset = hart->pc - 4 - segment->address;
        if (offset < segment->size && segment->size - offset >= sizeof call)
            return memcmp(segment->bytes + offset, call, sizeof call) == 0;
    }
    return false;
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
        [RISCV_MACHINE_CALL] = {"ecall from machine mode", false},
    };
    const uint64_t number = hart->mcause & hart->address_mask >> 1;
    if (number != hart->mcause)
        snprintf(text, size, "%s interrupt",
                 number == RISCV_TIMER_INTERRUPT      ? "timer"
                 : number == RISCV_SOFTWARE_INTERRUPT ? "software"
                                                      : "external");
    else if (number > RISCV_MACHINE_CALL || !exceptions[number].name)
        snprintf(text, size, "trap");
    else if (exceptions[number].has_value)
        snprintf(text, size, "%s 0x%" PRIx64, exceptions[number].name, hart->mtval);
    else
        snprintf(text, size, "%s", exceptions[number].name);
}

void riscv_report_stuck(const riscv_hart *hart, const program_image *image, weft_process *process, weft_time time)
{
    char cause[96], place[256], handler[96] = "the program has no trap handler (mtvec is 0)";
    describe_cause(hart, cause, sizeof cause);
    program_describe(image, hart->mepc, place, sizeof place);
    if (hart->mtvec != 0)
        snprintf(handler, sizeof handler, "the trap handler at 0x%" PRIx64 " traps at its first instruction",
                 hart->mtvec & ~UINT64_C(3));
    weft_fault(process, time, "hart %" PRIu64 ": %s (mcause 0x%" PRIx64 ") at pc %s, and %s", hart->id, cause,
               hart->mcause, place, handler);
}
