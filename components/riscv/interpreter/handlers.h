/* The pieces that the threaded interpreter's handlers are made of.
 *
 * Each handler ends by calling the next, which compilers turn into a jump. A run is short enough for the stack
 * where they do not.
 *
 * Straight code keeps no accounts. The tally always includes the rest of the present cache line, and is corrected
 * only by a jump or a crossing into the next line. Its cycles start below 0, by the run's allowance, so the same
 * addition tells whether time is running out. The instruction cache is looked up in those places too. */
#ifndef WEFT_RISCV_INTERPRETER_HANDLERS_H
#define WEFT_RISCV_INTERPRETER_HANDLERS_H

#include <string.h>

#include "components/riscv/interpreter/quick.h"
#include "components/riscv/timing/core.h"

/* Builds for debugging make real calls with large frames, and would take minutes over all the inlined copies. */
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if !defined(__OPTIMIZE__) || defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) ||                         \
    __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define THREADED_TUNED 0
#define INLINE static inline
#else
#define THREADED_TUNED 1
#define INLINE static inline __attribute__((always_inline))
#endif
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#define CONTEXT                                                                                                        \
    core *self, __attribute__((unused)) code_tally tally, __attribute__((unused)) undo_record *log,                    \
        __attribute__((unused)) const cache_front *fronts, __attribute__((unused)) uint64_t front_mask
#define PASS self, tally, log, fronts, front_mask
#define REGISTER(number) self->hart.registers[number]

/* The rare ways on. */
code_handler threaded_leave, threaded_leave_decoded, threaded_miss, threaded_float, threaded_enter_slowly;
code_handler threaded_creep, threaded_leave_carefully;
code_handler threaded_guess_straight, threaded_guess_taken, threaded_guess_direct, threaded_guess_indirect;
/* Does the one instruction at the hart's pc, whose entry is `op`, or its wait. */
core_next threaded_step(core *self, const code_span *span, const code_op *op);
/* Does the core's `instruction`, or its wait, if it is a fence or a `wfi` with nothing to wait for. */
core_next threaded_pass(core *self);
/* Does a load or a store that starts in `cycle`, if that is private. */
bool threaded_access(const code_op *op, core *self, uint64_t cycle);
void threaded_leave_for(core *self, uint64_t pc, code_tally done, undo_record *log);
/* A handler that does an op and the one after it, or NULL. */
code_handler *threaded_pair(uint32_t first, uint32_t second);

INLINE uint64_t cycles_in(const core *self, code_tally tally)
{
    return (tally - self->threaded.start) >> TALLY_CYCLES;
}

/* From within a row, whose end may be past the stop. */
INLINE void go_on(const code_op *op, CONTEXT)
{
    if (cycles_in(self, tally) >= self->threaded.stop)
        threaded_creep(op, PASS);
    else
        op->handler(op, PASS);
}

INLINE bool is_fetched(const code_op *op, const core *self)
{
    const char *front = (const char *)self->icache.fronts + (op->key & self->threaded.key_mask);
    return (uint32_t)((const cache_front *)front)->load_tag == op->key;
}

/* `tally` does not include the op's line yet. */
INLINE void enter(const code_op *op, CONTEXT)
{
    tally += op->rest;
    if (UNLIKELY((int64_t)tally >= 0) || UNLIKELY(!is_fetched(op, self)))
        threaded_enter_slowly(op, PASS);
    else
        op->handler(op, PASS);
}

/* Operations that go straight on. do_NAME() does one, or changes nothing and returns false. */

#define OPERAND_R REGISTER(op->rs2)
#define OPERAND_I (uint64_t)(int64_t) op->immediate
#define OPERAND_U OPERAND_I
#define DO_COMPUTATION(name, rv64, rv32, format, cost, meaning)                                                        \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        __attribute__((unused)) const uint64_t a = REGISTER(op->rs1), b = OPERAND_##format;                            \
        REGISTER(op->rd) = (uint64_t)(meaning);                                                                        \
        return true;                                                                                                   \
    }

/* While the FPU is not yet marked dirty, the plain hart traps or marks it. */
INLINE bool floats_are_dirty(const core *self)
{
    return (self->hart.mstatus & RISCV_FS) == RISCV_FS;
}

INLINE uint64_t address_of(const code_op *op, const core *self)
{
    return REGISTER(op->rs1) + OPERAND_I;
}

/* A multiplication stands in for the shift, which is slow on x86 when its count is not constant. */
INLINE const cache_front *front_at(uint64_t address, CONTEXT)
{
    return (const cache_front *)((const char *)fronts +
                                 (address * self->threaded.line_scale / RISCV_LINE_LIMIT & front_mask));
}

/* The mask keeps the low bits of a misaligned address, so that one comparison refuses it too. */
INLINE uint64_t tag_of(const core *self, uint64_t address, uint32_t size)
{
    return address & self->threaded.tag_masks[__builtin_ctz(size)];
}

INLINE uint8_t *byte_at(const core *self, const cache_front *front, uint64_t address)
{
    return (uint8_t *)(front->addend + (address & self->hart.address_mask)); /* NOLINT(performance-no-int-to-ptr) */
}

#define READY_I true
#define READY_S true
#define READY_FI floats_are_dirty(self)
#define READY_FS floats_are_dirty(self)
#define DO_LOAD(name, rv64, rv32, format, cost, size, meaning)                                                         \
    INLINE void move_##name(const code_op *op, core *self, const uint8_t *bytes)                                       \
    {                                                                                                                  \
        const uint64_t a = little_endian(bytes, size);                                                                 \
        REGISTER(op->rd) = (uint64_t)(meaning);                                                                        \
    }                                                                                                                  \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint64_t address = address_of(op, self);                                                                 \
        const cache_front *front = front_at(address, PASS);                                                            \
        if (UNLIKELY(front->load_tag != tag_of(self, address, size) || !(READY_##format)))                             \
            return false;                                                                                              \
        move_##name(op, self, byte_at(self, front, address));                                                          \
        return true;                                                                                                   \
    }
/* It fills one record of the log; the caller moves on by LOGGED(). */
#define DO_STORE(name, rv64, rv32, format, cost, size)                                                                 \
    INLINE void move_##name(const code_op *op, const core *self, uint8_t *bytes, undo_record *log)                     \
    {                                                                                                                  \
        const uint64_t value = REGISTER(op->rs2);                                                                      \
        undo_save_at(log, bytes, size);                                                                                \
        memcpy(bytes, &value, size);                                                                                   \
    }                                                                                                                  \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint64_t address = address_of(op, self);                                                                 \
        const cache_front *front = front_at(address, PASS);                                                            \
        if (UNLIKELY(front->store_tag != tag_of(self, address, size)) || UNLIKELY(log >= self->log.end) ||             \
            UNLIKELY(!(READY_##format)))                                                                               \
            return false;                                                                                              \
        move_##name(op, self, byte_at(self, front, address), log);                                                     \
        return true;                                                                                                   \
    }

#define IS_STORE(name, ...) operation == RISCV_##name ||
INLINE bool is_store(uint32_t operation)
{
    return RISCV_STORES(IS_STORE) false;
}
#define LOGGED(name) self, tally, log + is_store(RISCV_##name), fronts, front_mask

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

#define DO_FLOAT(name, ...)                                                                                            \
    INLINE bool do_##name(const code_op *op, CONTEXT)                                                                  \
    {                                                                                                                  \
        const uint32_t bits = (uint32_t)op->immediate;                                                                 \
        uint64_t result;                                                                                               \
        if (UNLIKELY(!(bits & self->threaded.quick)) ||                                                                \
            UNLIKELY(!quick_float(RISCV_##name, bits, REGISTER(op->rs1), REGISTER(op->rs2),                            \
                                  REGISTER(RISCV_F0 + (bits >> 27)), &result)))                                        \
            return false;                                                                                              \
        REGISTER(op->rd) = result;                                                                                     \
        return true;                                                                                                   \
    }

/* A branch goes straight on unless it is taken. */
#define DO_BRANCH(name, rv64, rv32, format, cost, meaning)                                                             \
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

INLINE const code_op *linked_to(const code_op *op)
{
    return (const code_op *)((const char *)op + op->immediate);
}

INLINE void take(const code_op *op, CONTEXT)
{
    tally += self->threaded.taken[op->rd] - op[1].rest;
    enter(linked_to(op), PASS);
}

/* step_NAME() does an op and all that follow. */

#define STEP(name, otherwise)                                                                                          \
    INLINE void step_##name(const code_op *op, CONTEXT)                                                                \
    {                                                                                                                  \
        if (do_##name(op, PASS))                                                                                       \
            op[1].handler(op + 1, LOGGED(name));                                                                       \
        else                                                                                                           \
            otherwise(op, PASS);                                                                                       \
    }
#define STEP_OR_LEAVE(name, ...) STEP(name, threaded_leave)
#define STEP_OR_MISS(name, ...) STEP(name, threaded_miss)
#define STEP_OR_FLOAT(name, ...) STEP(name, threaded_float)
#define STEP_OR_TAKE(name, ...) STEP(name, take)
#define STRAIGHT_OPERATIONS(LEAVE, FLOAT, MISS, TAKE)                                                                  \
    RISCV_COMPUTATIONS(LEAVE)                                                                                          \
    RISCV_FLOATS(FLOAT) LEAVE(AUIPC, _) RISCV_LOADS(MISS) RISCV_STORES(MISS) RISCV_BRANCHES(TAKE)

STRAIGHT_OPERATIONS(STEP_OR_LEAVE, STEP_OR_FLOAT, STEP_OR_MISS, STEP_OR_TAKE)

INLINE void step_CROSS(const code_op *op, CONTEXT)
{
    enter(op + 1, PASS);
}

INLINE void step_JOIN(const code_op *op, CONTEXT)
{
    enter(linked_to(op), PASS);
}

INLINE void step_JAL(const code_op *op, CONTEXT)
{
    REGISTER(op->rd) = self->threaded.link_base + op[1].offset;
    tally -= op[1].rest;
    enter(linked_to(op), PASS);
}

/* `table` is the span's entries or its landings. */
INLINE const code_op *entry_at(const code_span *span, const uint32_t *table, uint64_t pc)
{
    const uint32_t number = pc - span->base < span->size ? table[(pc - span->base) / 2] : 0;
    return number ? &span->ops[number] : NULL;
}

INLINE void land(uint64_t target, CONTEXT)
{
    const code_op *entry = entry_at(self->threaded.span, self->threaded.span->landings, target);
    if (UNLIKELY(!entry))
        threaded_leave_for(self, target, tally, log);
    else
        enter(entry, PASS);
}

INLINE uint64_t target_in_register(const code_op *op, const core *self)
{
    return address_of(op, self) & self->hart.address_mask & ~UINT64_C(1);
}

INLINE void step_JALR(const code_op *op, CONTEXT)
{
    const uint64_t target = target_in_register(op, self);
    REGISTER(op->rd) = self->threaded.link_base + op[1].offset;
    tally -= op[1].rest;
    land(target, PASS);
}

/* Under a dynamic predictor. Most outcomes are as it was sure they would be, and teach it nothing. */

INLINE uint32_t pc_of(const code_op *op, const core *self)
{
    return (uint32_t)self->threaded.link_base + op->offset;
}

INLINE predictor_counter *counter_of(const code_op *op, const core *self)
{
    return predictor_counter_of(&self->predictor, pc_of(op, self));
}

INLINE void guess_taken(const code_op *op, CONTEXT)
{
    /* Or else the compiler finds the counter before the comparison, and needs a frame to hold it. */
    __asm__ volatile("" ::: "memory");
    if (UNLIKELY(counter_of(op, self)->doubt != PREDICTOR_TAKEN) ||
        UNLIKELY(!predictor_recalls(&self->predictor, pc_of(op, self))))
        threaded_guess_taken(op, PASS);
    else
        take(op, PASS);
}

#define DO_GUESS(name, ...)                                                                                            \
    INLINE bool do_GUESS_##name(const code_op *op, CONTEXT)                                                            \
    {                                                                                                                  \
        return do_##name(op, PASS) && !UNLIKELY(counter_of(op, self)->doubt != PREDICTOR_NOT_TAKEN);                   \
    }                                                                                                                  \
    INLINE void threaded_guess_##name(const code_op *op, CONTEXT)                                                      \
    {                                                                                                                  \
        if (do_##name(op, PASS))                                                                                       \
            threaded_guess_straight(op, PASS);                                                                         \
        else                                                                                                           \
            guess_taken(op, PASS);                                                                                     \
    }                                                                                                                  \
    STEP(GUESS_##name, threaded_guess_##name)
#define RISCV_GUESS(name, ...) RISCV_GUESS_##name = CODE_GUESS_##name,
enum { RISCV_BRANCHES(RISCV_GUESS) };
RISCV_BRANCHES(DO_GUESS)

INLINE void step_GUESS_JAL(const code_op *op, CONTEXT)
{
    if (op->rd == RISCV_SINK && predictor_recalls(&self->predictor, pc_of(op, self)))
        step_JAL(op, PASS);
    else
        threaded_guess_direct(op, PASS);
}

#endif
