/* Reducing a layout's links to channels between cohorts and rings between workers. */
#include "engine/kernel/layout/layout.h"

enum {
    MOST_CHANNELS = 1 << 19,
    USUAL_MOST_SLOTS = 4096,
    CHAOS_MOST_SLOTS = 8,
    FEW_INLETS = 4, /* cost less to listen to than to pass over */
    EARSHOT = 4,    /* times a worker's shortest lookahead */
};

/* The links from one cohort to another. */
typedef struct bundle {
    cohort *from, *to;
    weft_time latency;
    uint32_t first, second; /* the processes at the ends of a link that has that latency */
} bundle;

typedef struct bundle_set {
    bundle *slots; /* open addressing; a power of two */
    size_t count, capacity;
} bundle_set;

static bundle *find_bundle(const bundle_set *set, const cohort *from, const cohort *to)
{
    for (uint64_t at = weft_hash(weft_hash(0, (uintptr_t)from), (uintptr_t)to);; at++) {
        bundle *found = &set->slots[at & (set->capacity - 1)];
        if (!found->from || (found->from == from && found->to == to))
            return found;
    }
}

static bool grow(bundle_set *set)
{
    bundle_set grown = {.count = set->count, .capacity = set->capacity ? 2 * set->capacity : 64};
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots)
        return false;
    for (size_t i = 0; i < set->capacity; i++)
        if (set->slots[i].from)
            *find_bundle(&grown, set->slots[i].from, set->slots[i].to) = set->slots[i];
    free(set->slots);
    *set = grown;
    return true;
}

static bool add_links(bundle_set *set, const weft_process *first, const weft_process *second, weft_time latency)
{
    cohort *from = first->unit->cohort, *to = second->unit->cohort;
    if (from == to) {
        second->unit->shelter = weft_min(second->unit->shelter, latency);
        if (latency < from->own.lookahead)
            from->own = (channel){.lookahead = latency, .from = first->id, .to = second->id};
        return true;
    }
    if (set->count == MOST_CHANNELS)
        return kernel_fail(first->kernel, "the workers would need more than %d channels; use fewer workers",
                           MOST_CHANNELS);
    if (2 * set->count >= set->capacity && !grow(set))
        return false;
    bundle *found = find_bundle(set, from, to);
    set->count += !found->from;
    if (!found->from || latency < found->latency)
        *found = (bundle){from, to, latency, first->id, second->id};
    return true;
}

static bool gather_links(const kernel *owner, bundle_set *set)
{
    for (size_t id = 0; id < owner->link_count; id++) {
        weft_link *link = link_at(owner, id);
        const weft_process *from = owner->processes[link->from], *to = owner->processes[link->to];
        link->source = from->unit;
        link->destination = to->unit;
        from->unit->bordered |= !link->counted && from->unit != to->unit;
        /* A unit's own inbox keeps in order what it sends itself. */
        if (from->unit != to->unit && !add_links(set, from, to, link->latency))
            return false;
    }
    return true;
}

/* One member stands for all those in its cohort. */
static bool gather_clique(const weft_clique *clique, bundle_set *set)
{
    const weft_process **delegates = calloc(clique->count, sizeof *delegates);
    const kernel *owner = clique->kernel;
    const weft_time latency = link_at(owner, clique->first_link)->latency;
    uint32_t count = 0;
    for (uint32_t i = 0; delegates && i < clique->count; i++) {
        const weft_process *member = owner->processes[link_at(owner, clique->first_link + i)->to];
        if (member->unit->cohort->clique != clique)
            delegates[count++] = member;
        member->unit->cohort->clique = clique;
        member->unit->shelter = weft_min(member->unit->shelter, latency);
    }
    bool gathered = delegates != NULL;
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t j = 0; gathered && j < count; j++)
            if (i != j || delegates[i]->unit->cohort->unit_count > 1)
                gathered = add_links(set, delegates[i], delegates[j], latency);
    free(delegates);
    return gathered;
}

static worker *sender(const bundle *self)
{
    return self->from->units->worker;
}

static worker *receiver(const bundle *self)
{
    return self->to->units->worker;
}

/* Bundles between workers first, by receiver and then by sender. */
static int compare_bundles(const void *left, const void *right)
{
    const bundle *a = left, *b = right;
    const bool a_local = sender(a) == receiver(a), b_local = sender(b) == receiver(b);
    if (a_local != b_local)
        return a_local - b_local;
    if (receiver(a) != receiver(b))
        return receiver(a) < receiver(b) ? -1 : 1;
    if (sender(a) != sender(b))
        return sender(a) < sender(b) ? -1 : 1;
    return a->to != b->to ? (a->to < b->to ? -1 : 1) : (a->from > b->from) - (a->from < b->from);
}

static void sort_bundles(bundle_set *set)
{
    for (size_t i = 0, kept = 0; i < set->capacity; i++)
        if (set->slots[i].from)
            set->slots[kept++] = set->slots[i];
    if (set->count)
        qsort(set->slots, set->count, sizeof *set->slots, compare_bundles);
}

static bool opens_ring(const bundle *bundles, size_t i)
{
    return sender(&bundles[i]) != receiver(&bundles[i]) && (i == 0 || sender(&bundles[i]) != sender(&bundles[i - 1]) ||
                                                            receiver(&bundles[i]) != receiver(&bundles[i - 1]));
}

/* Counts what each worker and cohort needs, allocates it, and leaves the counts at zero again. */
static bool allocate_ends(layout *self, const bundle *bundles, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        bundles[i].to->channel_count++;
        if (opens_ring(bundles, i)) {
            sender(&bundles[i])->outlet_count++;
            receiver(&bundles[i])->inlet_count++;
        }
    }
    bool allocated = true;
    for (worker *w = self->workers; w < self->workers + self->worker_count; w++) {
        w->inlets = allocate_apart(w->inlet_count, sizeof *w->inlets);
        w->outlets = allocate_apart(w->outlet_count, sizeof *w->outlets);
        w->sleeper_words = (w->outlet_count + 63) / 64;
        w->sleepers = allocate_apart((size_t)w->cohort_count * w->sleeper_words, sizeof *w->sleepers);
        w->inlet_count = w->outlet_count = 0;
        allocated = allocated && w->inlets && w->outlets && w->sleepers;
        for (cohort *c = w->cohorts; c < w->cohorts + w->cohort_count; c++) {
            c->channels = allocate_apart(c->channel_count, sizeof *c->channels);
            c->channel_count = 0;
            allocated = allocated && c->channels;
        }
    }
    return allocated;
}

static uint32_t choose_slots(const weft_run_options *options, const bundle *first)
{
    if (options->ring_slots)
        return options->ring_slots;
    return options->chaos ? (uint32_t)(weft_hash(options->chaos, first->first) % CHAOS_MOST_SLOTS) : USUAL_MOST_SLOTS;
}

static bool open_ring(worker *from, worker *to, uint32_t most_slots)
{
    inlet *in = &to->inlets[to->inlet_count++];
    *in = (inlet){
        .board = from->board,
        .promises = allocate_apart(from->cohort_count, sizeof *in->promises),
        .lookahead = WEFT_NEVER,
        .promise_count = from->cohort_count,
        .peer = from->index,
        .outlet = from->outlet_count,
    };
    from->outlets[from->outlet_count++] =
        (outlet){.ring = {.reader = &in->ring, .most_slots = most_slots}, .receiver = to, .peer = to->index};
    return in->promises != NULL;
}

static void add_channel(const bundle *self)
{
    channel *added = &self->to->channels[self->to->channel_count++];
    *added =
        (channel){.promise = &self->from->promise, .lookahead = self->latency, .from = self->first, .to = self->second};
    worker *from = sender(self), *to = receiver(self);
    if (from == to)
        return;
    outlet *out = &from->outlets[from->outlet_count - 1];
    out->lookahead = weft_max(out->lookahead, self->latency);
    added->inlet = &to->inlets[to->inlet_count - 1];
    added->inlet->lookahead = weft_min(added->inlet->lookahead, self->latency);
    added->promise = &added->inlet->promises[self->from - from->cohorts];
    self->from->exported = true;
    self->to->remote_count++;
    if (self->latency < self->to->remote_safe) {
        self->to->remote_safe = self->latency;
        self->to->limiting = added;
    }
}

static void set_earshot(worker *self)
{
    for (uint32_t i = 0; self->inlet_count > FEW_INLETS && i < self->inlet_count; i++)
        if (self->inlets[i].lookahead < self->earshot / EARSHOT)
            self->earshot = self->inlets[i].lookahead * EARSHOT;
}

static void route_links(const kernel *owner)
{
    for (size_t id = 0; id < owner->link_count; id++) {
        weft_link *link = link_at(owner, id);
        const worker *from = link->source->worker, *to = link->destination->worker;
        if (link->in_clique)
            link->worker = to->index;
        else
            link->outlet = from == to ? NULL : find_outlet(from, to->index);
    }
}

bool layout_connect(layout *self)
{
    bundle_set set = {0};
    bool connected = gather_links(self->kernel, &set);
    for (const weft_clique *clique = self->kernel->cliques; connected && clique; clique = clique->next)
        connected = gather_clique(clique, &set);
    if (connected) {
        sort_bundles(&set);
        connected = allocate_ends(self, set.slots, set.count);
    }
    for (size_t i = 0; connected && i < set.count; i++) {
        const bundle *next = &set.slots[i];
        if (opens_ring(set.slots, i))
            connected = open_ring(sender(next), receiver(next), choose_slots(&self->kernel->settings.options, next));
        if (connected)
            add_channel(next);
    }
    free(set.slots);
    if (connected)
        route_links(self->kernel);
    for (uint32_t i = 0; connected && i < self->worker_count; i++)
        set_earshot(&self->workers[i]);
    return connected;
}
