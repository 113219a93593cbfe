#include "components/riscv/stance.h"

#include <inttypes.h>

#include "components/riscv/isa/privileged.h"

static void visit_hart(riscv_hart *hart, weft_state *state)
{
    WEFT_STATE_ARRAY(state, hart, registers, RISCV_SINK);
    WEFT_STATE(state, hart, pc);
    WEFT_STATE(state, hart, retired);
    WEFT_STATE(state, hart, fflags);
    WEFT_STATE(state, hart, frm);
    WEFT_STATE(state, hart, mie);
    WEFT_STATE(state, hart, mstatus);
    WEFT_STATE(state, hart, has_handler);
    WEFT_STATE(state, hart, mtvec);
    WEFT_STATE(state, hart, mepc);
    WEFT_STATE(state, hart, mcause);
    WEFT_STATE(state, hart, mtval);
    WEFT_STATE(state, hart, mscratch);
    WEFT_STATE_ARRAY(state, hart, counter_bias, 2);
    WEFT_STATE(state, hart, mcounteren);
    WEFT_STATE(state, hart, mcountinhibit);
    WEFT_STATE_ARRAY(state, hart, pmpcfg, RISCV_PMP_ENTRIES);
    WEFT_STATE_ARRAY(state, hart, pmpaddr, RISCV_PMP_ENTRIES);
    WEFT_STATE(state, hart, mode);
}

static void visit_supervisor(riscv_hart *hart, weft_state *state)
{
    WEFT_STATE(state, &hart->supervisor, stvec);
    WEFT_STATE(state, &hart->supervisor, sepc);
    WEFT_STATE(state, &hart->supervisor, scause);
    WEFT_STATE(state, &hart->supervisor, stval);
    WEFT_STATE(state, &hart->supervisor, sscratch);
    WEFT_STATE(state, &hart->supervisor, satp);
    WEFT_STATE(state, &hart->supervisor, stimecmp);
    WEFT_STATE(state, &hart->supervisor, menvcfg);
    WEFT_STATE(state, &hart->supervisor, medeleg);
    WEFT_STATE(state, &hart->supervisor, mideleg);
    WEFT_STATE(state, &hart->supervisor, scounteren);
    WEFT_STATE(state, &hart->supervisor, senvcfg);
    WEFT_STATE(state, &hart->supervisor, raised);
    WEFT_STATE(state, hart, timer_due);
    const riscv_supervisor *own = &hart->supervisor;
    if (!hart->has_supervisor &&
        (hart->mode == RISCV_SUPERVISOR || own->satp || own->medeleg || own->mideleg || own->raised || own->menvcfg))
        weft_state_refuse(state, "its hart %" PRIu64 " uses supervisor mode; give the cores `supervisor: on`",
                          hart->id);
}

bool stance_visit(riscv_stance *self, riscv_hart *hart, weft_irq_inputs *timer, weft_state *state)
{
    weft_state_section(state, "hart[%" PRIu64 "]", hart->id);
    if (weft_state_restores(state))
        self->time = WEFT_NEVER;
    WEFT_STATE(state, self, time);
    if (self->time == WEFT_NEVER)
        return weft_state_refuse(state, "it has no hart %" PRIu64 "; number the cores as they were", hart->id);
    WEFT_STATE(state, self, cycle);
    WEFT_STATE(state, self, sleeps);
    WEFT_STATE(state, self, halted);
    WEFT_STATE(state, self, summoned);
    static const char *const lines[RISCV_INPUTS] = {"software_irq", "timer_irq", "external_irq", "supervisor_irq"};
    for (size_t line = 0; line < RISCV_INPUTS; line++)
        weft_state_numbers(state, lines[line], &self->high_from[line], sizeof(weft_time), 1, 0);
    weft_irq_visit_offset(timer, 0, state);
    visit_hart(hart, state);
    visit_supervisor(hart, state);
    const bool is_timely = self->time >= weft_state_time(state) && self->time < WEFT_NEVER / 2;
    const bool has_mode = hart->mode <= RISCV_SUPERVISOR || hart->mode == RISCV_MACHINE;
    return weft_state_check(state, is_timely && has_mode && hart->registers[0] == 0 &&
                                       (hart->pc & (~hart->address_mask | 1)) == 0 && hart->frm < 8 &&
                                       hart->fflags < 32);
}

void stance_resume(const riscv_stance *self, riscv_hart *hart, uint64_t cycle)
{
    hart->cycle = cycle;
    if (!(hart->mcountinhibit & 1))
        hart->counter_bias[0] += self->cycle - cycle;
    hart->protection++;
    riscv_review_mode(hart);
}
