/* First ready, first come, first served. In each clock one access enters, one command is issued and one access moves on
 * to its bank. A clock in which none of that happens tells when the next can, so those between are skipped, as are the
 * refreshes of an idle channel. `skip_clocks: off` is the twin that visits every clock. */
#include "components/memory/controller/scheduler.h"

enum { ROW_BUS = 1, COLUMN_BUS = 2, BOTH_BUSES = ROW_BUS | COLUMN_BUS };

typedef struct {
    uint64_t clock; /* the first at which it is legal, from the present on; WEFT_NEVER if there is no command */
    dram_command command;
    uint32_t bank;
    dram_access *access;
} choice;

bool dram_scheduler_init(dram_scheduler *self, const dram_settings *settings, weft_instance *instance)
{
    self->refresh_interval = settings->clocks.t_refi / settings->ranks;
    self->refresh_due = self->refresh_interval ? self->refresh_interval : WEFT_NEVER;
    return dram_channel_init(&self->channel, settings, instance) &&
           dram_queues_init(&self->queues, &self->channel, instance);
}

void dram_scheduler_submit(dram_scheduler *self, dram_job *job)
{
    dram_queues_submit(&self->queues, job);
    self->next = weft_min(self->next, job->arrival);
}

static choice offer(const dram_scheduler *self, dram_command command, uint32_t bank, dram_access *access,
                    uint64_t clock)
{
    return (choice){weft_max(clock, dram_ready(&self->channel.banks[bank], command)), command, bank, access};
}

/* The oldest access that is ready soonest. Only the oldest of all may change the row, and not under others that want
 * it until it has had its share of columns. */
static choice choose_in_bank(const dram_scheduler *self, uint32_t number, unsigned buses, uint64_t clock)
{
    const dram_bank *bank = &self->channel.banks[number];
    dram_access *oldest = self->queues.banks[number].list.first;
    choice best = {.clock = WEFT_NEVER};
    if (!bank->open)
        return buses & ROW_BUS ? offer(self, DRAM_ACTIVATE, number, oldest, clock) : best;
    const bool conflicts = (oldest->offset & self->channel.mapping.row_mask) != bank->row;
    for (dram_access *each = oldest; each; each = each->next)
        if ((each->offset & self->channel.mapping.row_mask) == bank->row) {
            const choice hit = offer(self, each->writes ? DRAM_WRITE : DRAM_READ, number, each, clock);
            best = hit.clock < best.clock ? hit : best;
        }
    const bool may_close = conflicts && (!best.access || bank->columns >= self->channel.settings->hit_limit);
    best.clock = buses & COLUMN_BUS ? best.clock : WEFT_NEVER;
    const choice closing = offer(self, DRAM_PRECHARGE, number, oldest, clock);
    return may_close && buses & ROW_BUS && closing.clock <= best.clock ? closing : best;
}

/* Banks that are ready together take turns. A rank whose refresh is due serves nobody. */
static choice choose_access(const dram_scheduler *self, unsigned buses, uint64_t clock)
{
    const dram_channel *channel = &self->channel;
    const dram_rank *refreshing = clock >= self->refresh_due ? &channel->ranks[self->refresh_rank] : NULL;
    choice best = {.clock = WEFT_NEVER};
    for (uint32_t at = 0; at < self->queues.busy_count; at++) {
        const uint32_t bank = self->queues.busy_banks[at], first = self->last_bank + 1;
        if (channel->banks[bank].rank == refreshing)
            continue;
        const choice own = choose_in_bank(self, bank, buses, clock);
        if (own.clock < best.clock || (own.clock == best.clock && bank - first < best.bank - first))
            best = own;
    }
    return best;
}

static choice choose_for_refresh(const dram_scheduler *self, uint64_t clock)
{
    const uint32_t banks = (uint32_t)self->channel.settings->banks, first = self->refresh_rank * banks;
    if (!self->channel.ranks[self->refresh_rank].open_banks)
        return offer(self, DRAM_REFRESH, first, NULL, clock);
    choice best = {.clock = WEFT_NEVER};
    for (uint32_t bank = first; bank < first + banks && best.clock > clock; bank++)
        if (self->channel.banks[bank].open) {
            const choice closing = offer(self, DRAM_PRECHARGE, bank, NULL, clock);
            best = closing.clock < best.clock ? closing : best;
        }
    return best;
}

static void issue(dram_scheduler *self, const choice *chosen)
{
    dram_access *access = chosen->access;
    dram_channel_issue(&self->channel, chosen->command, chosen->bank, access ? access->offset : 0, chosen->clock);
    self->punctual = chosen->command == DRAM_REFRESH && chosen->clock == self->refresh_due ? self->punctual + 1 : 0;
    if (chosen->command == DRAM_REFRESH) {
        self->refresh_due += self->refresh_interval;
        self->refresh_rank = (self->refresh_rank + 1) & (uint32_t)(self->channel.settings->ranks - 1);
    }
    if (!access)
        return;
    self->last_bank = chosen->bank;
    access->activated |= chosen->command == DRAM_ACTIVATE;
    access->precharged |= chosen->command == DRAM_PRECHARGE;
    if (chosen->command <= DRAM_WRITE) {
        ++*(access->precharged ? &self->row_conflicts : access->activated ? &self->row_misses : &self->row_hits);
        dram_queues_retire(&self->queues, access, chosen->clock);
    }
}

/* Returns `clock` if it issued any, or else the first clock at which it might. */
static uint64_t issue_commands(dram_scheduler *self, uint64_t clock)
{
    const choice upkeep =
        clock >= self->refresh_due ? choose_for_refresh(self, clock) : (choice){.clock = self->refresh_due};
    const choice first = upkeep.clock == clock ? upkeep : choose_access(self, BOTH_BUSES, clock);
    if (first.clock > clock)
        return weft_min(first.clock, upkeep.clock);
    issue(self, &first);
    if (self->channel.settings->row_bus) {
        const choice second = choose_access(self, first.command <= DRAM_WRITE ? ROW_BUS : COLUMN_BUS, clock);
        if (second.clock == clock)
            issue(self, &second);
    }
    return clock;
}

/* Once every rank has been refreshed when due, the same round repeats. The last is left to set the ranks' limits. */
static void skip_refreshes(dram_scheduler *self, uint64_t until)
{
    const uint64_t ranks = self->channel.settings->ranks, round = ranks * self->refresh_interval;
    if (self->punctual < ranks || self->queues.busy_count || self->channel.sees_refreshes ||
        until < self->refresh_due + 2 * round)
        return;
    const uint64_t rounds = (until - self->refresh_due) / round - 1;
    self->refresh_due += rounds * round;
    self->channel.issued[DRAM_REFRESH] += rounds * ranks;
}

void dram_scheduler_run(dram_scheduler *self, uint64_t until)
{
    dram_queues *queues = &self->queues;
    while (self->next < until) {
        const uint64_t clock = self->next;
        const bool admitted = dram_queues_admit(queues, clock);
        const uint64_t command = issue_commands(self, clock);
        const bool promoted = dram_queues_promote(queues, clock);
        if (admitted || promoted || command == clock || !self->channel.settings->skip_clocks) {
            self->next = clock + 1;
            continue;
        }
        const uint64_t arrival = queues->door && queues->door->arrival > clock ? queues->door->arrival : WEFT_NEVER;
        skip_refreshes(self, weft_min(until, arrival));
        self->next = weft_min(command, arrival);
    }
}

uint64_t dram_scheduler_next_answer(const dram_scheduler *self)
{
    const dram_settings *settings = self->channel.settings;
    const dram_queues *queues = &self->queues;
    uint64_t soonest = queues->answers ? queues->answers->done : WEFT_NEVER;
    if (queues->door)
        soonest = weft_min(soonest, weft_max(self->next, queues->door->arrival) + 1);
    if (queues->reads_under_way)
        soonest = weft_min(soonest,
                           self->next + (settings->skip_clocks ? settings->clocks.t_cas : 0) + settings->burst_clocks);
    return soonest;
}
