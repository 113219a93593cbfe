/* The data cache below another cache: write-back, coherent, and with several misses under way. Loads and atomics wait
 * for theirs; stores and prefetches do not. */
#include "components/riscv/timing/core.h"

enum { TAG_CODE = UINT16_MAX };
/* A loop that is sure to make progress has up to so many instructions. */
enum { RESERVED_LOOP = 16 };

static bool is_under_way(const core_miss *miss, uint64_t cycle)
{
    return miss && miss->done > cycle;
}

static core_miss *miss_of(const core *self, const cache_line *line)
{
    return line && line->data.miss ? &self->misses.all[line->data.miss - 1] : NULL;
}

/* For bytes that lie in one word of `written`. */
static uint64_t bits_of(uint64_t offset, uint32_t size)
{
    return ((UINT64_C(1) << size) - 1) << offset % 64;
}

static bool can_read(const core_miss *miss, uint64_t offset, uint32_t size)
{
    for (uint64_t at = offset; !miss->readable && at < offset + size; at++)
        if (!(miss->written[at / 64] >> at % 64 & 1))
            return false;
    return true;
}

static void mark_written(core_miss *miss, uint64_t offset, uint32_t size)
{
    miss->written[offset / 64] |= bits_of(offset, size);
    if (offset % 64 + size > 64)
        miss->written[offset / 64 + 1] |= bits_of(0, (uint32_t)(offset + size) % 64);
}

misses_access misses_admit(core *self, const cache_line *line, uint64_t address, uint32_t size, bool stores,
                           uint64_t cycle)
{
    core_miss *miss = miss_of(self, line);
    if (line->prefetched)
        return MISSES_REFUSE;
    if (!is_under_way(miss, cycle))
        return stores && line->data.right != WEFT_OWNED_COPY ? MISSES_REFUSE : MISSES_HIT;
    const uint64_t offset = address - line->tag;
    if (stores ? !miss->stores : !can_read(miss, offset, size))
        return MISSES_REFUSE;
    miss->used = self->log.epoch;
    if (stores) {
        undo_save(&self->log, &miss->written[offset / 64], sizeof *miss->written);
        mark_written(miss, offset, size);
    }
    return MISSES_JOIN;
}

/* The step is tried again at `cycle`, or when a grant comes in. */
static void wait_until(core *self, uint64_t cycle)
{
    self->wait = WAIT_MISSES;
    self->resume = cycle;
}

bool misses_drained(core *self)
{
    const core_misses *misses = &self->misses;
    if (!misses->stores_open && misses->stores_done <= self->hart.cycle)
        return true;
    wait_until(self, misses->stores_open ? CYCLE_NEVER : misses->stores_done);
    return false;
}

/* A miss that is over, or else NULL. `*change` is the next cycle at which one will be, as far as is known. */
static core_miss *spare_miss(const core *self, bool stores, uint64_t *change)
{
    core_miss *spare = NULL;
    uint64_t storing = 0;
    *change = CYCLE_NEVER;
    for (core_miss *miss = self->misses.all + self->settings.misses; miss-- > self->misses.all;) {
        const bool busy = miss->done > self->hart.cycle;
        spare = busy ? spare : miss;
        storing += busy & miss->stores;
        *change = busy ? weft_min(*change, miss->done) : *change;
    }
    return stores && storing >= self->settings.write_buffer ? NULL : spare;
}

static bool may_go(const void *context, const cache_line *line)
{
    const core *self = context;
    return !is_under_way(miss_of(self, line), self->hart.cycle);
}

static cache_line *make_room(core *self, uint64_t address, uint32_t traits)
{
    cache_line *victim = cache_victim(&self->dcache, address, may_go, self);
    if (!victim)
        return NULL;
    if (victim->tag != CACHE_NOTHING) {
        self->misses.reserved = victim->tag == self->misses.reserved ? CACHE_NOTHING : self->misses.reserved;
        self->counts.write_backs += victim->dirty;
        weft_uplink_release(self->cache, victim->tag, victim->data.right, victim->dirty ? victim->bytes : NULL);
    }
    cache_claim(&self->dcache, victim, address, traits);
    return victim;
}

static void open_miss(core *self, core_miss *miss, cache_line *line)
{
    const uint8_t number = (uint8_t)(miss - self->misses.all + 1);
    if (miss->line && miss->line->data.miss == number)
        miss->line->data.miss = 0;
    *miss = (core_miss){.done = CYCLE_NEVER,
                        .began = self->hart.cycle,
                        .line = line,
                        .used = self->log.epoch,
                        .readable = line->data.right == WEFT_SHARED_COPY};
    line->data.miss = number;
    cache_restrict(&self->dcache, line);
}

static void send(core *self, const core_miss *miss, uint64_t address, weft_right right)
{
    const weft_acquire acquire = {.address = address,
                                  .pc = self->hart.pc,
                                  .time = core_time(self, miss->began + 1),
                                  .tag = (uint16_t)(miss - self->misses.all),
                                  .right = (uint8_t)right,
                                  .upgrade = miss->readable,
                                  .prefetch = miss->prefetch};
    if (acquire.time < WEFT_NEVER) /* or the core has been switched off for good */
        weft_uplink_acquire(self->cache, &acquire);
}

static void prefetch(core *self, uint64_t address)
{
    uint64_t lines[WEFT_PREFETCH_LIMIT], change;
    const uint32_t count = weft_prefetcher_ask(self->prefetcher, address, self->hart.pc, self->dcache.line, lines);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t traits = bus_traits(self, &self->data_region, lines[i], self->dcache.line);
        core_miss *miss = traits && !cache_peek(&self->dcache, lines[i]) ? spare_miss(self, false, &change) : NULL;
        /* The set of the access itself is left alone, lest its line go before it is used. */
        const bool apart = cache_front_of(&self->dcache, lines[i]) != cache_front_of(&self->dcache, address);
        cache_line *line = miss && apart ? make_room(self, lines[i], traits) : NULL;
        if (!line)
            continue;
        open_miss(self, miss, line);
        miss->prefetch = line->prefetched = true;
        self->counts.prefetches++;
        send(self, miss, lines[i], WEFT_SHARED_COPY);
    }
}

static bool has_right(const core *self, const cache_line *line)
{
    return line->data.right >= (self->transfer.access.command == WEFT_READ ? WEFT_SHARED_COPY : WEFT_OWNED_COPY);
}

static void perform(core *self, cache_line *line)
{
    core_transfer *transfer = &self->transfer;
    const riscv_access *access = &transfer->access;
    if (access->command == WEFT_READ || access->command == WEFT_WRITE) {
        data_use_line(self, line);
        return;
    }
    struct {
        weft_request request;
        uint64_t data;
    } atomic = {{.size = access->size, .command = access->command, .operation = access->operation}, access->value};
    weft_request_apply(&atomic.request, cache_byte(&self->dcache, line, access->address));
    line->dirty |= access->command != WEFT_LOAD_RESERVED;
    transfer->result = weft_request_reads(&atomic.request) ? weft_request_value(&atomic.request) : 0;
    transfer->done = access->size;
    if (access->command == WEFT_LOAD_RESERVED)
        self->misses.reserved = line->tag;
}

/* The grant of `miss` will perform the transfer's part. */
static void await(core *self, const core_miss *miss)
{
    self->misses.awaited = miss;
    wait_until(self, CYCLE_NEVER);
}

static void begin_miss(core *self, cache_line *line, uint64_t address, uint32_t traits)
{
    const uint8_t command = self->transfer.access.command;
    const uint32_t size = data_part_size(self);
    uint64_t change;
    core_miss *miss = spare_miss(self, command == WEFT_WRITE, &change);
    if (!miss || (!line && !(line = make_room(self, address, traits)))) {
        wait_until(self, change);
        return;
    }
    open_miss(self, miss, line);
    self->counts.dcache_misses++;
    if (command == WEFT_WRITE) {
        miss->stores = true;
        self->misses.stores_open++;
        mark_written(miss, address - line->tag, size);
        data_use_line(self, line);
    } else {
        await(self, miss);
    }
    send(self, miss, address, command == WEFT_READ ? WEFT_SHARED_COPY : WEFT_OWNED_COPY);
    if (self->prefetcher)
        prefetch(self, address);
    self->hart.cycle++;
    if (command != WEFT_WRITE && !self->misses.awaited)
        core_skip_wait(self, miss->done);
}

/* It needs no request: without the line there is no reservation. */
static void store_conditionally(core *self, cache_line *line)
{
    if (line && line->tag == self->misses.reserved) {
        perform(self, line);
    } else {
        self->transfer.result = 1;
        self->transfer.done = self->transfer.access.size;
    }
    self->misses.reserved = CACHE_NOTHING;
    self->misses.held_until = 0;
    self->hart.cycle++;
}

static void step_on_line(core *self, cache_line *line, uint64_t address)
{
    const uint8_t command = self->transfer.access.command;
    const core_miss *miss = miss_of(self, line);
    const uint64_t cycle = self->hart.cycle;
    const bool plain = command == WEFT_READ || command == WEFT_WRITE;
    if (plain &&
        misses_admit(self, line, address, data_part_size(self), command == WEFT_WRITE, cycle) != MISSES_REFUSE) {
        perform(self, line);
        self->hart.cycle++;
    } else if (!is_under_way(miss, cycle) && !has_right(self, line)) {
        begin_miss(self, line, address, line->traits);
    } else if (has_right(self, line) && (!miss || miss->done != CYCLE_NEVER)) {
        perform(self, line);
        self->hart.cycle++;
        core_skip_wait(self, miss ? miss->done : 0);
    } else if (miss->done == CYCLE_NEVER) {
        self->hart.cycle++;
        await(self, miss);
    } else {
        wait_until(self, miss->done);
    }
}

void misses_step(core *self, cache_line *line, uint64_t address, uint32_t traits)
{
    const uint8_t command = self->transfer.access.command;
    if (command != WEFT_READ && command != WEFT_WRITE && !misses_drained(self))
        return;
    if (line && line->prefetched) {
        line->prefetched = false;
        self->counts.useful_prefetches++;
        prefetch(self, address);
        /* The cache above may have taken the line back to make room for those. */
        line = cache_peek(&self->dcache, address);
    }
    if (command == WEFT_STORE_CONDITIONAL)
        store_conditionally(self, line);
    else if (line)
        step_on_line(self, line, address);
    else
        begin_miss(self, NULL, address, traits);
}

void misses_fetch(core *self, uint64_t address)
{
    const uint64_t began = self->hart.cycle++;
    self->wait = WAIT_LINE;
    self->resume = CYCLE_NEVER;
    const weft_acquire acquire = {
        .address = address, .pc = address, .time = core_time(self, began + 1), .tag = TAG_CODE};
    if (acquire.time < WEFT_NEVER)
        weft_uplink_acquire(self->cache, &acquire);
}

static void merge(const core *self, const core_miss *miss, const uint8_t *data)
{
    uint8_t *bytes = miss->line->bytes;
    if (!miss->stores) {
        memcpy(bytes, data, self->dcache.line);
        return;
    }
    for (uint32_t at = 0; at < self->dcache.line; at += sizeof(uint64_t)) {
        /* Spreads eight bits over eight bytes. */
        const uint64_t bits =
            (miss->written[at / 64] >> at % 64 & 0xff) * UINT64_C(0x0101010101010101) & UINT64_C(0x8040201008040201);
        const uint64_t kept = ((bits + UINT64_C(0x7f7f7f7f7f7f7f7f)) >> 7 & UINT64_C(0x0101010101010101)) * 0xff;
        uint64_t own, granted;
        memcpy(&own, bytes + at, sizeof own);
        memcpy(&granted, data + at, sizeof granted);
        own = (own & kept) | (granted & ~kept);
        memcpy(bytes + at, &own, sizeof own);
    }
}

/* Spares the interpreter the questions of data_open(), which a core that has waited for the line need not ask. */
static void open_to_loads(const core *self, cache_line *line)
{
    cache_front *front = cache_front_of(&self->dcache, line->tag);
    if (self->hart.guarded)
        return;
    line->open = CACHE_LOADS;
    if (front->newest == line && !self->dcache.aliases && !self->hart.accepts[RISCV_TO_LOAD])
        cache_describe(front, line, line->tag, false);
}

static void finish_awaited(core *self, const core_miss *miss)
{
    self->misses.awaited = NULL;
    if (!has_right(self, miss->line))
        return;
    perform(self, miss->line);
    self->wait = WAIT_LINE;
    if (self->transfer.access.command == WEFT_READ)
        open_to_loads(self, miss->line);
    if (self->transfer.access.command == WEFT_LOAD_RESERVED)
        self->misses.held_until = miss->done + RESERVED_LOOP * pipeline_slowest_step(&self->settings.rules);
}

void misses_grant(void *state, const weft_grant *grant)
{
    core *self = state;
    const uint64_t done = core_cycle(self, grant->time);
    if (grant->tag == TAG_CODE) {
        fetch_fill(self, grant->line, grant->data);
        core_resume_at(self, done);
        return;
    }
    core_miss *miss = &self->misses.all[grant->tag];
    cache_line *line = miss->line;
    /* Undoing a store would bring back stale bytes. A line that keeps its bytes takes the same time either way. */
    if (!miss->readable) {
        if (miss->used == self->log.epoch)
            core_catch_up(self);
        merge(self, miss, grant->data);
    }
    miss->done = done;
    line->data.right = grant->right;
    line->dirty = miss->stores || grant->dirty;
    if (miss->stores) {
        self->misses.stores_open--;
        self->misses.stores_done = weft_max(self->misses.stores_done, done);
    }
    if (!miss->prefetch)
        weft_misses_count(&self->counts.misses, grant, done - miss->began - 1);
    const bool awaited = miss == self->misses.awaited;
    if (awaited)
        finish_awaited(self, miss);
    if (awaited || (self->wait == WAIT_MISSES && !self->misses.awaited && done < self->resume))
        core_resume_at(self, done);
}

bool misses_recall(void *state, weft_recall *recall)
{
    core *self = state;
    cache_line *line = cache_peek(&self->dcache, recall->line);
    recall->time = core_time(self, core_cycle(self, recall->time) + 1);
    if (!line || line->data.right <= recall->keep)
        return true;
    if (line->tag == self->misses.reserved) {
        if (core_cycle(self, weft_now(self->process)) < self->misses.held_until)
            return false;
        self->misses.reserved = CACHE_NOTHING;
    }
    if (cache_was_used(&self->dcache, line))
        core_catch_up(self);
    core_miss *miss = miss_of(self, line);
    const bool upgrading = miss && miss->done == CYCLE_NEVER;
    if (line->data.right == WEFT_OWNED_COPY) {
        recall->data = line->bytes;
        recall->dirty = line->dirty;
        line->dirty = false;
        if (miss && miss->done >= self->clock.first)
            recall->time = weft_max(recall->time, core_time(self, miss->done + 1));
    }
    recall->had = true;
    line->data.right = recall->keep;
    cache_restrict(&self->dcache, line);
    self->counts.invalidations += recall->keep == WEFT_NO_COPY;
    if (upgrading)
        miss->readable = false;
    else if (recall->keep == WEFT_NO_COPY)
        cache_drop(&self->dcache, line);
    else if (miss)
        miss->stores = false; /* no more may join it */
    return true;
}

uint8_t *misses_find(void *state, uint64_t address)
{
    const core *self = state;
    const cache *timed = pace_timed_data(self);
    const cache_line *line = timed->fronts ? cache_peek(timed, address) : NULL;
    return line && line->data.right != WEFT_NO_COPY ? line->bytes : NULL;
}

bool misses_holds(const core *self, const cache_line *line, uint64_t address)
{
    return line->data.right != WEFT_NO_COPY || can_read(miss_of(self, line), address - line->tag, 1);
}
