#include "components/memory/controller/queues.h"

bool dram_queues_init(dram_queues *self, const dram_channel *channel, weft_instance *instance)
{
    const dram_settings *settings = channel->settings;
    const uint64_t banks = settings->ranks * settings->banks;
    /* As many reads may ride on others as may queue. */
    const uint64_t accesses = 2 * settings->read_queue + settings->write_queue + banks * settings->bank_queue;
    self->settings = settings;
    self->mapping = &channel->mapping;
    self->banks = weft_alloc(instance, banks, sizeof *self->banks);
    self->busy_banks = weft_alloc(instance, banks, sizeof *self->busy_banks);
    self->spare = weft_alloc(instance, accesses, sizeof *self->spare);
    for (uint64_t at = 1; self->spare && at < accesses; at++)
        self->spare[at - 1].next = &self->spare[at];
    return self->banks && self->busy_banks && self->spare;
}

static void append(dram_list *list, dram_access *access)
{
    access->next = NULL;
    *(list->first ? &list->last->next : &list->first) = access;
    list->last = access;
    list->count++;
}

static void take_out(dram_list *list, const dram_access *access)
{
    dram_access *before = NULL;
    for (dram_access *each = list->first; each != access; each = each->next)
        before = each;
    *(before ? &before->next : &list->first) = access->next;
    list->last = access->next ? list->last : before;
    list->count--;
}

/* The queued read, or write, of a burst. */
static dram_access *find(const dram_queues *self, uint32_t bank, uint64_t offset, bool writes)
{
    for (dram_access *each = (writes ? self->writes : self->reads).first; each; each = each->next)
        if (each->offset == offset)
            return each;
    for (dram_access *each = self->banks[bank].list.first; each; each = each->next)
        if (each->offset == offset && each->writes == writes)
            return each;
    return NULL;
}

static void finish_part(dram_queues *self, dram_job *job, uint64_t done)
{
    job->done = weft_max(job->done, done);
    if (--job->unfinished)
        return;
    dram_job **place = &self->answers;
    while (*place && (*place)->done <= job->done)
        place = &(*place)->next;
    job->next = *place;
    *place = job;
}

void dram_queues_submit(dram_queues *self, dram_job *job)
{
    job->next = NULL;
    job->entered = WEFT_NEVER;
    job->done = 0;
    job->cursor = job->start;
    job->reading = weft_request_reads(&job->request);
    job->unfinished = 1;
    *(self->door ? &self->last_at_door->next : &self->door) = job;
    self->last_at_door = job;
}

static dram_access *keep(dram_queues *self, const dram_access *access)
{
    dram_access *kept = self->spare;
    self->spare = kept->next;
    *kept = *access;
    return kept;
}

static void admit_write(dram_queues *self, const dram_access *write)
{
    dram_access *earlier = find(self, write->bank, write->offset, true);
    if (earlier) {
        earlier->whole |= write->whole;
        self->merged_writes++;
    } else {
        append(&self->writes, keep(self, write));
    }
}

static void admit_read(dram_queues *self, const dram_access *read)
{
    const dram_access *write = find(self, read->bank, read->offset, true);
    if (write && write->whole) {
        self->forwarded_reads++;
        return;
    }
    dram_access *earlier = find(self, read->bank, read->offset, false), *kept = keep(self, read);
    read->job->unfinished++;
    self->reads_under_way++;
    if (!earlier) {
        append(&self->reads, kept);
        return;
    }
    self->merged_reads++;
    while (earlier->riders)
        earlier = earlier->riders;
    earlier->riders = kept;
}

bool dram_queues_admit(dram_queues *self, uint64_t clock)
{
    const dram_settings *settings = self->settings;
    dram_job *job = self->door;
    if (!job || job->arrival > clock || !self->spare ||
        (job->reading ? self->reads.count >= settings->read_queue : self->writes.count >= settings->write_queue))
        return false;
    const uint64_t offset = job->cursor & ~(settings->burst - 1);
    const uint64_t size = weft_min(job->end - job->cursor, settings->burst - (job->cursor - offset));
    const dram_access access = {.job = job->reading ? job : NULL,
                                .offset = offset,
                                .entered = clock,
                                .bank = dram_mapping_bank(self->mapping, offset),
                                .writes = !job->reading,
                                .whole = size == settings->burst};
    (job->reading ? admit_read : admit_write)(self, &access);
    job->entered = weft_min(job->entered, clock);
    job->cursor += size;
    if (job->cursor != job->end)
        return true;
    if (job->reading && weft_request_writes(&job->request)) {
        job->reading = false;
        job->cursor = job->start;
        return true;
    }
    self->door = job->next;
    finish_part(self, job, clock + 1);
    return true;
}

static bool has_room(const dram_queues *self, const dram_access *access)
{
    return self->banks[access->bank].list.count < self->settings->bank_queue;
}

static void move_to_bank(dram_queues *self, dram_list *from, dram_access *access, uint64_t clock)
{
    dram_bank_queue *queue = &self->banks[access->bank];
    if (!queue->list.first) {
        self->busy_banks[self->busy_count++] = access->bank;
        queue->busy_since = clock;
    }
    take_out(from, access);
    append(&queue->list, access);
}

static bool should_drain(const dram_queues *self, uint64_t clock)
{
    const dram_settings *settings = self->settings;
    if (self->reads.first && clock - self->reads.first->entered > settings->patience_clocks)
        return false;
    return self->writes.count >= settings->write_queue ||
           (self->writes.count > settings->idle_writes && !self->busy_count);
}

/* A write may not pass a read of its burst. If only such writes could move, the drain ends, so that the reads can. */
static bool promote_write(dram_queues *self, uint64_t clock)
{
    bool behind_read = false;
    for (dram_access *each = self->writes.first; each; each = each->next) {
        if (!has_room(self, each))
            continue;
        if (!find(self, each->bank, each->offset, false)) {
            move_to_bank(self, &self->writes, each, clock);
            self->draining--;
            return true;
        }
        behind_read = true;
    }
    self->draining = behind_read ? 0 : self->draining;
    return false;
}

bool dram_queues_promote(dram_queues *self, uint64_t clock)
{
    const bool begins = !self->draining && should_drain(self, clock);
    if (begins)
        self->draining = self->writes.count;
    const bool moved = self->draining && promote_write(self, clock);
    if (moved || self->draining) {
        self->write_drains += begins;
        return moved;
    }
    for (dram_access *each = self->reads.first; each; each = each->next)
        if (has_room(self, each)) {
            move_to_bank(self, &self->reads, each, clock);
            return true;
        }
    return false;
}

void dram_queues_retire(dram_queues *self, dram_access *access, uint64_t clock)
{
    dram_bank_queue *queue = &self->banks[access->bank];
    take_out(&queue->list, access);
    if (!queue->list.first) {
        uint32_t *place = self->busy_banks;
        while (*place != access->bank)
            place++;
        *place = self->busy_banks[--self->busy_count];
        queue->busy += clock - queue->busy_since;
    }
    for (dram_access *each = access; each; each = each->riders) {
        if (each->job) {
            self->reads_under_way--;
            finish_part(self, each->job, clock + self->settings->clocks.t_cas + self->settings->burst_clocks);
        }
        each->next = self->spare;
        self->spare = each;
    }
}

uint64_t dram_queues_busiest(const dram_queues *self, uint64_t clock)
{
    uint64_t most = 0;
    for (uint64_t bank = 0; bank < self->settings->ranks * self->settings->banks; bank++) {
        const dram_bank_queue *queue = &self->banks[bank];
        most = weft_max(most, queue->busy + (queue->list.first ? clock - queue->busy_since : 0));
    }
    return most;
}
