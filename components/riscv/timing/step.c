/* One instruction at a time, on the plain hart. This is the timing model in full: the threaded interpreter only
 * does the common cases faster. An instruction that takes more than its own cycles leaves a task, which goes on
 * a step at a time. */
#include "components/riscv/environment.h"
#include "components/riscv/marks.h"
#include "components/riscv/timing/core.h"
#include "components/riscv/timing/debug.h"

void core_begin(core *self, core_task task, core_stall cause)
{
    self->task = task;
    self->cause = cause;
    self->task_cycle = self->hart.cycle;
    self->task_retired = self->hart.retired;
}

void core_settle(core *self)
{
    self->counts.stalls[self->cause] +=
        (self->hart.cycle - self->task_cycle) - (self->hart.retired - self->task_retired);
    self->task = TASK_NONE;
}

void core_trapped(core *self, riscv_effect effect)
{
    self->fetched.count = 0;
    self->refused = false;
    if (self->hosted) {
        calls_hand_over(self, self->hart.mcause == RISCV_USER_CALL ? WEFT_CALL_BY_TRAP : WEFT_CALL_BY_EXCEPTION);
        return;
    }
    if (effect == RISCV_STUCK) {
        if (self->debugger)
            self->debugger->stuck(self->debugger->context, self->instance);
        riscv_report_stuck(&self->hart, self->image, self->process, core_now(self));
        self->wait = WAIT_FOR_EVER;
        return;
    }
    self->counts.traps++;
    self->counts.private.branch_stalls += 1 + pipeline_trap_penalty(&self->settings.rules);
    self->hart.cycle += 1 + pipeline_trap_penalty(&self->settings.rules);
}

static void refuse_transfer(core *self)
{
    core_settle(self);
    core_trapped(self, riscv_refuse(&self->hart, &self->transfer.access, self->transfer.done));
}

static void continue_access(core *self)
{
    if (self->refused) {
        refuse_transfer(self);
        return;
    }
    if (!core_is_transferred(self))
        data_step(self);
    if (core_is_transferred(self)) {
        riscv_complete(&self->hart, &self->instruction, self->transfer.result);
        core_settle(self);
        if (self->pipelined)
            issue_end_access(self, &self->transfer.access, self->task_cycle);
    }
}

static void begin_access(core *self, const riscv_access *access)
{
    const bool stores = access->command == WEFT_WRITE, loads = access->command == WEFT_READ;
    data_begin(self, access);
    core_begin(self, TASK_ACCESS, loads ? STALL_LOAD : stores ? STALL_STORE : STALL_ATOMIC);
    ++*(loads ? &self->counts.private.loads : stores ? &self->counts.private.stores : &self->counts.atomics);
    if (stores && riscv_is_tohost(self->image, access->address) &&
        calls_begin(self, riscv_call_by_store(&self->hart, self->program, access, core_now(self))))
        return;
    continue_access(self);
}

void core_continue(core *self)
{
    switch (self->task) {
    case TASK_ACCESS:
        continue_access(self);
        break;
    case TASK_WALK:
        walker_continue(self);
        break;
    case TASK_HOST_CALL:
        if (self->refused)
            refuse_transfer(self);
        else
            calls_continue(self);
        break;
    case TASK_FENCE:
        if (data_fence(self)) {
            self->hart.retired++;
            core_settle(self);
        }
        break;
    default:
        core_settle(self);
    }
}

void core_execute(core *self)
{
    riscv_access access;
    if (self->pace.seeks && self->settings.marks && pace_stops(self))
        return;
    if (self->pipelined && !issue_begin(self))
        return;
    self->fetched.count = 0;
    core_sense(self);
    if (self->settings.marks)
        riscv_marks_show(self->settings.marks, &self->hart, &self->instruction);
    const riscv_effect effect = riscv_execute(&self->hart, &self->instruction, &access);
    switch (effect) {
    case RISCV_STEPPED:
    case RISCV_JUMPED:
        issue_end(self, effect == RISCV_JUMPED);
        break;
    case RISCV_ACCESSES:
        begin_access(self, &access);
        break;
    case RISCV_MISSES:
        walker_begin(self);
        break;
    case RISCV_FENCED:
    case RISCV_FENCED_CODE:
        self->hart.retired--; /* until its last cycle */
        core_begin(self, TASK_FENCE, STALL_FENCE);
        self->fences_code = effect == RISCV_FENCED_CODE;
        self->flush_set = 0;
        break;
    case RISCV_WAITS:
        self->hart.cycle++;
        core_begin(self, TASK_SLEEP, STALL_SLEEP);
        self->wait = WAIT_INTERRUPT;
        break;
    case RISCV_BREAKS:
    case RISCV_CALLS:
        if (self->hosted || !calls_begin(self, riscv_call(&self->hart, self->program, effect, core_now(self))))
            core_trapped(self, riscv_trap_call(&self->hart, effect));
        break;
    default:
        core_trapped(self, effect);
    }
}

/* False if the debugger has moved the pc. */
static bool ask_debugger(core *self, uint32_t *bits)
{
    const uint64_t pc = self->hart.pc;
    core_sense(self);
    self->debugger->step(self->debugger->context, self->instance);
    if (self->hart.pc == pc)
        return fetch_instruction(self, bits);
    self->fetched.count = 0;
    return false;
}

void core_step(core *self)
{
    uint32_t bits;
    if (!fetch_instruction(self, &bits))
        return;
    spans_consider(self);
    self->instruction = riscv_decode(bits, self->hart.xlen);
    if (self->debugger) {
        if (!issue_begin(self) || !ask_debugger(self, &bits))
            return;
        self->instruction = riscv_decode(bits, self->hart.xlen);
    }
    core_execute(self);
}
