/* Starting and ending a run of the threaded interpreter, and what its handlers do rarely. */
#include "components/riscv/interpreter/threaded.h"

#include "components/riscv/interpreter/handlers.h"

#define RARE __attribute__((noinline))

/* In cycles. With the rest of a line on top, no count outgrows its field, nor the calls a worker's stack. */
enum { RUN_LIMIT = THREADED_TUNED ? 1 << (TALLY_BITS - 1) : 64 };
/* A pause may be late. With so many cycles to spare, the first look at the time mostly finds it due. */
enum { USUAL_LINE = 24 };

static uint64_t cycles_in(const core *self, code_tally tally)
{
    return (tally - self->threaded.start) >> TALLY_CYCLES;
}

static uint64_t count_in(code_tally tally, uint32_t field)
{
    return tally >> field & ((1 << TALLY_BITS) - 1);
}

void threaded_leave_for(core *self, uint64_t pc, code_tally done)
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

RARE void threaded_leave(const code_op *op, CONTEXT)
{
    threaded_leave_for(self, self->threaded.span->base + op->offset, tally - op->rest);
}

static void creep(const code_op *op, CONTEXT);

INLINE void go_on(const code_op *op, CONTEXT)
{
    if (cycles_in(self, tally) > self->threaded.stop)
        creep(op, PASS);
    else
        op->handler(op, PASS);
}

static bool fetch_older(const code_op *op, core *self)
{
    /* An op that straddles two lines has the key of the second. */
    const code_span *span = self->threaded.span;
    const uint64_t pc = span->base + op->offset;
    cache_use(&self->icache, code_key(span, pc, self->icache.shift) == op->key ? pc : pc + 2);
    return is_fetched(op, self);
}

RARE void threaded_enter_slowly(const code_op *op, CONTEXT)
{
    if (cycles_in(self, tally - op->rest) >= self->threaded.pause || !(is_fetched(op, self) || fetch_older(op, self)))
        threaded_leave(op, PASS);
    else
        go_on(op, PASS);
}

#define STORE_SIZE(name, rv64, rv32, format, cost, size) [RISCV_##name] = (size),

static bool store_through(const code_op *op, core *self, uint64_t address, uint64_t elapsed)
{
    static const uint8_t sizes[RISCV_OPERATIONS] = {RISCV_STORES(STORE_SIZE)};
    if (!sizes[op->operation])
        return false;
    const uint64_t first = self->hart.cycle;
    self->hart.cycle += elapsed;
    const bool done = data_store_at_once(self, address, &REGISTER(op->rs2), sizes[op->operation]);
    self->hart.cycle = first;
    return done;
}

/* The line may be in another way. Making it the newest is what the access would do first in any case. */
RARE void threaded_miss(const code_op *op, CONTEXT)
{
    const uint64_t address = address_of(op, self) & self->hart.address_mask;
    const bool floating = (op->rd | op->rs2) & RISCV_F0;
    if (floating && !floats_are_dirty(self)) {
        threaded_leave(op, PASS);
    } else if (cache_newest(&self->dcache, address)->tag != cache_tag(&self->dcache, address) &&
               cache_use_older(&self->dcache, address)) {
        go_on(op, PASS);
    } else if (store_through(op, self, address, cycles_in(self, tally - op->rest))) {
        go_on(op + 1, PASS);
    } else {
        self->instruction = (riscv_instruction){.immediate = op->immediate,
                                                .operation = op->operation,
                                                .rd = op->rd,
                                                .rs1 = op->rs1,
                                                .rs2 = op->rs2,
                                                .length = (uint8_t)(op[1].offset - op->offset),
                                                .floating = floating};
        self->threaded.decoded = true;
        threaded_leave(op, PASS);
    }
}

/* The last line before `stop`, with a look at the time before each instruction. */

#define CREEP(name, otherwise)                                                                                         \
    case RISCV_##name:                                                                                                 \
        next = do_##name(op, PASS) ? NULL : (otherwise);                                                               \
        break;
#define CREEP_OR_LEAVE(name, ...) CREEP(name, threaded_leave)
#define CREEP_OR_MISS(name, ...) CREEP(name, threaded_miss)
#define CREEP_OR_TAKE(name, ...) CREEP(name, take)

static RARE void creep(const code_op *op, CONTEXT)
{
    code_handler *next = NULL;
    for (; !next; op++) {
        switch (cycles_in(self, tally - op->rest) < self->threaded.stop ? op->operation : CODE_LEAVE) {
            STRAIGHT_OPERATIONS(CREEP_OR_LEAVE, CREEP_OR_MISS, CREEP_OR_TAKE)
        case CODE_LEAVE:
            next = threaded_leave;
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
    static code_handler *const singles[CODE_OPERATIONS] = {[CODE_CROSS] = step_CROSS,
                                                           [RISCV_JAL] = step_JAL,
                                                           [RISCV_JALR] = step_JALR,
                                                           STRAIGHT_OPERATIONS(SINGLE, SINGLE, SINGLE)};
    code_handler *pair = threaded_pair(operation, next);
    return pair ? pair : singles[operation] ? singles[operation] : threaded_leave;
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

threaded_end threaded_run(core *self, const code_span *span, uint64_t stop, uint64_t pause)
{
    const code_op *op = entry_at(span, self->hart.pc);
    if (!op)
        return THREADED_STOPPED;
    threaded_state *state = &self->threaded;
    const uint64_t first = self->hart.cycle;
    state->stop = stop - first;
    state->pause = weft_min(weft_min(stop, pause) - first, RUN_LIMIT);
    state->start = tally_of(TALLY_CYCLES, 0 - weft_min(state->stop, state->pause + USUAL_LINE));
    state->decoded = false;
    state->span = span;
    state->link_base = riscv_narrow(&self->hart, span->base);
    enter(op, self, state->start, self->dcache.bytes, self->dcache.lines, self->dcache.way_mask);
    if (state->decoded)
        return THREADED_DECODED;
    return self->hart.cycle - first < state->pause ? THREADED_STOPPED : THREADED_ON_TIME;
}
