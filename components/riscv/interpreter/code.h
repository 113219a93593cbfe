/* Decoded code: a range of memory turned into a row of operations for the threaded interpreter.
 *
 * A program's text is decoded once, before the run, and all its cores read the one copy. That is safe because
 * an operation runs only while the core's instruction cache holds a line with the very bytes that it was
 * decoded from: each fill is compared, and a line that matches gets the operation's key. */
#ifndef WEFT_RISCV_INTERPRETER_CODE_H
#define WEFT_RISCV_INTERPRETER_CODE_H

#include "components/riscv/caches/cache.h"
#include "components/riscv/settings.h"

/* A tally packs five counts into a word, so that one addition keeps them all. Cycles are on top, and signed. */
typedef uint64_t code_tally;
enum { TALLY_INSTRUCTIONS = 0, TALLY_LOADS = 12, TALLY_STORES = 24, TALLY_JUMPS = 36, TALLY_CYCLES = 48 };
enum { TALLY_BITS = 12 };

static inline code_tally tally_of(uint32_t field, uint64_t count)
{
    return count << field;
}

typedef struct core core;
typedef struct code_op code_op;
/* Runs from `op` on. The last three are the undo log's next record and the data cache's members, kept in host
 * registers. */
typedef void code_handler(const code_op *op, core *self, code_tally tally, undo_record *log, const cache_front *fronts,
                          uint64_t front_mask);

/* Beside the instructions. CODE_LEAVE hands over to the plain hart. CODE_CROSS comes before the first
 * instruction that reaches into a new cache line; from there on the operations count as that line's. */
enum { CODE_LEAVE = RISCV_ILLEGAL, CODE_CROSS = RISCV_OPERATIONS, CODE_OPERATIONS };

/* Frequent, but never private: the plain hart gets them decoded. */
#define CODE_HANDED_OVER(X)                                                                                            \
    RISCV_ATOMICS(X) X(FENCE, _) X(CSRRW, _) X(CSRRS, _) X(CSRRC, _) X(CSRRWI, _) X(CSRRSI, _) X(CSRRCI, _)

/* A float's bits keep their lowest only if it suits quick.h. */
enum { CODE_QUICK = 1 };

struct code_op {
    code_handler *handler;
    code_tally rest;   /* of the instructions from this one to the end of the line, if none jumps */
    int32_t immediate; /* a direct jump's is the distance to its target's op, in bytes; or the instruction's bits */
    uint32_t offset;   /* of the instruction in its span */
    uint32_t key;      /* of its line */
    uint8_t operation, rd, rs1, rs2;
};

typedef struct code_span {
    uint64_t base, size;
    const uint8_t *bytes;
    code_op *ops;
    uint32_t *entries; /* for each halfword, the number of the op where execution enters, or 0 */
    uint32_t mark;     /* in all its keys, to tell them from other spans'; below CACHE_NOTHING */
} code_span;

enum { CODE_SHARED_SPANS = 4 };

typedef struct code_text {
    const weft_image *image;
    const riscv_settings *settings;
    struct code_text *next;
    size_t span_count;
    code_span spans[CODE_SHARED_SPANS];
} code_text;

/* Within a mask, a key is the offset in bytes of its set's front. */
static inline uint32_t code_key(const code_span *span, uint64_t address, uint32_t line_shift)
{
    return (uint32_t)((address >> line_shift) * sizeof(cache_front)) | span->mark;
}

/* The most operations that `size` bytes can need. */
size_t code_op_limit(uint64_t size, uint64_t line);
/* Fills in `ops` and `entries`. An RV32 span does not reach across 0x80000000. */
void code_translate(code_span *span, const riscv_settings *settings, uint32_t xlen);
/* Whether the span and a line have addresses in common, and the same bytes there. */
bool code_matches(const code_span *span, uint64_t address, const uint8_t *bytes, uint64_t size);

/* In `load`: the program's text, as decoded for the first core with such settings. */
const code_text *code_share(weft_instance *instance, const weft_image *image, const riscv_settings *settings);

#endif
