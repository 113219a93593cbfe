/* The core at another pace than the timed one: parking, and fast-forward.
 *
 * A fast core is the same core with other settings and other caches. Every instruction takes one cycle. The lines of
 * its data cache are the pages of flat memory themselves, so nothing is copied and nothing has to be kept coherent. The
 * harts take turns: a wake-up runs to the next multiple of TURN cycles, or until the hart has to wait for a device or
 * for its environment. The twin is `predecode: off`. */
#include "components/riscv/marks.h"
#include "components/riscv/timing/core.h"

enum { TURN = 1 << 15, FIRST_LOOK = 128, LATER_LOOK = 1 << 13 };
/* Of each core's caches and TLBs. A kernel closes all the fronts at each trap, so it is given fewer than a thread. */
enum { CODE_SETS = 1024, LEAST_PAGES = 512, KERNEL_PAGES = 1 << 11, THREAD_PAGES = 1 << 14, PAGES_IN_ALL = 1 << 17 };

/* What the core has at the pace that it does not have now. */
typedef struct core_outfit {
    riscv_settings settings;
    cache icache, dcache;
    core_spans spans;
    tlb first[2], second;
    weft_dmi *dmi;
    bool pipelined, coherent, holds_incoherent;
} core_outfit;

typedef struct core_forward {
    riscv_settings untimed; /* that its decoded code is for */
    core_outfit other;
    uint64_t flushes;       /* of the TLBs, when the pace last changed */
    bool holds_reservation; /* in flat memory: that lasts to the end of the turn, when others may store */
} core_forward;

/* With no sizes, whatever is not in flat memory goes past the caches. */
static riscv_settings untimed_settings(const core *self)
{
    const riscv_settings *timed = &self->settings;
    uint64_t pages = self->hosted ? THREAD_PAGES : KERNEL_PAGES;
    while (pages > LEAST_PAGES && pages * weft_guest_harts(self->program) > PAGES_IN_ALL)
        pages /= 2;
    return (riscv_settings){
        .hart = timed->hart,
        .icache_line = RISCV_LINE_LIMIT,
        .dcache_line = WEFT_PAGE,
        .write_policy = RISCV_WRITE_BACK,
        .write_buffer = timed->write_buffer,
        .supervisor = timed->supervisor,
        .paging = timed->paging,
        .itlb_entries = LEAST_PAGES,
        .dtlb_entries = pages,
        .rules = {.multiply_latency = 1,
                  .divide_latency = 1,
                  .float_latency = 1,
                  .float_divide_latency = 1,
                  .load_latency = 1,
                  .store_latency = 1,
                  .csr_latency = 1,
                  .counter_latency = 1,
                  .issue_width = 1},
        .marks = timed->marks,
    };
}

bool pace_load(core *self)
{
    if (!weft_runner_is_paced(self->runner))
        return true;
    core_forward *forward = self->forward = weft_alloc(self->instance, 1, sizeof *forward);
    if (!forward)
        return false;
    forward->other.settings = forward->untimed = untimed_settings(self);
    return !self->settings.predecode ||
           (forward->other.spans.text = code_share(self->instance, self->image, &forward->untimed));
}

void pace_free(core *self)
{
    if (self->forward)
        spans_free(&self->forward->other.spans);
}

const cache *pace_timed_data(const core *self)
{
    return self->pace.fast ? &self->forward->other.dcache : &self->dcache;
}

static bool create_caches(core *self, core_outfit *outfit)
{
    outfit->icache = (cache){.log = &self->log, .holds_code = true, .instance = self->instance};
    outfit->dcache = (cache){.log = &self->log, .instance = self->instance};
    return cache_create(&outfit->icache, (uint64_t)CODE_SETS * RISCV_LINE_LIMIT, 1, RISCV_LINE_LIMIT) &&
           cache_create(&outfit->dcache, outfit->settings.dtlb_entries * WEFT_PAGE, 1, WEFT_PAGE);
}

/* The timed caches have kept their lines, and get what has been stored since. Those below a cache have it already. */
static void refresh(const core *self, const cache *store)
{
    uint8_t bytes[RISCV_LINE_LIMIT];
    for (uint32_t number = 0; number < store->sets * store->ways; number++) {
        cache_line *line = cache_line_numbered(store, number);
        if (!line || !weft_direct(self->bus, line->tag, bytes, store->line, false) ||
            memcmp(bytes, line->bytes, store->line) == 0)
            continue;
        if (store->holds_code)
            cache_drop(store, line);
        else
            memcpy(line->bytes, bytes, store->line);
    }
}

#define SWAP(one, another)                                                                                             \
    do {                                                                                                               \
        const __typeof__(one) kept = (one);                                                                            \
        (one) = (another);                                                                                             \
        (another) = kept;                                                                                              \
    } while (0)

static void change_tlbs(core *self)
{
    core_forward *forward = self->forward;
    riscv_mmu *mmu = &self->mmu;
    SWAP(mmu->first[0], forward->other.first[0]);
    SWAP(mmu->first[1], forward->other.first[1]);
    SWAP(mmu->second, forward->other.second);
    if (mmu->flushes != forward->flushes) {
        riscv_forget(&self->hart, 0, UINT64_MAX, TLB_ALL_SPACES);
        forward->flushes = --mmu->flushes;
    }
}

static void change_outfit(core *self, bool fast)
{
    core_outfit *other = &self->forward->other;
    if (fast && !other->icache.fronts && !create_caches(self, other))
        return;
    if (!fast) {
        cache_drop_all(&self->icache, 0);
        cache_drop_all(&self->dcache, 0);
    }
    SWAP(self->settings, other->settings);
    SWAP(self->icache, other->icache);
    SWAP(self->dcache, other->dcache);
    SWAP(self->spans, other->spans);
    SWAP(self->dmi, other->dmi);
    SWAP(self->pipelined, other->pipelined);
    SWAP(self->coherent, other->coherent);
    SWAP(self->holds_incoherent, other->holds_incoherent);
    change_tlbs(self);
    if (!fast)
        refresh(self, &self->icache);
    if (!fast && !self->coherent)
        refresh(self, &self->dcache);
    cache_close_all(&self->icache);
    cache_close_all(&self->dcache);
    self->hart.reserved = false;
    self->fetched.count = 0;
    self->spin = (core_spin){0};
    self->threaded = (threaded_state){0};
    self->pipeline = (core_pipeline){.cycle = self->hart.cycle};
    threaded_prepare(self);
}

void pace_change(void *context, weft_pace pace, weft_time time)
{
    core *self = context;
    if (self->provisional) {
        core_rewind(self, core_cycle(self, time));
        weft_wake_at(self->process, core_now(self));
    }
    self->spin.until = 0;
    self->next = NEXT_UNKNOWN;
    const bool changes = pace.fast != self->pace.fast;
    if (changes)
        change_outfit(self, pace.fast);
    self->pace = pace;
    if (changes)
        profile_resume(self);
    if (self->wait == WAIT_PARKED && !pace.parks)
        core_resume_at(self, core_cycle(self, time));
}

static void park(core *self)
{
    core_begin(self, TASK_SLEEP, STALL_SLEEP);
    self->wait = WAIT_PARKED;
    self->next = NEXT_UNKNOWN;
}

/* A hart that is ahead of its event ends its turn, and comes here again in the next. */
static void arrive(core *self)
{
    self->turn_end = 0;
    if (core_now(self) > weft_now(self->process))
        return;
    weft_runner_arrive(self->runner, self->process, self->hart.retired);
    park(self);
}

bool pace_stops(core *self)
{
    if (!riscv_marks_open(self->settings.marks, &self->hart, &self->instruction))
        return false;
    arrive(self);
    return true;
}

void pace_act(core *self)
{
    const uint64_t present = self->hart.cycle, limit = weft_runner_limit(self->runner);
    const weft_time last = weft_min(weft_runner_deadline(self->runner), weft_unwatched_until(self->process));
    self->turn_end = self->pace.parks ? 0 : weft_min(present - present % TURN + TURN, core_cycle(self, last));
    self->spin.wait = 0;
    do {
        if (self->task == TASK_NONE && self->pace.parks)
            park(self);
        else if (self->task == TASK_NONE && self->hart.retired >= limit)
            arrive(self);
        else
            core_act(self);
    } while (self->wait == WAIT_NOTHING &&
             (self->hart.cycle == present || (self->hart.cycle < self->turn_end && self->task != TASK_HOST_CALL)));
    self->next = NEXT_UNKNOWN;
    self->hart.reserved &= !self->forward->holds_reservation;
    self->forward->holds_reservation = false;
}

static void run_to(core *self, uint64_t stop)
{
    while (self->next == NEXT_UNKNOWN && self->hart.cycle < stop) {
        const code_span *span = self->log.next < self->log.end ? fetch_decoded(self) : NULL;
        self->next = span ? threaded_run(self, span, stop) : NEXT_PLAIN;
    }
}

/* Nothing is ever undone, but the log shows whether the hart stores anything, or may be spinning. */
void pace_run(core *self)
{
    const uint64_t first = self->hart.cycle, left = weft_runner_limit(self->runner) - self->hart.retired;
    const uint64_t end = weft_min(self->turn_end, core_first_high(self, riscv_interrupt_mask(&self->hart)));
    const uint64_t stop = end > first ? first + weft_min(end - first, left) : first + 1;
    if (!self->spans.text) {
        self->next = NEXT_PLAIN;
        return;
    }
    run_to(self, weft_min(stop, first + (first % TURN < FIRST_LOOK && !self->spin.wait ? FIRST_LOOK : LATER_LOOK)));
    if (self->next == NEXT_UNKNOWN && undo_is_idle(&self->log) && self->hart.cycle < stop)
        spin_run(self, stop);
    self->provisional = false;
    self->spin.until = 0;
}

bool pace_fetch(core *self, uint64_t address)
{
    uint32_t traits;
    const uint8_t *page = weft_flat_page(self->bus, address, &traits);
    if (page)
        fetch_fill(self, address, page + cache_tag(&self->icache, address) % WEFT_PAGE);
    return page != NULL;
}

static void perform_atomic(core *self, uint8_t *bytes)
{
    core_transfer *transfer = &self->transfer;
    const riscv_access *access = &transfer->access;
    struct {
        weft_request request;
        uint64_t data;
    } atomic = {{.size = access->size, .command = access->command, .operation = access->operation}, access->value};
    if (access->command == WEFT_ATOMIC) {
        weft_request_apply(&atomic.request, bytes);
        transfer->result = weft_request_value(&atomic.request);
    } else if (access->command == WEFT_LOAD_RESERVED) {
        memcpy(&transfer->result, bytes, access->size);
        self->forward->holds_reservation = true;
    } else {
        memcpy(bytes, &access->value, access->size);
    }
    transfer->done = access->size;
}

bool pace_access(core *self, uint64_t address)
{
    const uint8_t command = self->transfer.access.command;
    uint32_t traits = 0;
    cache_line *line = cache_peek(&self->dcache, address);
    uint8_t *page = line ? NULL : weft_flat_page(self->bus, address, &traits);
    if (page)
        line = cache_borrow(&self->dcache, address, page, traits & (WEFT_CACHEABLE | WEFT_READ_ONLY));
    if (!line || (command != WEFT_READ && line->traits & WEFT_READ_ONLY))
        return false;
    if (command == WEFT_READ || command == WEFT_WRITE)
        data_use_line(self, line);
    else
        perform_atomic(self, cache_byte(&self->dcache, line, address));
    self->hart.cycle += self->task == TASK_ACCESS && core_is_transferred(self);
    return true;
}
