/* Starting and ending a run of the threaded interpreter, and what its handlers do rarely. */
#include "components/riscv/interpreter/threaded.h"

#include "components/riscv/interpreter/handlers.h"
#include "components/riscv/isa/privileged.h"
#include "components/riscv/pipeline/plan.h"

#define RARE __attribute__((noinline))

/* In cycles. With a row and a jump on top, no count outgrows its field, nor the calls a worker's stack. */
enum { WIDE_RUN = 1 << (TALLY_WIDE - 1), NARROW_RUN = 600, DUAL_RUN = 420, UNTUNED_RUN = 64 };
/* A pause may be late. With so many cycles to spare, the first look at the time mostly finds it due. */
enum { USUAL_LINE = 24 };

static uint64_t count_in(code_tally tally, tally_field field, uint32_t bits)
{
    return tally >> field * bits & ((1U << bits) - 1);
}

INLINE void account(core *self, code_tally done, uint32_t bits)
{
    const pipeline_rules *rules = &self->settings.rules;
    private_counts *counts = &self->counts.private;
    const uint64_t cycles = cycles_in(self, done), instructions = count_in(done, TALLY_INSTRUCTIONS, bits);
    const uint64_t loads = count_in(done, TALLY_LOADS, bits), stores = count_in(done, TALLY_STORES, bits);
    const uint64_t penalties = count_in(done, TALLY_BRANCH_STALLS, bits);
    uint64_t unexplained = cycles - instructions - penalties;
    self->hart.cycle += cycles;
    self->hart.retired += instructions;
    counts->loads += loads;
    counts->stores += stores;
    counts->branch_stalls += penalties;
    if (bits == TALLY_NARROW) {
        const uint64_t waits = count_in(done, TALLY_WAITS, bits);
        const uint64_t accesses = loads * (rules->load_latency - 1) + stores * (rules->store_latency - 1);
        counts->dependency_stalls += waits;
        counts->access_stalls += accesses;
        unexplained -= waits + accesses;
    }
    if (bits == TALLY_NARROW && rules->issue_width > 1)
        counts->paired -= unexplained;
    else
        counts->execute_stalls += unexplained;
}

void threaded_leave_for(core *self, uint64_t pc, code_tally done, undo_record *log)
{
    self->log.next = log;
    self->hart.pc = pc & self->hart.address_mask;
    if (self->pipelined)
        account(self, done, TALLY_NARROW);
    else
        account(self, done, TALLY_WIDE);
}

RARE void threaded_leave(const code_op *op, CONTEXT)
{
    self->threaded.left = op;
    threaded_leave_for(self, self->threaded.span->base + op->offset, tally - op->rest, log);
}

RARE void threaded_leave_carefully(const code_op *op, CONTEXT)
{
    self->threaded.careful = true;
    threaded_leave(op, PASS);
}

/* When the op starts, once its wait is over. */
static uint64_t start_of(const code_op *op, const core *self, code_tally tally)
{
    return cycles_in(self, tally - op->rest) + (self->pipelined ? plan_note(self->threaded.span, op)->wait : 0);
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

/* Apart, since a handler with a local in memory could not end in a jump. */
static RARE void use_flags(const code_op *op, riscv_hart *hart)
{
    riscv_execute_csr(hart, &(riscv_instruction){.bits = (uint32_t)op->immediate, .rd = op->rd, .rs1 = op->rs1});
}

static void threaded_flags(const code_op *op, CONTEXT)
{
    if (!floats_are_dirty(self)) {
        threaded_leave(op, PASS);
        return;
    }
    use_flags(op, &self->hart);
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
        move_##name(op, self, bytes, self->log.next++);                                                                \
        break;

static const uint8_t sizes[RISCV_OPERATIONS] = {RISCV_LOADS(SIZE) RISCV_STORES(SIZE)};

/* The line may be in another way, or behind a closed front. */
INLINE bool access_slowly(const code_op *op, core *self, uint64_t cycle)
{
    const uint64_t address = address_of(op, self) & self->hart.address_mask;
    const uint32_t size = sizes[op->operation];
    const bool stores = is_store(op->operation);
    uint64_t physical = address;
    bool writable = true;
    if (self->hart.accepts[RISCV_TO_LOAD]) {
        const tlb_entry *entry = riscv_look_up(&self->hart, address, stores ? RISCV_TO_STORE : RISCV_TO_LOAD);
        physical = entry ? tlb_apply(entry, address) : WEFT_NO_ADDRESS;
        writable = entry && entry->rights & self->hart.accepts[RISCV_TO_STORE];
    }
    cache_line *line = address & (size - 1) || self->log.next >= self->log.end || physical == WEFT_NO_ADDRESS
                           ? NULL
                           : cache_peek(&self->dcache, physical);
    uint8_t *bytes = !line                 ? NULL
                     : line->open > stores ? cache_open(&self->dcache, line, address, writable)
                                           : data_open(self, line, address, writable, size, stores, cycle);
    if (!bytes) {
        self->threaded.missed = true;
        return false;
    }
    /* NOLINTBEGIN(bugprone-branch-clone): rows of the list may share a meaning */
    switch (op->operation) {
        RISCV_LOADS(MOVE_LOAD)
        RISCV_STORES(MOVE_STORE)
    default:
        break;
    }
    /* NOLINTEND(bugprone-branch-clone) */
    return true;
}

bool threaded_access(const code_op *op, core *self, uint64_t cycle)
{
    return access_slowly(op, self, cycle);
}

static RARE void miss_slowly(const code_op *op, CONTEXT)
{
    if ((op->rd | op->rs2) & RISCV_F0 && !floats_are_dirty(self)) {
        threaded_leave(op, PASS);
        return;
    }
    self->log.next = log;
    if (!access_slowly(op, self, self->hart.cycle + start_of(op, self, tally))) {
        threaded_leave_decoded(op, PASS);
        return;
    }
    log = self->log.next;
    go_on(op + 1, PASS);
}

/* The two usual cases of that, at a physical address: the cache lacks the line, or has it open in another way. Then the
 * op is tried again. */
RARE void threaded_miss(const code_op *op, CONTEXT)
{
    enum { RECORDS = 3 }; /* of a touch and a store */
    cache *dcache = &self->dcache;
    if (self->hart.accepts[RISCV_TO_LOAD] || dcache->aliases || dcache->policy || log + RECORDS > self->log.end ||
        ((op->rd | op->rs2) & RISCV_F0 && !floats_are_dirty(self))) {
        miss_slowly(op, PASS);
        return;
    }
    const uint64_t address = address_of(op, self), tag = tag_of(self, address, sizes[op->operation]);
    cache_front *front = (cache_front *)front_at(address, PASS);
    cache_line *line = cache_search(dcache, front, tag);
    if (!line) {
        self->threaded.missed = true;
        threaded_leave_decoded(op, PASS);
    } else if (line->open <= is_store(op->operation)) {
        miss_slowly(op, PASS);
    } else {
        self->log.next = log;
        cache_touch(dcache, front, line);
        cache_describe(front, line, tag, true);
        log = self->log.next;
        go_on(op, PASS);
    }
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
#define CREEP_OR_GUESS(name, ...) CREEP(GUESS_##name, threaded_guess_##name)

RARE void threaded_creep(const code_op *op, CONTEXT)
{
    code_handler *next = NULL;
    for (; !next; op++) {
        /* If the op after it is due before the stop, its own wait is no matter. */
        const bool starts = (op->rest && cycles_in(self, tally - op[1].rest) < self->threaded.stop) ||
                            start_of(op, self, tally) < self->threaded.stop;
        switch (starts ? op->operation : CODE_LEAVE) {
            STRAIGHT_OPERATIONS(CREEP_OR_LEAVE, CREEP_OR_FLOAT, CREEP_OR_MISS, CREEP_OR_TAKE)
            RISCV_BRANCHES(CREEP_OR_GUESS)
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
#define GUESS(name, ...) [CODE_GUESS_##name] = step_GUESS_##name,
#define SINGLE(name, ...) [RISCV_##name] = step_##name,

code_handler *threaded_handler(uint32_t operation, uint32_t next)
{
    static code_handler *const singles[CODE_OPERATIONS] = {[CODE_CROSS] = step_CROSS,
                                                           [CODE_JOIN] = step_JOIN,
                                                           [CODE_CAREFUL] = threaded_leave_carefully,
                                                           [CODE_FLAGS] = threaded_flags,
                                                           [CODE_GUESS_JAL] = step_GUESS_JAL,
                                                           [CODE_GUESS_JALR] = threaded_guess_indirect,
                                                           [RISCV_JAL] = step_JAL,
                                                           [RISCV_JALR] = step_JALR,
                                                           RISCV_BRANCHES(GUESS) CODE_HANDED_OVER(HAND_OVER)
                                                               STRAIGHT_OPERATIONS(SINGLE, SINGLE, SINGLE, SINGLE)};
    code_handler *pair = threaded_pair(operation, next);
    return pair ? pair : singles[operation] ? singles[operation] : threaded_leave;
}

static void prepare_jumps(threaded_state *state, const pipeline_rules *rules, uint32_t count_bits)
{
    for (uint32_t i = 0; i < 2; i++) {
        const pipeline_demand branch = {.unit = UNIT_BRANCH, .traits = i ? DEMAND_BACKWARD : 0};
        const pipeline_demand guessed = {.unit = i ? UNIT_JUMP : UNIT_BRANCH};
        state->taken[i] = tally_of_penalty(pipeline_penalty(rules, &branch, true, false), count_bits) -
                          tally_of_penalty(pipeline_penalty(rules, &branch, false, false), count_bits);
        state->wrong[i] =
            tally_of_penalty(rules->mispredict_penalty - pipeline_penalty(rules, &guessed, i, false), count_bits);
    }
}

void threaded_prepare(core *self)
{
    threaded_state *state = &self->threaded;
    for (uint32_t log = 0; log < 4; log++)
        state->tag_masks[log] = cache_tag(&self->dcache, self->hart.address_mask) | ((1U << log) - 1);
    state->line_scale = RISCV_LINE_LIMIT * sizeof(cache_front) / self->dcache.line;
    state->key_mask = (self->icache.sets - 1) * sizeof(cache_front);
    const uint32_t narrow_run = self->settings.rules.issue_width > 1 ? DUAL_RUN : NARROW_RUN;
    state->run_limit = !THREADED_TUNED ? UNTUNED_RUN : self->pipelined ? narrow_run : WIDE_RUN;
    /* No row runs past a stop, so a run that ends at one needs room only for a last jump. */
    const pipeline_rules *rules = &self->settings.rules;
    const bool roomy = THREADED_TUNED && self->pipelined && rules->issue_width == 1;
    state->longest_stop =
        roomy ? (1U << TALLY_NARROW) - 1 - (uint32_t)weft_max(rules->branch_penalty, rules->mispredict_penalty)
              : state->run_limit;
    prepare_jumps(state, rules, tally_count_bits(&self->settings));
}

INLINE core_next run_from(const code_op *op, core *self, const code_span *span, uint64_t stop)
{
    threaded_state *state = &self->threaded;
    const uint64_t first = self->hart.cycle;
    state->stop = stop - first;
    state->pause = state->stop <= state->longest_stop ? state->stop - state->slack : state->run_limit;
    state->start = tally_of_cycles(0 - weft_min(state->stop, state->pause + USUAL_LINE));
    state->decoded = state->missed = false;
    state->quick = quick_is_ready(&self->hart) ? CODE_QUICK : 0;
    state->span = span;
    state->link_base = riscv_narrow(&self->hart, span->base);
    enter(op, self, state->start, self->log.next, self->dcache.fronts, (self->dcache.sets - 1) * sizeof(cache_front));
    if (state->decoded)
        return NEXT_DECODED;
    return self->hart.cycle - first < state->pause ? NEXT_PLAIN : NEXT_UNKNOWN;
}

/* The scoreboard picks the op to start from, and the op where the run ends gives it back. */
static core_next run_pipelined(const code_op *entry, core *self, const code_span *span, uint64_t stop)
{
    threaded_state *state = &self->threaded;
    const code_op *op = state->careful ? NULL : plan_find(span, entry, issue_board(self));
    state->careful = state->missed = false;
    if (!op)
        return threaded_step(self, span, entry);
    state->left = NULL;
    const core_next next = run_from(op, self, span, stop);
    self->pipeline = (core_pipeline){.cycle = self->hart.cycle};
    if (!state->left) {
        board_land(&self->pipeline.board, &self->settings.rules, self->hart.pc);
        return NEXT_UNKNOWN;
    }
    const code_note *note = plan_note(span, state->left);
    self->pipeline.board = note->board;
    if (next == NEXT_DECODED && note->wait && !state->careful) {
        issue_begin(self);
        return self->hart.cycle < stop ? NEXT_DECODED : NEXT_UNKNOWN;
    }
    state->careful |= next != NEXT_UNKNOWN && note->wait;
    return state->careful ? NEXT_UNKNOWN : next;
}

core_next threaded_run(core *self, const code_span *span, uint64_t stop)
{
    const code_op *op = entry_at(span, span->entries, self->hart.pc);
    if (!op)
        return NEXT_PLAIN;
    const uint64_t retired = self->hart.retired;
    const core_next next = op[op->operation == CODE_CROSS].rd == CODE_FAR ? threaded_step(self, span, op)
                           : self->pipelined                              ? run_pipelined(op, self, span, stop)
                                                                          : run_from(op, self, span, stop);
    if (next == NEXT_DECODED)
        return self->threaded.missed ? next : threaded_pass(self);
    /* It may only have come to the end of its span. */
    return next == NEXT_PLAIN && self->hart.retired != retired ? NEXT_UNKNOWN : next;
}
