/* Moving a host call's data through the core's own loads and stores, and to the host and back. */
#include "components/program/semihosting/call.h"

#include <endian.h>
#include <string.h>

static uint64_t in_register(const semihost_call *call, uint64_t value)
{
    return call_word_size(call) == 4 ? (uint32_t)value : value;
}

static uint64_t unpack(const uint8_t *bytes, uint32_t size)
{
    uint64_t value = 0;
    memcpy(&value, bytes, size);
    return le64toh(value);
}

static void pack(uint8_t *bytes, uint32_t size, uint64_t value)
{
    memcpy(bytes, &(uint64_t){htole64(value)}, size);
}

static weft_call_step continue_copy(semihost_call *call)
{
    if (call->copy.left == 0)
        return call->next(call);
    weft_call_step *step = &call->copy.step;
    step->address = in_register(call, step->address);
    step->size = step->address % 4 == 0 && call->copy.left >= 4 ? 4 : 1;
    step->value = step->action == WEFT_CALL_STORE ? unpack(call->copy.bytes, step->size) : 0;
    return *step;
}

static weft_call_step begin_copy(semihost_call *call, weft_call_action action, uint64_t address, uint8_t *bytes,
                                 size_t size, call_stage *next)
{
    call->copy.step = (weft_call_step){.action = action, .address = address};
    call->copy.bytes = bytes;
    call->copy.left = size;
    call->next = next;
    return continue_copy(call);
}

weft_call_step semihost_resume(void *context, uint64_t loaded, weft_time now)
{
    semihost_call *call = context;
    call->now = now;
    if (call->copy.left > 0) {
        weft_call_step *step = &call->copy.step;
        if (step->action == WEFT_CALL_LOAD)
            pack(call->copy.bytes, step->size, loaded);
        step->address += step->size;
        call->copy.bytes += step->size;
        call->copy.left -= step->size;
    }
    return continue_copy(call);
}

weft_call_step call_load(semihost_call *call, uint64_t address, uint8_t *bytes, size_t size, call_stage *next)
{
    return begin_copy(call, WEFT_CALL_LOAD, address, bytes, size, next);
}

weft_call_step call_store(semihost_call *call, uint64_t address, uint8_t *bytes, size_t size, call_stage *next)
{
    return begin_copy(call, WEFT_CALL_STORE, address, bytes, size, next);
}

static weft_call_step unpack_words(semihost_call *call)
{
    const uint32_t size = call_word_size(call);
    for (uint32_t i = 0; i < CALL_WORDS; i++)
        call->words[i] = unpack(call->message.data + i * size, size);
    return call->body(call);
}

weft_call_step call_load_words(semihost_call *call, uint32_t count, call_stage *next)
{
    call->body = next;
    return call_load(call, call->argument, call->message.data, count * call_word_size(call), unpack_words);
}

weft_call_step call_store_words(semihost_call *call, uint64_t address, const uint64_t *words, uint32_t count,
                                call_stage *next)
{
    const uint32_t size = call_word_size(call);
    for (uint32_t i = 0; i < count; i++)
        pack(call->message.data + i * size, size, words[i]);
    return call_store(call, address, call->message.data, count * size, next);
}

weft_call_step call_ask(semihost_call *call, files_operation operation, uint64_t handle, uint64_t number, size_t size,
                        call_stage *next)
{
    files_message *message = &call->message;
    message->operation = operation;
    message->handle = handle;
    message->number = (int64_t)number;
    message->size = (uint32_t)size;
    const size_t total = files_message_size(message);
    memcpy(weft_send(call->to_host, call->now + call->facts->latency, total), message, total);
    call->copy.left = 0;
    call->next = next;
    return (weft_call_step){.action = WEFT_CALL_WAIT};
}

weft_call_step call_return(const semihost_call *call, uint64_t value)
{
    return (weft_call_step){.action = WEFT_CALL_RETURN, .value = in_register(call, value)};
}

weft_call_step call_fail(semihost_call *call, int error)
{
    call->error = (uint32_t)error;
    return call_return(call, UINT64_MAX);
}
