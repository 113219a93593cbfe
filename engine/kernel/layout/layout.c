/* Sorting placed processes into cohorts and units, and taking a layout apart. */
#include "engine/kernel/layout/layout.h"
#include "engine/kernel/exchange/exchange.h"
#include "engine/kernel/schedule/unit.h"

typedef struct seat {
    uint32_t worker;
    uint32_t role; /* the first process that has it */
    uint32_t unit; /* its leader, or its role if it is tiled */
    weft_process *process;
} seat;

typedef struct role_key {
    uintptr_t behaviour, owner;
    uint32_t process;
} role_key;

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_roles(const void *left, const void *right)
{
    const role_key *a = left, *b = right;
    if (a->behaviour != b->behaviour)
        return compare_numbers(a->behaviour, b->behaviour);
    return a->owner != b->owner ? compare_numbers(a->owner, b->owner) : compare_numbers(a->process, b->process);
}

static int compare_seats(const void *left, const void *right)
{
    const seat *a = left, *b = right;
    if (a->worker != b->worker)
        return compare_numbers(a->worker, b->worker);
    if (a->role != b->role)
        return compare_numbers(a->role, b->role);
    if (a->unit != b->unit)
        return compare_numbers(a->unit, b->unit);
    const bool a_wakes = a->process->behaviour->wake, b_wakes = b->process->behaviour->wake;
    return a_wakes != b_wakes ? b_wakes - a_wakes : compare_numbers(a->process->id, b->process->id);
}

/* One seat for each process, with each worker's, each cohort's and each unit's next to each other. */
static seat *sort_seats(const kernel *owner, const uint32_t *places, bool staged)
{
    const size_t count = owner->process_count;
    seat *seats = calloc(count, sizeof *seats);
    role_key *keys = calloc(count, sizeof *keys);
    if (!seats || !keys) {
        free(seats);
        free(keys);
        return NULL;
    }
    for (uint32_t i = 0; i < count; i++) {
        const weft_process *leader = process_leader(owner->processes[i]);
        keys[i] = (role_key){(uintptr_t)leader->behaviour, leader->behaviour->tiling ? (uintptr_t)leader->owner : 0, i};
    }
    qsort(keys, count, sizeof *keys, compare_roles);
    for (size_t i = 0, first = 0; i < count; i++) {
        if (keys[i].behaviour != keys[first].behaviour || keys[i].owner != keys[first].owner)
            first = i;
        weft_process *process = owner->processes[keys[i].process];
        const uint32_t role = keys[first].process;
        seats[i] = (seat){places[process->id], staged ? role : 0,
                          process->behaviour->tiling ? role : process_leader(process)->id, process};
    }
    free(keys);
    qsort(seats, count, sizeof *seats, compare_seats);
    return seats;
}

typedef enum tier { WORKER, COHORT, UNIT } tier;

/* How many seats, from the first on, share its worker, cohort or unit. */
static size_t row_length(const seat *seats, size_t count, tier shared)
{
    size_t length = 1;
    while (length < count && seats[length].worker == seats->worker &&
           (shared < COHORT || seats[length].role == seats->role) &&
           (shared < UNIT || seats[length].unit == seats->unit))
        length++;
    return length;
}

static uint32_t count_rows(const seat *seats, size_t count, tier shared)
{
    uint32_t rows = 0;
    for (size_t i = 0; i < count; i += row_length(seats + i, count - i, shared))
        rows++;
    return rows;
}

static bool fill_unit(unit *self, const seat *seats, weft_process **members)
{
    uint32_t senders = 0;
    self->members = members;
    self->tiled = seats->process->behaviour->tiling != NULL;
    self->wake = self->watch_at = self->shelter = WEFT_NEVER;
    self->path = self->worker->kernel->profile.critical_ns;
    for (uint32_t i = 0; i < self->member_count; i++) {
        weft_process *process = members[i] = seats[i].process;
        process->unit = self;
        process->member = i;
        senders += process->sends;
        self->waker_count += process->behaviour->wake != NULL;
        self->wake = weft_min(self->wake, process->wake);
        for (const watch *next = process->watches; next; next = next->next)
            self->watch_at = weft_min(self->watch_at, next->due);
    }
    self->first = members[0];
    self->one_waker = self->waker_count == 1;
    self->one_sender = senders <= 1 && !self->tiled;
    if (self->waker_count < 2)
        return true;
    self->wakes = allocate_apart(self->waker_count, sizeof *self->wakes);
    for (uint32_t i = 0; self->wakes && i < self->waker_count; i++)
        self->wakes[i] = members[i]->wake;
    return self->wakes != NULL;
}

static bool fill_cohort(cohort *self, worker *owner, const seat *seats, size_t count, weft_process **members)
{
    const uint32_t units = count_rows(seats, count, UNIT);
    self->own.lookahead = self->remote_safe = WEFT_NEVER;
    self->units = allocate_apart(units, sizeof *self->units);
    if (!self->units || !mintree_init(&self->due, units) || !mintree_init(&self->running, units) ||
        !mintree_init(&self->floors, units))
        return false;
    for (size_t i = 0, length; i < count; i += length) {
        length = row_length(seats + i, count - i, UNIT);
        unit *added = &self->units[self->unit_count];
        *added = (unit){.worker = owner, .cohort = self, .index = self->unit_count++, .member_count = (uint32_t)length};
        if (!fill_unit(added, seats + i, members + i))
            return false;
        owner->leader_count += added->tiled ? added->member_count : 1;
    }
    return true;
}

static bool fill_worker(worker *self, const seat *seats, size_t count, weft_process **members)
{
    const uint32_t cohorts = count_rows(seats, count, COHORT);
    self->cohorts = allocate_apart(cohorts, sizeof *self->cohorts);
    self->board = allocate_apart(cohorts, sizeof *self->board);
    self->scratch = malloc(WEFT_PACKET_LIMIT + sizeof *self->scratch);
    if (!self->cohorts || !self->board || !self->scratch)
        return false;
    for (size_t i = 0, length; i < count; i += length) {
        length = row_length(seats + i, count - i, COHORT);
        if (!fill_cohort(&self->cohorts[self->cohort_count++], self, seats + i, length, members + i))
            return false;
    }
    return true;
}

static bool fill_layout(layout *self, const seat *seats)
{
    const size_t count = self->kernel->process_count;
    size_t first = 0;
    for (worker *next = self->workers; next < self->workers + self->worker_count; next++) {
        next->bell.awake = &self->awake;
        next->index = (uint32_t)(next - self->workers);
        next->kernel = self->kernel;
        next->layout = self;
        next->shared = self->worker_count > 1;
        next->profiled = self->kernel->settings.options.profile;
        next->sent = next->earshot = WEFT_NEVER;
        const size_t length =
            first < count && seats[first].worker == next->index ? row_length(seats + first, count - first, WORKER) : 0;
        if (!fill_worker(next, seats + first, length, self->members + first))
            return false;
        first += length;
    }
    return true;
}

layout *layout_create(kernel *owner, const uint32_t *places, uint32_t local_count)
{
    const uint32_t worker_count = local_count * owner->ranks.count;
    /* A lone worker promises nothing to anyone, so it needs no more than one cohort. */
    seat *seats = sort_seats(owner, places, worker_count > 1);
    layout *self = allocate_apart(1, sizeof *self);
    if (self && (self->workers = allocate_apart(worker_count, sizeof *self->workers))) {
        self->kernel = owner;
        self->worker_count = worker_count;
        self->local = self->workers + local_count * owner->ranks.index;
        self->local_count = local_count;
        self->members = calloc(owner->process_count, sizeof *self->members);
        atomic_init(&self->awake, local_count);
    }
    const bool built = seats && self && self->members && fill_layout(self, seats);
    free(seats);
    if (built && layout_connect(self))
        return self;
    layout_destroy(self);
    kernel_out_of_memory(owner);
    return NULL;
}

static bool save_unit(unit *self, stream *pending)
{
    for (weft_time time; (time = inbox_next(&self->inbox)) < WEFT_NEVER;) {
        const packet *next = inbox_pop(&self->inbox);
        uint64_t *words = stream_add(pending, time, next->origin, next->size);
        if (!words)
            return false;
        memcpy(words, next->words, whole_words(next->size));
    }
    return true;
}

bool layout_save(layout *self, stream *pending)
{
    while (exchange_shuttle(self)) {
    }
    for (worker *w = self->workers; w < self->workers + self->worker_count; w++)
        for (cohort *c = w->cohorts; c < w->cohorts + w->cohort_count; c++)
            for (unit *u = c->units; u < c->units + c->unit_count; u++)
                if (!save_unit(u, pending))
                    return kernel_out_of_memory(self->kernel);
    return true;
}

void layout_restore(layout *self, stream *pending)
{
    for (const record *next; (next = stream_next(pending));)
        unit_accept_record(origin_link(self->kernel, next->origin), next);
}

static void free_cohort(cohort *self)
{
    for (uint32_t i = 0; i < self->unit_count; i++) {
        free(self->units[i].inbox.storage);
        free(self->units[i].wakes);
    }
    free(self->units);
    free(self->channels);
    mintree_free(&self->due);
    mintree_free(&self->running);
    mintree_free(&self->floors);
}

static void free_worker(worker *self)
{
    for (uint32_t i = 0; i < self->cohort_count; i++)
        free_cohort(&self->cohorts[i]);
    for (uint32_t i = 0; i < self->inlet_count; i++) {
        ring_free(&self->inlets[i].ring);
        free(self->inlets[i].promises);
        free(self->inlets[i].partial.bytes);
    }
    for (uint32_t i = 0; i < self->outlet_count; i++)
        free(self->outlets[i].unsent.bytes);
    free(self->cohorts);
    free((void *)self->board);
    free((void *)self->sleepers);
    free(self->inlets);
    free(self->outlets);
    free(self->records.bytes);
    free(self->scratch);
    pool_free(&self->pool);
}

void layout_destroy(layout *self)
{
    if (!self)
        return;
    for (uint32_t i = 0; i < self->worker_count; i++)
        free_worker(&self->workers[i]);
    free(self->workers);
    free(self->members);
    free(self);
}
