/* The core's side of weft/program.h: the steps of a call, and what an environment may do to a hart that runs its
 * threads. */
#include "components/riscv/environment.h"
#include "components/riscv/timing/core.h"
#include "components/riscv/timing/debug.h"

enum { FCSR = 0x003, MCOUNTEREN = 0x306, MSTATUS = 0x300, PMPCFG0 = 0x3a0, PMPADDR0 = 0x3b0 };

static void enter_thread(core *self, const weft_registers *registers)
{
    riscv_hart *hart = &self->hart;
    memcpy(hart->registers, registers->x, sizeof registers->x);
    memcpy(hart->registers + RISCV_F0, registers->f, sizeof registers->f);
    hart->pc = registers->pc & ~UINT64_C(1);
    hart->reserved = false;
    riscv_write_csr(hart, FCSR, registers->fcsr);
    self->fetched.count = 0;
}

static void follow(core *self, weft_call_step step)
{
    const core_stall cause = step.action == WEFT_CALL_SLEEP ? STALL_SLEEP : STALL_HOST;
    if (cause != self->cause) {
        core_settle(self);
        core_begin(self, TASK_HOST_CALL, cause);
    }
    self->call = step;
    const bool stores = step.action == WEFT_CALL_STORE, atomic = step.action == WEFT_CALL_ATOMIC;
    data_begin(self,
               &(riscv_access){.address = step.address & self->hart.address_mask,
                               .value = step.value,
                               .size = (uint8_t)(stores || atomic || step.action == WEFT_CALL_LOAD ? step.size : 0),
                               .command = stores   ? WEFT_WRITE
                                          : atomic ? WEFT_ATOMIC
                                                   : WEFT_READ,
                               .operation = (uint8_t)step.operation});
    switch (step.action) {
    case WEFT_CALL_FENCE:
        self->fences_code = step.value;
        self->flush_set = 0;
        break;
    case WEFT_CALL_WAIT:
    case WEFT_CALL_SLEEP:
        self->wait = step.action == WEFT_CALL_WAIT ? WAIT_RESPONSE : WAIT_THREAD;
        self->soonest = 0;
        break;
    case WEFT_CALL_ENTER:
        enter_thread(self, step.registers);
        break;
    case WEFT_CALL_CRASH:
    case WEFT_CALL_EXIT:
        if (self->debugger && step.action == WEFT_CALL_CRASH)
            self->debugger->stuck(self->debugger->context, self->instance);
        self->wait = WAIT_FOR_EVER;
        break;
    default:
        break;
    }
}

static bool is_over(const core *self)
{
    return self->call.action == WEFT_CALL_RETURN || self->call.action == WEFT_CALL_ENTER;
}

void calls_continue(core *self)
{
    if (self->call.action == WEFT_CALL_FENCE && !(self->fences_code ? data_fence(self) : bus_drained(self)))
        return;
    if (core_is_transferred(self) && !is_over(self))
        follow(self, weft_call_resume(self->program, self->transfer.result, core_now(self)));
    if (is_over(self)) {
        if (self->call.action == WEFT_CALL_RETURN)
            riscv_complete_call(&self->hart, &self->instruction, self->call.value);
        self->hart.cycle++;
        core_settle(self);
    } else if (!core_is_transferred(self)) {
        data_step(self);
    }
}

bool calls_begin(core *self, weft_call_step first)
{
    if (first.action == WEFT_CALL_PASS)
        return false;
    core_begin(self, TASK_HOST_CALL, STALL_HOST);
    follow(self, first);
    self->hart.cycle++;
    return true;
}

/* The hart has no handler, so a trap has changed only mepc, mcause and mtval. */
void calls_hand_over(core *self, weft_call_cause cause)
{
    riscv_hart *hart = &self->hart;
    const weft_call call = {.cause = cause,
                            .user = true,
                            .pc = hart->pc,
                            .registers = hart->registers,
                            .address = hart->mtval,
                            .value = hart->mcause,
                            .fcsr = hart->frm << 5 | hart->fflags};
    hart->mepc = hart->pc;
    self->summoned &= cause != WEFT_CALL_BY_SUMMONS;
    calls_begin(self, weft_call_begin(self->program, &call, core_now(self)));
    hart->retired += cause == WEFT_CALL_BY_TRAP;
}

static void summon(void *context)
{
    core *self = context;
    core_catch_up(self);
    self->summoned = true;
}

/* A page only ever gains rights in this way, so what is open may stay so. */
static bool map(void *context, uint64_t page, uint64_t frame)
{
    return translations_add(&((core *)context)->translations, page, frame);
}

static void forget(void *context, uint64_t address, uint64_t size)
{
    core *self = context;
    core_catch_up(self);
    /* A fast core has large tables to search, and mostly nothing in them to find. */
    if (!translations_forget(&self->translations, address, size) && self->pace.fast)
        return;
    riscv_forget(&self->hart, address, size, TLB_ALL_SPACES);
    walker_review_fronts(self);
}

static void forget_code(void *context)
{
    core *self = context;
    core_catch_up(self);
    cache_drop_all(&self->icache, 0);
}

void calls_offer_hart(core *self)
{
    weft_guest_offer_hart(self->program, &(weft_hart){self, summon, map, forget, forget_code});
}

void calls_reset_for_threads(core *self)
{
    enum { EVERYTHING = 0x1f, COUNTERS = 7 };
    riscv_hart *hart = &self->hart;
    hart->mode = RISCV_USER;
    hart->accepts[RISCV_TO_LOAD] = WEFT_PAGE_READ;
    hart->accepts[RISCV_TO_STORE] = WEFT_PAGE_WRITE;
    hart->accepts[RISCV_TO_FETCH] = WEFT_PAGE_EXECUTE;
    riscv_write_csr(hart, PMPADDR0, UINT64_MAX);
    riscv_write_csr(hart, PMPCFG0, EVERYTHING);
    riscv_write_csr(hart, MCOUNTEREN, COUNTERS);
    riscv_write_csr(hart, MSTATUS, RISCV_FS | RISCV_TW);
    self->hosted = self->summoned = true;
}
