/* Decoded code: a range of memory turned into a row of operations for the threaded interpreter.
 *
 * A program's text is decoded once, before the run, and all its cores read the one copy. That is safe because
 * an operation runs only while the core's instruction cache holds a line with the very bytes that it was
 * decoded from: each fill is compared, and a line that matches gets the operation's key. */
#ifndef WEFT_RISCV_INTERPRETER_CODE_H
#define WEFT_RISCV_INTERPRETER_CODE_H

#include "components/riscv/caches/cache.h"
#include "components/riscv/pipeline/rules.h"

/* A tally packs several counts into a word, so that one addition keeps them all. Cycles are on top, and signed. Only a
 * pipelined core has waits, and its counts are narrower to make room for them. */
typedef uint64_t code_tally;
typedef enum tally_field {
    TALLY_INSTRUCTIONS,
    TALLY_LOADS,
    TALLY_STORES,
    TALLY_BRANCH_STALLS,
    TALLY_WAITS
} tally_field;
enum { TALLY_WIDE = 12, TALLY_NARROW = 10, TALLY_CYCLES = 50 };
/* The most cycles, late results included, of the ops between two crossings; unless there is only one. */
enum { CODE_LONGEST_ROW = 160 };

static inline uint32_t tally_count_bits(const riscv_settings *settings)
{
    return riscv_is_pipelined(settings) ? TALLY_NARROW : TALLY_WIDE;
}

static inline code_tally tally_of(tally_field field, uint64_t count, uint32_t bits)
{
    return count << field * bits;
}

static inline code_tally tally_of_cycles(uint64_t cycles)
{
    return cycles << TALLY_CYCLES;
}

static inline code_tally tally_of_penalty(uint64_t cycles, uint32_t bits)
{
    return tally_of(TALLY_BRANCH_STALLS, cycles, bits) + tally_of_cycles(cycles);
}

typedef struct core core;
typedef struct code_op code_op;
typedef struct code_note code_note;
/* Runs from `op` on. The last three are the undo log's next record and the data cache's members, kept in host
 * registers. */
typedef void code_handler(const code_op *op, core *self, code_tally tally, undo_record *log, const cache_front *fronts,
                          uint64_t front_mask);

/* Beside the instructions. CODE_LEAVE hands over to the plain hart. CODE_CROSS comes before the first
 * instruction that reaches into a new cache line; from there on the operations count as that line's. It also breaks up
 * a row that is too long. CODE_JOIN does the same at the end of a copy (plan.h), and is linked like a jump.
 * CODE_CAREFUL is timed as it runs. CODE_FLAGS is a private use of `fcsr`. The rest stand for branches and jumps under
 * a dynamic predictor. */
#define CODE_GUESS(name, ...) CODE_GUESS_##name,
enum {
    CODE_LEAVE = RISCV_ILLEGAL,
    CODE_CROSS = RISCV_OPERATIONS,
    CODE_JOIN,
    CODE_CAREFUL,
    CODE_FLAGS,
    RISCV_BRANCHES(CODE_GUESS) CODE_GUESS_JAL,
    CODE_GUESS_JALR,
    CODE_OPERATIONS
};
_Static_assert(CODE_OPERATIONS <= UINT8_MAX + 1, "an op has a byte for its operation");

/* Frequent, but private only as threaded_pass() finds: the plain hart gets them decoded. */
#define CODE_HANDED_OVER(X)                                                                                            \
    RISCV_ATOMICS(X) X(FENCE, _) X(WFI, _) X(CSRRW, _) X(CSRRS, _) X(CSRRC, _) X(CSRRWI, _) X(CSRRSI, _) X(CSRRCI, _)

/* A float's bits keep their lowest only if it suits quick.h. */
enum { CODE_QUICK = 1 };
/* Of a branch or a jump out of its span, which is private all the same. */
enum { CODE_FAR = UINT8_MAX };

struct code_op {
    code_handler *handler;
    code_tally rest;   /* of the instructions from this one to the end of the line, if none jumps */
    int32_t immediate; /* a direct jump's is the distance to its target's op, in bytes; or the instruction's bits */
    uint32_t offset;   /* of the instruction in its span */
    uint32_t key;      /* of its line */
    uint8_t operation, rd, rs1,
        rs2; /* a branch's rd is 1 if it goes backwards; see CODE_FAR; if guessed, if it `settles` */
};

typedef struct code_span {
    uint64_t base, size;
    const uint8_t *bytes;
    code_op *ops;
    uint32_t *entries;  /* for each halfword, the number of the op where execution enters, or 0 */
    uint32_t *landings; /* the same, for a jump that leaves no result on its way */
    code_note *notes;   /* one for each op; NULL unless the core is pipelined */
    uint32_t mark;      /* in all its keys, to tell them from other spans' */
} code_span;

/* The number after those of the text is for all editions. */
enum { CODE_SHARED_SPANS = 15, CODE_SPANS = 16 };

typedef struct code_text {
    const weft_image *image;
    const riscv_settings *settings;
    struct code_text *next;
    struct code_shelf *shelf; /* for all other code */
    size_t span_count;
    code_span spans[CODE_SHARED_SPANS];
} code_text;

/* Within a mask, a key is the offset in bytes of its set's front. */
static inline uint32_t code_key(const code_span *span, uint64_t address, uint32_t line_shift)
{
    return (uint32_t)((address >> line_shift) * sizeof(cache_front)) | span->mark;
}

/* A mark is the number of a span, with its bits around that of CACHE_NOTHING. */
static inline uint32_t code_mark(uint32_t number)
{
    return number + (number & CACHE_NOTHING);
}

static inline uint32_t code_span_number(uint32_t key)
{
    return key % CACHE_NOTHING + (key / 2 & CACHE_NOTHING);
}

/* Whether it is a key, and one of the line at this address. */
static inline bool code_key_fits(uint32_t key, uint64_t address, uint32_t line_shift)
{
    return (key & ~code_mark(CODE_SPANS - 1)) == (uint32_t)((address >> line_shift) * sizeof(cache_front));
}

/* The most operations that `size` bytes can need. */
size_t code_op_limit(uint64_t size, const riscv_settings *settings);
riscv_instruction code_instruction_at(const code_span *span, uint32_t offset, uint32_t xlen);
/* Of an instruction that does not wait. */
code_tally code_own_tally(const pipeline_demand *demand, uint32_t penalty, uint32_t count_bits);
/* Fills in the tables. An RV32 span does not reach across 0x80000000. */
void code_translate(code_span *span, const riscv_settings *settings, uint32_t xlen);
/* Whether the span and a line have addresses in common, and the same bytes there. */
bool code_matches(const code_span *span, uint64_t address, const uint8_t *bytes, uint64_t size);

/* In `load`: the program's text, as decoded for the first core with such settings. */
const code_text *code_share(weft_instance *instance, const weft_image *image, const riscv_settings *settings);

#endif
