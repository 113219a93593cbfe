/* The environment of RISC-V semihosting. A call is a chain of stages; each returns the core's next step. Files live in
 * one process for the whole platform, which orders the calls of all harts by time. */
#ifndef WEFT_PROGRAM_SEMIHOSTING_CALL_H
#define WEFT_PROGRAM_SEMIHOSTING_CALL_H

#include "components/program/ending.h"
#include "components/program/files.h"

typedef struct semihost_call semihost_call;
typedef weft_call_step call_stage(semihost_call *call);

/* What all harts are told alike. Constant during the run. */
typedef struct call_facts {
    weft_instance *instance;
    const weft_image *image;
    const char *command_line;
    uint64_t fromhost;
    uint64_t free_start, memory_end; /* the memory above the program */
    weft_time latency;               /* to the host, and again back */
} call_facts;

enum { CALL_WORDS = 4 };

struct semihost_call {
    const call_facts *facts;
    const weft_guest *guest;
    weft_process *process;
    const weft_link *to_host; /* NULL if semihosting is off */
    ending_hart ending;

    weft_time now;
    uint64_t argument;
    uint64_t words[CALL_WORDS]; /* the block that `argument` points to */
    uint64_t done;              /* bytes of a long transfer so far */
    uint32_t error;             /* the hart's errno */
    uint32_t reads_past_end;

    call_stage *next; /* runs once the copy is over, or the host has answered */
    call_stage *body; /* runs once `words` are in */
    struct {
        weft_call_step step; /* the access under way */
        uint8_t *bytes;
        size_t left;
    } copy;
    files_message message;
};

weft_environment_begin semihost_begin;
weft_environment_resume semihost_resume;

/* Bytes in a register. */
static inline uint32_t call_word_size(const semihost_call *call)
{
    return call->facts->image->xlen / 8;
}

/* Copy between guest memory and `bytes`. */
weft_call_step call_load(semihost_call *call, uint64_t address, uint8_t *bytes, size_t size, call_stage *next);
weft_call_step call_store(semihost_call *call, uint64_t address, uint8_t *bytes, size_t size, call_stage *next);
/* Fills `words` from the argument block. */
weft_call_step call_load_words(semihost_call *call, uint32_t count, call_stage *next);
weft_call_step call_store_words(semihost_call *call, uint64_t address, const uint64_t *words, uint32_t count,
                                call_stage *next);
/* Sends the first `size` bytes of the message's data; the answer replaces the message. */
weft_call_step call_ask(semihost_call *call, files_operation operation, uint64_t handle, uint64_t number, size_t size,
                        call_stage *next);
weft_call_step call_return(const semihost_call *call, uint64_t value);
/* Sets errno and returns -1. */
weft_call_step call_fail(semihost_call *call, int error);

/* The first stages of the calls that use files. */
call_stage call_open, call_close, call_read, call_read_character, call_write, call_seek, call_length, call_is_console,
    call_remove, call_rename;

#endif
