/* The table of host calls, and those that a hart completes without asking the host. */
#include "components/program/semihosting/call.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define SECOND UINT64_C(1000000000000)
/* Picolibc's clock() returns ticks as they are, and its CLOCKS_PER_SEC is a million. */
enum { TICKS_PER_SECOND = 1000000, APPLICATION_EXIT = 0x20026 };

static weft_call_step succeed(semihost_call *call)
{
    return call_return(call, 0);
}

static weft_call_step print_character(semihost_call *call)
{
    weft_print(call->process, call->now, (const char *)call->message.data, 1);
    return succeed(call);
}

static weft_call_step write_character(semihost_call *call)
{
    return call_load(call, call->argument, call->message.data, 1, print_character);
}

/* The text is gathered first, so that those of several harts do not mix. */
static weft_call_step write_text(semihost_call *call)
{
    uint8_t *text = call->message.data;
    const bool ended = call->done > 0 && text[call->done - 1] == 0;
    if (ended || call->done == FILES_CHUNK) {
        weft_print(call->process, call->now, (const char *)text, call->done - ended);
        call->done = 0;
    }
    return ended ? succeed(call) : call_load(call, call->argument++, &text[call->done++], 1, write_text);
}

static weft_call_step is_error(semihost_call *call)
{
    return call_return(call, call->words[0] >> (8 * call_word_size(call) - 1));
}

static weft_call_step last_error(semihost_call *call)
{
    return call_return(call, call->error);
}

static weft_call_step temporary_name(semihost_call *call)
{
    char *name = (char *)call->message.data;
    const size_t size = (size_t)snprintf(name, FILES_CHUNK, "guest-%02x.tmp", (unsigned)(call->words[1] & 0xff)) + 1;
    if (size > call->words[2])
        return call_fail(call, EINVAL);
    return call_store(call, call->words[0], call->message.data, size, succeed);
}

static weft_call_step host_command(semihost_call *call)
{
    return call_fail(call, EPERM);
}

static weft_call_step centiseconds(semihost_call *call)
{
    return call_return(call, call->now / (SECOND / 100));
}

static weft_call_step seconds(semihost_call *call)
{
    return call_return(call, call->now / SECOND);
}

static weft_call_step ticks(semihost_call *call)
{
    const uint64_t count = call->now / (SECOND / TICKS_PER_SECOND), halves[] = {count, count >> 32};
    return call_store_words(call, call->argument, halves, 8 / call_word_size(call), succeed);
}

static weft_call_step tick_frequency(semihost_call *call)
{
    return call_return(call, TICKS_PER_SECOND);
}

static weft_call_step command_line(semihost_call *call)
{
    const uint64_t length = strlen(call->facts->command_line), stored = call->done;
    if (length >= call->words[1])
        return call_fail(call, E2BIG);
    if (stored > length)
        return call_store_words(call, call->argument + call_word_size(call), &length, 1, succeed);
    const size_t size = length + 1 - stored < FILES_CHUNK ? length + 1 - stored : FILES_CHUNK;
    memcpy(call->message.data, call->facts->command_line + stored, size);
    call->done += size;
    return call_store(call, call->words[0] + stored, call->message.data, size, command_line);
}

/* The heap grows up, and the stack down, in the memory above the program. */
static weft_call_step heap_info(semihost_call *call)
{
    const uint64_t low = call->facts->free_start, high = call->facts->memory_end;
    return call_store_words(call, call->words[0], (const uint64_t[]){low, high, high, low}, 4, succeed);
}

static weft_call_step stop(const semihost_call *call, uint64_t reason, uint64_t code)
{
    return ending_exit(&call->ending, call->now, reason == APPLICATION_EXIT ? (int32_t)code : 1);
}

static weft_call_step exit_with_code(semihost_call *call)
{
    return stop(call, call->words[0], call->words[1]);
}

/* A 32-bit guest passes the reason itself, and no code. */
static weft_call_step exit_plainly(semihost_call *call)
{
    return call_word_size(call) == 4 ? stop(call, call->argument, 0) : call_load_words(call, 2, exit_with_code);
}

static const struct {
    call_stage *first;
    uint32_t words;
} operations[] = {
    [0x01] = {call_open, 3},
    [0x02] = {call_close, 1},
    [0x03] = {write_character, 0},
    [0x04] = {write_text, 0},
    [0x05] = {call_write, 3},
    [0x06] = {call_read, 3},
    [0x07] = {call_read_character, 0},
    [0x08] = {is_error, 1},
    [0x09] = {call_is_console, 1},
    [0x0a] = {call_seek, 2},
    [0x0c] = {call_length, 1},
    [0x0d] = {temporary_name, 3},
    [0x0e] = {call_remove, 2},
    [0x0f] = {call_rename, 4},
    [0x10] = {centiseconds, 0},
    [0x11] = {seconds, 0},
    [0x12] = {host_command, 0},
    [0x13] = {last_error, 0},
    [0x15] = {command_line, 2},
    [0x16] = {heap_info, 1},
    [0x18] = {exit_plainly, 0},
    [0x20] = {exit_with_code, 2},
    [0x30] = {ticks, 0},
    [0x31] = {tick_frequency, 0},
};

/* A call is a 4-byte `ebreak` between `slli x0, x0, 31` and `srai x0, x0, 7`, as the program's file has them. */
static bool is_marked(const weft_image *image, uint64_t pc)
{
    const uint32_t marks[3] = {0x01f01013, 0x00100073, 0x40705013};
    for (size_t i = 0; i < image->segment_count; i++) {
        const weft_segment *segment = &image->segments[i];
        const uint64_t offset =
            (pc - segment->linked_at < segment->size ? pc - segment->linked_at : pc - segment->address) - 4;
        if (offset < segment->size && segment->size - offset >= sizeof marks)
            return memcmp(segment->bytes + offset, marks, sizeof marks) == 0;
    }
    return false;
}

weft_call_step semihost_begin(void *context, const weft_call *made, weft_time now)
{
    enum { A0 = 10, A1 };
    semihost_call *call = context;
    if (made->user || !is_marked(call->facts->image, made->pc))
        return (weft_call_step){.action = WEFT_CALL_PASS};
    const uint32_t number = (uint32_t)made->registers[A0];
    const uint64_t argument = made->registers[A1];
    if (number >= sizeof operations / sizeof *operations || !operations[number].first) {
        weft_fault(call->process, now, "the guest made the unknown semihosting call 0x%" PRIx32 "; check a0", number);
        return (weft_call_step){.action = WEFT_CALL_EXIT};
    }
    call->now = now;
    call->argument = call_word_size(call) == 4 ? (uint32_t)argument : argument;
    call->done = 0;
    return call_load_words(call, operations[number].words, operations[number].first);
}
