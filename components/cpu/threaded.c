/* Each handler ends by calling the next, which compilers turn into a jump. A run is short enough for the stack
 * where they do not.
 *
 * Straight code keeps no accounts. The tally always includes the rest of the present cache line, and is corrected
 * only by a jump or a crossing into the next line. Its cycles start below 0, by the run's allowance, so the same
 * addition tells whether time is running out. The instruction cache is looked up in those places too. */
#include "components/cpu/threaded.h"

#include <string.h>

#include "components/cpu/core.h"
#include "components/cpu/floating.h"

#define INLINE static inline __attribute__((always_inline))
#define RARE static __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#define CONTEXT                                                                                                        \
    core *self, __attribute__((unused)) code_tally tally, __attribute__((unused)) uint8_t *bytes,                      \
        __attribute__((unused)) const cache_line *lines, __attribute__((unused)) uint64_t way_mask
#define PASS self, tally, bytes, lines, way_mask
#define REGISTER(number) self->hart.registers[number]

/* With the rest of a line on top, no count outgrows its field. */
enum { RUN_LIMIT = 1 << (TALLY_BITS - 1) };

/* Ending a run. */

static uint64_t cycles_in(const core *self, code_tally tally)
{
    return (tally - self->threaded.start) >> TALLY_CYCLES;
}

static uint64_t count_in(code_tally tally, uint32_t field)
{
    return tally >> field & ((1 << TALLY_BITS) - 1);
}

INLINE void leave_for(core *self, uint64_t pc, code_tally done)
{
    const uint64_t cycles = cycles_in(self, done), instructions = count_in(done, TALLY_INSTRUCTIONS);
    const uint64_t penalties = count_in(done, TALLY_JUMPS) * self->settings.branch_penalty;
    self->hart.pc = pc & self->hart.address_mask;
    self->hart.cycle += cycles;
    self->hart.retired += instructions;
    self->counts.loads += count_in(done, TALLY_LOADS);
    self->counts.stores += count_in(done, TALLY_STORES);
    self->counts.stalls[STALL_BRANCH] += penalties;
    self->counts.stalls[STALL_EXECUTE] += cycles - instructions - penalties;
}

RARE void leave(const code_op *op, CONTEXT)
{
    leave_for(self, self->threaded.span->base + op->offset, tally - op->rest);
}

/* Entering a line. */

RARE void creep(const code_op *op, CONTEXT);

INLINE bool is_fetched(const code_op *op, const core *self)
{
    const char *line = (const char *)self->icache.lines + (op->key & self->threaded.key_mask);
    return ((const cache_line *)line)->key == op->key;
}

RARE bool fetch_older(const code_op *op, core *self)
{
    /* An op that straddles two lines has the key of the second. */
    const code_span *span = self->threaded.span;
    const uint64_t pc = span->base + op->offset;
    cache_use(&self->icache, code_key(span, pc, self->icache.shift) == op->key ? pc : pc + 2);
    return is_fetched(op, self);
}

RARE void enter_slowly(const code_op *op, CONTEXT)
{
    if (cycles_in(self, tally - op->rest) >= self->threaded.pause || !(is_fetched(op, self) || fetch_older(op, self)))
        leave(op, PASS);
    else if (cycles_in(self, tally) > self->threaded.stop)
        creep(op, PASS);
    else
        op->handler(op, PASS);
}

/* `tally` does not include the op's line yet. */
INLINE void enter(const code_op *op, CONTEXT)
{
    tally += op->rest;
    if (UNLIKELY((int64_t)tally >= 0) || UNLIKELY(!is_fetched(op, self)))
        enter_slowly(op, PASS);
    else
        op->handler(op, PASS);
}

/* Operations that go straight on. do_NAME() does one, or changes nothing and returns false. */

#define OPERAND_R REGISTER(op->rs2)
#define OPERAND_I (uint64_t)(int64_t) op->immediate
#define OPERAND_U OPERAND_I
#define DO_COMPUTATION(name, rv64, rv32, format, unit, meaning)                                                        \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        __attribute__((unused)) const uint64_t a = REGISTER(op->rs1), b = OPERAND_##format;                            \
        REGISTER(op->rd) = (uint64_t)(meaning);                                                                        \
        return true;                                                                                                   \
    }

/* While the unit is not yet marked dirty, the plain hart traps or marks it. */
INLINE bool floats_are_dirty(const core *self)
{
    return (self->hart.mstatus & RISCV_FS) == RISCV_FS;
}

INLINE uint64_t address_of(const code_op *op, const core *self)
{
    return REGISTER(op->rs1) + OPERAND_I;
}

/* A multiplication stands in for the shift, which is slow on x86 when its count is not constant. */
INLINE const cache_line *line_at(const core *self, const cache_line *lines, uint64_t place)
{
    return (const cache_line *)((const char *)lines +
                                (place * self->threaded.line_scale / RISCV_LINE_LIMIT & ~(sizeof *lines - 1)));
}

/* The mask keeps the low bits of a misaligned address, so that one comparison refuses it too. */
INLINE bool holds(const core *self, const cache_line *line, uint64_t address, uint32_t size)
{
    return line->tag == (address & self->threaded.tag_masks[__builtin_ctz(size)]);
}

#define READY_I true
#define READY_S true
#define READY_FI floats_are_dirty(self)
#define READY_FS floats_are_dirty(self)
#define DO_LOAD(name, rv64, rv32, format, unit, size, meaning)                                                         \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint64_t address = address_of(op, self), place = address & way_mask;                                     \
        if (UNLIKELY(!holds(self, line_at(self, lines, place), address, size) || !(READY_##format)))                   \
            return false;                                                                                              \
        const uint64_t a = little_endian(bytes + place, size);                                                         \
        REGISTER(op->rd) = (uint64_t)(meaning);                                                                        \
        return true;                                                                                                   \
    }
#define DO_STORE(name, rv64, rv32, format, unit, size)                                                                 \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint64_t address = address_of(op, self), place = address & way_mask;                                     \
        const cache_line *line = line_at(self, lines, place);                                                          \
        if (UNLIKELY(!holds(self, line, address, size)) || UNLIKELY(!line->open) || UNLIKELY(!(READY_##format)))       \
            return false;                                                                                              \
        memcpy(bytes + place, &REGISTER(op->rs2), size);                                                               \
        return true;                                                                                                   \
    }

INLINE uint64_t little_endian(const uint8_t *bytes, uint32_t size)
{
    uint16_t half;
    uint32_t word;
    uint64_t whole;
    switch (size) {
    case 1:
        return *bytes;
    case 2:
        memcpy(&half, bytes, size);
        return half;
    case 4:
        memcpy(&word, bytes, size);
        return word;
    default:
        memcpy(&whole, bytes, size);
        return whole;
    }
}

/* Where funct3 is no rounding mode, it is too small to look like a bad one. */
#define DO_FLOAT(name, ...)                                                                                            \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint32_t bits = (uint32_t)op->immediate;                                                                 \
        if (UNLIKELY(!floats_are_dirty(self) || riscv_rounding(&self->hart, bits) > FPU_NEAREST_AWAY))                 \
            return false;                                                                                              \
        REGISTER(op->rd) = riscv_compute_float(&self->hart, RISCV_##name, bits, REGISTER(op->rs1), REGISTER(op->rs2)); \
        return true;                                                                                                   \
    }

/* A branch goes straight on unless it is taken. */
#define DO_BRANCH(name, rv64, rv32, format, unit, meaning)                                                             \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint64_t a = REGISTER(op->rs1), b = REGISTER(op->rs2);                                                   \
        return !(meaning);                                                                                             \
    }

RISCV_COMPUTATIONS(DO_COMPUTATION)
RISCV_LOADS(DO_LOAD)
RISCV_STORES(DO_STORE)
RISCV_FLOATS(DO_FLOAT)
RISCV_BRANCHES(DO_BRANCH)

INLINE bool do_AUIPC(const code_op *op, CONTEXT)
{
    REGISTER(op->rd) = self->threaded.link_base + op->offset + OPERAND_I;
    return true;
}

/* What happens when do_NAME() returns false. */

INLINE void take(const code_op *op, CONTEXT)
{
    tally += self->threaded.jump - op->rest;
    enter((const code_op *)((const char *)op + op->immediate), PASS);
}

/* The line may be in another way. Making it the newest is what the access would do first in any case. */
RARE void miss(const code_op *op, CONTEXT)
{
    const uint64_t address = address_of(op, self) & self->hart.address_mask;
    const bool may_trap = (op->rd | op->rs2) & RISCV_F0 && !floats_are_dirty(self);
    if (may_trap || cache_newest(&self->dcache, address)->tag == cache_tag(&self->dcache, address) ||
        !cache_use_older(&self->dcache, address))
        leave(op, PASS);
    else if (cycles_in(self, tally) > self->threaded.stop)
        creep(op, PASS);
    else
        op->handler(op, PASS);
}

/* step_NAME() does an op and all that follow. */

#define STEP(name, otherwise)                                                                                          \
    INLINE void step_##name(const code_op *op, CONTEXT)                                                                \
    {                                                                                                                  \
        if (do_##name(op, PASS))                                                                                       \
            op[1].handler(op + 1, PASS);                                                                               \
        else                                                                                                           \
            otherwise(op, PASS);                                                                                       \
    }
#define STEP_OR_LEAVE(name, ...) STEP(name, leave)
#define STEP_OR_MISS(name, ...) STEP(name, miss)
#define STEP_OR_TAKE(name, ...) STEP(name, take)
#define STRAIGHT_OPERATIONS(LEAVE, MISS, TAKE)                                                                         \
    RISCV_COMPUTATIONS(LEAVE)                                                                                          \
    RISCV_FLOATS(LEAVE) LEAVE(AUIPC, _) RISCV_LOADS(MISS) RISCV_STORES(MISS) RISCV_BRANCHES(TAKE)

STRAIGHT_OPERATIONS(STEP_OR_LEAVE, STEP_OR_MISS, STEP_OR_TAKE)

INLINE void step_CROSS(const code_op *op, CONTEXT)
{
    enter(op + 1, PASS);
}

INLINE void step_JAL(const code_op *op, CONTEXT)
{
    REGISTER(op->rd) = self->threaded.link_base + op[1].offset;
    take(op, PASS);
}

INLINE const code_op *entry_at(const code_span *span, uint64_t pc)
{
    const uint32_t number = pc - span->base < span->size ? span->entries[(pc - span->base) / 2] : 0;
    return number ? &span->ops[number] : NULL;
}

INLINE void step_JALR(const code_op *op, CONTEXT)
{
    const uint64_t target = address_of(op, self) & self->hart.address_mask & ~UINT64_C(1);
    const code_op *entry = entry_at(self->threaded.span, target);
    REGISTER(op->rd) = self->threaded.link_base + op[1].offset;
    tally += self->threaded.jump - op->rest;
    if (UNLIKELY(!entry))
        leave_for(self, target, tally);
    else
        enter(entry, PASS);
}

/* The last line before `stop`, with a look at the time before each instruction. */

#define CREEP(name, otherwise)                                                                                         \
    case RISCV_##name:                                                                                                 \
        next = do_##name(op, PASS) ? NULL : (otherwise);                                                               \
        break;
#define CREEP_OR_LEAVE(name, ...) CREEP(name, leave)
#define CREEP_OR_MISS(name, ...) CREEP(name, miss)
#define CREEP_OR_TAKE(name, ...) CREEP(name, take)

RARE void creep(const code_op *op, CONTEXT)
{
    code_handler *next = NULL;
    for (; !next; op++) {
        switch (cycles_in(self, tally - op->rest) < self->threaded.stop ? op->operation : CODE_LEAVE) {
            STRAIGHT_OPERATIONS(CREEP_OR_LEAVE, CREEP_OR_MISS, CREEP_OR_TAKE)
        case CODE_LEAVE:
            next = leave;
            break;
        default:
            next = op->handler;
        }
    }
    next(op - 1, PASS);
}

#define SINGLE(name, ...) [RISCV_##name] = step_##name,

code_handler *threaded_handler(uint32_t operation, uint32_t next)
{
    static code_handler *const singles[CODE_OPERATIONS] = {STRAIGHT_OPERATIONS(SINGLE, SINGLE, SINGLE) SINGLE(JAL, _)
                                                               SINGLE(JALR, _)[CODE_CROSS] = step_CROSS};
    (void)next;
    return singles[operation] ? singles[operation] : leave;
}

void threaded_prepare(core *self)
{
    threaded_state *state = &self->threaded;
    for (uint32_t log = 0; log < 4; log++)
        state->tag_masks[log] = cache_tag(&self->dcache, self->hart.address_mask) | ((1U << log) - 1);
    state->line_scale = RISCV_LINE_LIMIT * sizeof(cache_line) / self->dcache.line;
    state->key_mask = (self->icache.sets - 1) * sizeof(cache_line);
    state->jump = tally_of(TALLY_INSTRUCTIONS, 1) + tally_of(TALLY_JUMPS, 1) +
                  tally_of(TALLY_CYCLES, 1 + self->settings.branch_penalty);
}

bool threaded_run(core *self, const code_span *span, uint64_t stop, uint64_t pause)
{
    const code_op *op = entry_at(span, self->hart.pc);
    if (!op)
        return true;
    threaded_state *state = &self->threaded;
    const uint64_t first = self->hart.cycle;
    state->stop = stop - first;
    state->pause = earliest(earliest(stop, pause) - first, RUN_LIMIT);
    state->start = tally_of(TALLY_CYCLES, 0 - state->pause);
    state->span = span;
    state->link_base = riscv_narrow(&self->hart, span->base);
    enter(op, self, state->start, self->dcache.bytes, self->dcache.lines, self->dcache.way_mask);
    return self->hart.cycle - first < state->pause;
}
