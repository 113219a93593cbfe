/* A command has a device in its top byte, then an operation, then 48 bits of payload. It is carried out at once and
 * never reaches memory, so a program that waits for `tohost` to clear does not wait. */
#include "components/program/htif.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>

enum { PAYLOAD_BITS = 48, SYSTEM = 0x0000, CONSOLE_GET = 0x0100, CONSOLE_PUT = 0x0101, HAS_CHARACTER = 0x100 };
/* System calls and errors have the numbers of Linux. */
enum { SYS_CLOSE = 57, SYS_READ = 63, SYS_WRITE = 64, SYS_EXIT = 93, SYS_EXIT_GROUP = 94, NO_SUCH_CALL = 38 };

static const weft_call_step pass = {.action = WEFT_CALL_PASS};

static weft_call_step store_word(semihost_call *call, uint64_t address, uint64_t value, call_stage *next)
{
    call->words[0] = htole64(value);
    return call_store(call, address, (uint8_t *)call->words, sizeof(uint64_t), next);
}

static weft_call_step finish(semihost_call *call)
{
    return call_return(call, 0);
}

static weft_call_step answer(semihost_call *call, uint64_t value)
{
    return call->facts->fromhost == WEFT_NO_ADDRESS ? finish(call)
                                                    : store_word(call, call->facts->fromhost, value, finish);
}

/* System calls. `argument` points to the number and the arguments, and the result replaces the number. */

static weft_call_step acknowledge(semihost_call *call)
{
    return answer(call, 1);
}

static weft_call_step give_result(semihost_call *call, int64_t result)
{
    return store_word(call, call->argument, (uint64_t)result, acknowledge);
}

static size_t chunk(const semihost_call *call)
{
    return weft_min(call->words[3] - call->done, FILES_CHUNK);
}

static weft_call_step print_chunk(semihost_call *call)
{
    weft_print(call->process, call->now, (const char *)call->message.data, chunk(call));
    call->done += chunk(call);
    if (chunk(call) == 0)
        return give_result(call, (int64_t)call->done);
    return call_load(call, call->words[2] + call->done, call->message.data, chunk(call), print_chunk);
}

static weft_call_step input_stored(semihost_call *call)
{
    return give_result(call, call->message.number);
}

static weft_call_step input_read(semihost_call *call)
{
    return call_store(call, call->words[2], call->message.data, call->message.size, input_stored);
}

static weft_call_step system_call(semihost_call *call)
{
    for (size_t i = 0; i < CALL_WORDS; i++)
        call->words[i] = le64toh(call->words[i]);
    const uint64_t handle = call->words[1];
    switch (call->words[0]) {
    case SYS_EXIT:
    case SYS_EXIT_GROUP:
        return ending_exit(&call->ending, call->now, (int32_t)call->words[1]);
    case SYS_WRITE:
        if (handle != 1 && handle != 2)
            return give_result(call, -EBADF);
        return call_load(call, call->words[2], call->message.data, chunk(call), print_chunk);
    case SYS_READ:
        if (handle != 0 || !call->to_host)
            return give_result(call, -EBADF);
        return call_ask(call, FILES_READ, 0, chunk(call), 0, input_read);
    case SYS_CLOSE:
        return give_result(call, handle <= 2 ? 0 : -EBADF);
    default:
        weft_warn(call->facts->instance,
                  "the guest's HTIF system call %" PRIu64 " failed with ENOSYS; only read, write, close and exit are "
                  "served, so use semihosting for files",
                  call->words[0]);
        return give_result(call, -NO_SUCH_CALL);
    }
}

/* At the end of the input no answer comes, as when nobody types. */
static weft_call_step character_read(semihost_call *call)
{
    if (call->message.size == 0)
        return finish(call);
    return answer(call, (uint64_t)CONSOLE_GET << PAYLOAD_BITS | HAS_CHARACTER | call->message.data[0]);
}

static weft_call_step perform(semihost_call *call, uint64_t command)
{
    const uint64_t payload = command & ((UINT64_C(1) << PAYLOAD_BITS) - 1);
    call->argument = payload;
    call->done = 0;
    switch (command >> PAYLOAD_BITS) {
    case SYSTEM:
        if (payload == 0)
            return pass;
        if (payload % 2 == 1)
            return ending_exit(&call->ending, call->now, (int32_t)((uint32_t)payload >> 1));
        return call_load(call, payload, (uint8_t *)call->words, sizeof call->words, system_call);
    case CONSOLE_PUT:
        weft_print(call->process, call->now, &(char){(char)payload}, 1);
        return finish(call);
    case CONSOLE_GET:
        return call->to_host ? call_ask(call, FILES_READ, 0, 1, 0, character_read) : finish(call);
    default:
        weft_fault(call->process, call->now,
                   "the guest stored 0x%" PRIx64 " in tohost, but HTIF has only system calls (device 0) and a console "
                   "(device 1)",
                   command);
        return (weft_call_step){.action = WEFT_CALL_EXIT};
    }
}

/* No upper half has come, so an odd lower one was an exit and not a character. */
static void expire(void *context, const weft_packet *packet)
{
    const htif *self = context;
    if (self->lower_expires == packet->time)
        ending_exit(&self->call->ending, packet->time, (int32_t)(self->lower >> 1));
}

static weft_call_step store_lower(htif *self, uint32_t lower)
{
    const uint64_t command = (uint64_t)self->upper << 32 | lower;
    self->upper = 0;
    self->lower_expires = 0;
    if (command == 1 || command > UINT8_MAX)
        return perform(self->call, command);
    self->lower = lower;
    self->lower_expires = self->call->now + self->call->facts->latency;
    if (lower % 2 == 1)
        weft_send(self->to_self, self->lower_expires, 0);
    return lower ? finish(self->call) : pass;
}

static weft_call_step store_upper(htif *self, uint32_t upper)
{
    /* A lower half of 0 only cleared the variable, unless it asks for a character. */
    const bool completes = self->lower_expires && (self->lower || upper >> (PAYLOAD_BITS - 32) == CONSOLE_GET);
    self->lower_expires = 0;
    if (completes)
        return perform(self->call, (uint64_t)upper << 32 | self->lower);
    self->upper = upper;
    return upper ? finish(self->call) : pass;
}

static weft_call_step begin(void *context, const weft_call *made, weft_time now)
{
    htif *self = context;
    const uint64_t offset = made->address - self->call->facts->image->tohost;
    self->call->now = now;
    if (offset == 0 && made->size == sizeof(uint32_t) && self->to_self)
        return store_lower(self, (uint32_t)made->value);
    if (offset == sizeof(uint32_t) && made->size == sizeof(uint32_t) && self->to_self)
        return store_upper(self, (uint32_t)made->value);
    return offset == 0 ? perform(self->call, made->value) : pass;
}

static weft_call_step resume(void *context, uint64_t loaded, weft_time now)
{
    return semihost_resume(((htif *)context)->call, loaded, now);
}

bool htif_admit(htif *self, weft_guest *guest, semihost_call *call)
{
    const call_facts *facts = call->facts;
    if (facts->image->tohost == WEFT_NO_ADDRESS)
        return true;
    self->call = call;
    weft_guest_serve(guest, WEFT_CALL_BY_STORE, begin, resume, self);
    if (facts->image->xlen == 32)
        self->to_self = weft_link_add(call->process, call->process, facts->latency, expire, self, 0);
    return facts->image->xlen != 32 || self->to_self;
}
