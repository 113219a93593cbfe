#include "components/program/linux/agent.h"

#include <stdlib.h>
#include <string.h>

static size_t padded_size(const os_message *order)
{
    return sizeof *order + ((size_t)order->size + 7) / 8 * 8;
}

static void tell(const os_agent *self, weft_time now, os_message header, const void *data)
{
    memcpy(os_send(self->to_kernel, now + self->latency, header), data, header.size);
}

/* The widest aligned access that goes on with a range of `size` bytes. */
static weft_call_step move(os_agent *self, const os_message *order, uint64_t size)
{
    weft_call_step step = {.action = order->kind == OS_LOAD ? WEFT_CALL_LOAD : WEFT_CALL_STORE,
                           .size = sizeof step.value,
                           .address = order->address + self->done};
    while (step.address % step.size || step.size > size - self->done)
        step.size /= 2;
    if (order->kind == OS_STORE)
        memcpy(&step.value, os_data(order) + self->done, step.size);
    self->asked = step.size;
    return step;
}

/* False once the order needs no more steps. */
static bool step_of(os_agent *self, const os_message *order, weft_call_step *step)
{
    switch (order->kind) {
    case OS_LOAD:
    case OS_STORE:
    case OS_CLEAR: {
        const uint64_t size = order->kind == OS_STORE ? order->size : order->value;
        if (self->done == size)
            return false;
        *step = move(self, order, size);
        return true;
    }
    case OS_ATOMIC:
    case OS_FENCE:
        if (self->done)
            return false;
        self->asked = sizeof(uint32_t);
        *step = (weft_call_step){.action = order->kind == OS_ATOMIC ? WEFT_CALL_ATOMIC : WEFT_CALL_FENCE,
                                 .size = self->asked,
                                 .address = order->address,
                                 .value = (uint32_t)order->value,
                                 .operation = (uint32_t)(order->value >> 32)};
        return true;
    default:
        return false;
    }
}

static weft_call_step next_step(os_agent *self, weft_time now)
{
    while (self->first < self->end) {
        const os_message *order = (const os_message *)(self->orders + self->first);
        weft_call_step step;
        self->idle = order->kind == OS_IDLE;
        if (step_of(self, order, &step))
            return step;
        if (order->kind == OS_LOAD || order->kind == OS_ATOMIC)
            tell(self, now, (os_message){.kind = OS_LOADED, .size = self->done}, self->loaded);
        self->first += padded_size(order);
        self->done = 0;
        switch (order->kind) {
        case OS_REPORT:
            tell(self, now, (os_message){.kind = OS_FILLED, .address = order->address}, "");
            break;
        case OS_RUN:
            memcpy(&self->registers, os_data(order), sizeof self->registers);
            return (weft_call_step){.action = WEFT_CALL_ENTER, .registers = &self->registers};
        case OS_EXIT:
            return ending_exit(&self->ending, now, (int32_t)order->value);
        case OS_CRASH:
            weft_fault(weft_guest_process(self->guest), now, "%s", (const char *)os_data(order));
            return (weft_call_step){.action = WEFT_CALL_CRASH};
        default:
            break;
        }
    }
    self->waiting = true;
    return (weft_call_step){.action = self->idle ? WEFT_CALL_SLEEP : WEFT_CALL_WAIT};
}

/* The thread may go on elsewhere, and a wake-up must follow the store that it announces: hence the fence. */
static weft_call_step begin(void *context, const weft_call *call, weft_time now)
{
    os_agent *self = context;
    if (self->idle)
        return next_step(self, now);
    self->trap = (os_message){.kind = call->cause == WEFT_CALL_BY_TRAP        ? OS_CALLED
                                      : call->cause == WEFT_CALL_BY_EXCEPTION ? OS_EXCEPTED
                                                                              : OS_SUMMONED,
                              .size = sizeof self->registers,
                              .address = call->address,
                              .value = call->value};
    self->registers = (weft_registers){.pc = call->pc, .fcsr = call->fcsr};
    memcpy(self->registers.x, call->registers, sizeof self->registers.x);
    memcpy(self->registers.f, call->registers + 32, sizeof self->registers.f);
    return (weft_call_step){.action = WEFT_CALL_FENCE};
}

static weft_call_step resume(void *context, uint64_t loaded, weft_time now)
{
    os_agent *self = context;
    if (self->trap.size)
        tell(self, now, self->trap, &self->registers);
    self->trap.size = 0;
    memcpy(self->loaded + self->done, &loaded, self->asked);
    self->done += self->asked;
    self->asked = 0;
    return next_step(self, now);
}

void agent_start(os_agent *self)
{
    self->idle = true;
    weft_guest_serve(self->guest, WEFT_CALL_BY_TRAP, begin, resume, self);
    weft_guest_serve(self->guest, WEFT_CALL_BY_EXCEPTION, begin, resume, self);
    weft_guest_serve(self->guest, WEFT_CALL_BY_SUMMONS, begin, resume, self);
}

static bool enqueue(os_agent *self, const os_message *order)
{
    if (self->first == self->end)
        self->first = self->end = 0;
    const size_t end = self->end + padded_size(order);
    if (end > self->capacity) {
        uint8_t *larger = realloc(self->orders, 2 * end);
        if (!larger)
            return false;
        self->orders = larger;
        self->capacity = 2 * end;
    }
    memcpy(self->orders + self->end, order, sizeof *order + order->size);
    self->end = end;
    return true;
}

static bool map(const os_agent *self, const os_message *message)
{
    for (size_t i = 0; i < message->size / sizeof(uint64_t); i++) {
        uint64_t entry;
        memcpy(&entry, os_data(message) + i * sizeof entry, sizeof entry);
        if (entry && !weft_guest_hart(self->guest)
                          ->map(weft_guest_hart(self->guest)->context, message->address + i * WEFT_PAGE, entry))
            return false;
    }
    return true;
}

void agent_receive(void *context, const weft_packet *packet)
{
    os_agent *self = context;
    const os_message *message = packet->data;
    const weft_hart *hart = weft_guest_hart(self->guest);
    if (message->kind == OS_FORGET) {
        hart->forget(hart->context, message->address, message->value);
    } else if (message->kind == OS_FORGET_CODE) {
        hart->forget_code(hart->context);
    } else if (message->kind == OS_SUMMON) {
        hart->summon(hart->context);
    } else if (!(message->kind == OS_MAP ? map(self, message) : enqueue(self, message))) {
        weft_fault(weft_guest_process(self->guest), packet->time, "the host has no memory left");
    } else if (self->waiting && self->first < self->end) {
        self->waiting = false;
        weft_guest_answer(self->guest, packet->time);
    }
}
