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

void threaded_leave_for(core *self, uint64_t pc, code_tally done, undo_record *log)
{
    const uint64_t cycles = cycles_in(self, done), instructions = count_in(done, TALLY_INSTRUCTIONS);
    const uint64_t penalties = count_in(done, TALLY_JUMPS) * self->settings.branch_penalty;
    self->log.next = log;
    self->hart.pc = pc & self->hart.address_mask;
    self->hart.cycle += cycles;
    self->hart.retired += instructions;
    self->counts.private.loads += count_in(done, TALLY_LOADS);
    self->counts.private.stores += count_in(done, TALLY_STORES);
    self->counts.private.branch_stalls += penalties;
    self->counts.private.execute_stalls += cycles - instructions - penalties;
}

RARE void threaded_leave(const code_op *op, CONTEXT)
{
    threaded_leave_for(self, self->threaded.span->base + op->offset, tally - op->rest, log);
}

static void creep(const code_op *op, CONTEXT);

INLINE void go_on(const code_op *op, CONTEXT)
{
    if (cycles_in(self, tally) > self->threaded.stop)
        creep(op, PASS);
    else
        op->handler(op, PASS);
}

static bool fetch_closed(const code_op *op, core *self, undo_record *log)
{
    /* An op that straddles two lines has the key of the second. */
    const code_span *span = self->threaded.span;
    const uint64_t pc = span->base + op->offset;
    self->log.next = log;
    return log < self->log.end &&
           fetch_open(self, code_key(span, pc, self->icache.shift) == op->key ? pc : pc + 2) == op->key;
}

RARE void threaded_enter_slowly(const code_op *op, CONTEXT)
{
    bool goes_on = cycles_in(self, tally - op->rest) < self->threaded.pause;
    if (goes_on && !is_fetched(op, self)) {
        goes_on = fetch_closed(op, self, log);
        log = self->log.next;
    }
    if (goes_on)
        go_on(op, PASS);
    else
        threaded_leave(op, PASS);
}

RARE void threaded_leave_decoded(const code_op *op, CONTEXT)
{
    self->instruction = (riscv_instruction){.bits = (uint32_t)op->immediate,
                                            .immediate = op->immediate,
                                            .operation = op->operation,
                                            .rd = op->rd,
                                            .rs1 = op->rs1,
                                            .rs2 = op->rs2,
                                            .length = (uint8_t)(op[1].offset - op->offset),
                                            .floating = (op->rd | op->rs2) & RISCV_F0};
    self->threaded.decoded = true;
    threaded_leave(op, PASS);
}

#define FLOAT(name, ...)                                                                                               \
    case RISCV_##name:                                                                                                 \
        REGISTER(op->rd) = riscv_float_##name(&self->hart, bits, REGISTER(op->rs1), REGISTER(op->rs2));                \
        break;

/* Where funct3 is no rounding mode, it is too small to look like a bad one. */
RARE void threaded_float(const code_op *op, CONTEXT)
{
    const uint32_t bits = (uint32_t)op->immediate;
    if (!floats_are_dirty(self) || riscv_rounding(&self->hart, bits) > FPU_NEAREST_AWAY) {
        threaded_leave(op, PASS);
        return;
    }
    switch (op->operation) {
        RISCV_FLOATS(FLOAT)
    default:
        break;
    }
    self->threaded.quick = quick_is_ready(&self->hart) ? CODE_QUICK : 0;
    go_on(op + 1, PASS);
}

#define SIZE(name, rv64, rv32, format, cost, ...) [RISCV_##name] = FIRST(__VA_ARGS__, _),
#define FIRST(size, ...) (size)
#define MOVE_LOAD(name, ...)                                                                                           \
    case RISCV_##name:                                                                                                 \
        move_##name(op, self, bytes);                                                                                  \
        break;
#define MOVE_STORE(name, ...)                                                                                          \
    case RISCV_##name:                                                                                                 \
        move_##name(op, self, bytes, log++);                                                                           \
        break;

/* The line may be in another way, or behind a closed front. */
RARE void threaded_miss(const code_op *op, CONTEXT)
{
    static const uint8_t sizes[RISCV_OPERATIONS] = {RISCV_LOADS(SIZE) RISCV_STORES(SIZE)};
    const uint64_t address = address_of(op, self) & self->hart.address_mask;
    const uint32_t size = sizes[op->operation];
    if ((op->rd | op->rs2) & RISCV_F0 && !floats_are_dirty(self)) {
        threaded_leave(op, PASS);
        return;
    }
    self->log.next = log;
    cache_line *line = address & (size - 1) || log >= self->log.end ? NULL : cache_peek(&self->dcache, address);
    const bool stores = is_store(op->operation);
    uint8_t *bytes = !line                 ? NULL
                     : line->open > stores ? cache_open(&self->dcache, line, address)
                                           : data_open(self, line, address, size, stores,
                                                       self->hart.cycle + cycles_in(self, tally - op->rest));
    if (!bytes) {
        self->threaded.missed = true;
        threaded_leave_decoded(op, PASS);
        return;
    }
    log = self->log.next;
    /* NOLINTBEGIN(bugprone-branch-clone): rows of the list may share a meaning */
    switch (op->operation) {
        RISCV_LOADS(MOVE_LOAD)
        RISCV_STORES(MOVE_STORE)
    default:
        break;
    }
    /* NOLINTEND(bugprone-branch-clone) */
    go_on(op + 1, PASS);
}

/* The last line before `stop`, with a look at the time before each instruction. */

#define CREEP(name, otherwise)                                                                                         \
    case RISCV_##name:                                                                                                 \
        next = do_##name(op, PASS) ? NULL : (otherwise);                                                               \
        log += !next && is_store(RISCV_##name);                                                                        \
        break;
#define CREEP_OR_LEAVE(name, ...) CREEP(name, threaded_leave)
#define CREEP_OR_MISS(name, ...) CREEP(name, threaded_miss)
#define CREEP_OR_FLOAT(name, ...) CREEP(name, threaded_float)
#define CREEP_OR_TAKE(name, ...) CREEP(name, take)

static RARE void creep(const code_op *op, CONTEXT)
{
    code_handler *next = NULL;
    for (; !next; op++) {
        switch (cycles_in(self, tally - op->rest) < self->threaded.stop ? op->operation : CODE_LEAVE) {
            STRAIGHT_OPERATIONS(CREEP_OR_LEAVE, CREEP_OR_FLOAT, CREEP_OR_MISS, CREEP_OR_TAKE)
        case CODE_LEAVE:
            next = threaded_leave;
            break;
        default:
            next = op->handler;
        }
    }
    next(op - 1, PASS);
}

#define HAND_OVER(name, ...) [RISCV_##name] = threaded_leave_decoded,
#define SINGLE(name, ...) [RISCV_##name] = step_##name,

code_handler *threaded_handler(uint32_t operation, uint32_t next)
{
    static code_handler *const singles[CODE_OPERATIONS] = {[CODE_CROSS] = step_CROSS,
                                                           [RISCV_JAL] = step_JAL,
                                                           [RISCV_JALR] = step_JALR,
                                                           CODE_HANDED_OVER(HAND_OVER)
                                                               STRAIGHT_OPERATIONS(SINGLE, SINGLE, SINGLE, SINGLE)};
    code_handler *pair = threaded_pair(operation, next);
    return pair ? pair : singles[operation] ? singles[operation] : threaded_leave;
}

void threaded_prepare(core *self)
{
    threaded_state *state = &self->threaded;
    for (uint32_t log = 0; log < 4; log++)
        state->tag_masks[log] = cache_tag(&self->dcache, self->hart.address_mask) | ((1U << log) - 1);
    state->line_scale = RISCV_LINE_LIMIT * sizeof(cache_front) / self->dcache.line;
    state->key_mask = (self->icache.sets - 1) * sizeof(cache_front);
    state->jump = tally_of(TALLY_INSTRUCTIONS, 1) + tally_of(TALLY_JUMPS, 1) +
                  tally_of(TALLY_CYCLES, 1 + self->settings.branch_penalty);
}

core_next threaded_run(core *self, const code_span *span, uint64_t stop)
{
    const code_op *op = entry_at(span, self->hart.pc);
    if (!op)
        return NEXT_PLAIN;
    threaded_state *state = &self->threaded;
    const uint64_t first = self->hart.cycle;
    state->stop = stop - first;
    state->pause = weft_min(state->stop, RUN_LIMIT);
    state->start = tally_of(TALLY_CYCLES, 0 - weft_min(state->stop, state->pause + USUAL_LINE));
    state->decoded = state->missed = false;
    state->quick = quick_is_ready(&self->hart) ? CODE_QUICK : 0;
    state->span = span;
    state->link_base = riscv_narrow(&self->hart, span->base);
    enter(op, self, state->start, self->log.next, self->dcache.fronts, (self->dcache.sets - 1) * sizeof(cache_front));
    if (state->decoded)
        return NEXT_DECODED;
    return self->hart.cycle - first < state->pause ? NEXT_PLAIN : NEXT_UNKNOWN;
}
