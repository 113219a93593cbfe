/* The hart's side of the host calls that use files. */
#include "components/program/semihosting/call.h"

#include <errno.h>
#include <string.h>

/* Picolibc turns the end of input into the byte 0xff, so its programs would read on for ever. */
enum { READS_PAST_END_LIMIT = 1000 };

static weft_call_step answer(semihost_call *call)
{
    const int64_t result = call->message.number;
    return result < 0 ? call_fail(call, (int)-result) : call_return(call, (uint64_t)result);
}

weft_call_step call_close(semihost_call *call)
{
    return call_ask(call, FILES_CLOSE, call->words[0], 0, 0, answer);
}

weft_call_step call_seek(semihost_call *call)
{
    return call_ask(call, FILES_SEEK, call->words[0], call->words[1], 0, answer);
}

weft_call_step call_length(semihost_call *call)
{
    return call_ask(call, FILES_LENGTH, call->words[0], 0, 0, answer);
}

weft_call_step call_is_console(semihost_call *call)
{
    return call_ask(call, FILES_IS_CONSOLE, call->words[0], 0, 0, answer);
}

/* Paths. `done` counts the message's bytes that earlier paths take. */

static weft_call_step load_path(semihost_call *call, uint64_t address, uint64_t length, call_stage *next)
{
    if (length >= FOLDER_PATH_LIMIT)
        return call_fail(call, EINVAL);
    uint8_t *path = call->message.data + call->done;
    path[length] = 0;
    return call_load(call, address, path, length, next);
}

/* A path ends at its first zero, whatever length the guest gave. */
static size_t keep_path(semihost_call *call)
{
    return call->done += strlen((const char *)call->message.data + call->done) + 1;
}

static weft_call_step ask_open(semihost_call *call)
{
    return call_ask(call, FILES_OPEN, 0, call->words[1], keep_path(call), answer);
}

weft_call_step call_open(semihost_call *call)
{
    return load_path(call, call->words[0], call->words[2], ask_open);
}

static weft_call_step ask_remove(semihost_call *call)
{
    return call_ask(call, FILES_REMOVE, 0, 0, keep_path(call), answer);
}

weft_call_step call_remove(semihost_call *call)
{
    return load_path(call, call->words[0], call->words[1], ask_remove);
}

static weft_call_step ask_rename(semihost_call *call)
{
    return call_ask(call, FILES_RENAME, 0, 0, keep_path(call), answer);
}

static weft_call_step load_new_name(semihost_call *call)
{
    keep_path(call);
    return load_path(call, call->words[2], call->words[3], ask_rename);
}

weft_call_step call_rename(semihost_call *call)
{
    return load_path(call, call->words[0], call->words[1], load_new_name);
}

/* Reads and writes take a handle, a buffer and a length, go in chunks, and return how much is left. */

static size_t chunk(const semihost_call *call)
{
    const uint64_t left = call->words[2] - call->done;
    return left < FILES_CHUNK ? left : FILES_CHUNK;
}

static weft_call_step after_chunk(semihost_call *call, call_stage *again)
{
    const int64_t moved = call->message.number;
    const bool whole = moved == (int64_t)chunk(call);
    if (moved < 0)
        call->error = (uint32_t)-moved;
    else
        call->done += (uint64_t)moved;
    return whole && chunk(call) > 0 ? again(call) : call_return(call, call->words[2] - call->done);
}

static weft_call_step chunk_stored(semihost_call *call)
{
    return after_chunk(call, call_read);
}

static weft_call_step chunk_read(semihost_call *call)
{
    return call_store(call, call->words[1] + call->done, call->message.data, call->message.size, chunk_stored);
}

weft_call_step call_read(semihost_call *call)
{
    return call_ask(call, FILES_READ, call->words[0], chunk(call), 0, chunk_read);
}

static weft_call_step chunk_written(semihost_call *call)
{
    return after_chunk(call, call_write);
}

static weft_call_step chunk_loaded(semihost_call *call)
{
    return call_ask(call, FILES_WRITE, call->words[0], 0, chunk(call), chunk_written);
}

weft_call_step call_write(semihost_call *call)
{
    return call_load(call, call->words[1] + call->done, call->message.data, chunk(call), chunk_loaded);
}

static weft_call_step character_read(semihost_call *call)
{
    if (call->message.size == 1)
        return call_return(call, call->message.data[0]);
    if (++call->reads_past_end < READS_PAST_END_LIMIT)
        return call_return(call, UINT64_MAX);
    weft_fault(call->process, call->now,
               "the guest keeps reading past the end of its standard input; give it more with the parameter \"input\" "
               "of \"%s\"",
               weft_path(call->facts->instance));
    return (weft_call_step){.action = WEFT_CALL_EXIT};
}

weft_call_step call_read_character(semihost_call *call)
{
    return call_ask(call, FILES_READ, 0, 1, 0, character_read);
}
