#include "components/memory/controller/channel.h"

bool dram_channel_init(dram_channel *self, const dram_settings *settings, weft_instance *instance)
{
    const uint64_t banks = settings->ranks * settings->banks;
    dram_limits *groups = weft_alloc(instance, settings->ranks * settings->bank_groups, sizeof *groups);
    self->settings = settings;
    self->ranks = weft_alloc(instance, settings->ranks, sizeof *self->ranks);
    self->banks = weft_alloc(instance, banks, sizeof *self->banks);
    if (!groups || !self->ranks || !self->banks)
        return false;
    for (uint64_t number = 0; number < banks; number++) {
        self->banks[number].rank = &self->ranks[number / settings->banks];
        self->banks[number].group = &groups[number * settings->bank_groups / settings->banks];
    }
    return dram_mapping_parse(&self->mapping, settings, instance);
}

static void put_off(uint64_t *ready, uint64_t clock)
{
    *ready = weft_max(*ready, clock);
}

/* For a command whose data comes `delay` after it, on a bus that is free from `bus_free`. */
static void keep_off_bus(uint64_t *ready, uint64_t bus_free, uint64_t delay)
{
    put_off(ready, weft_max(bus_free, delay) - delay);
}

static void settle_rank(dram_channel *self, dram_rank *rank, uint64_t clock)
{
    if (rank->open_banks && clock > rank->open_since)
        self->open_clocks += clock - rank->open_since;
    put_off(&rank->open_since, clock);
}

static void activate(dram_channel *self, dram_bank *bank, uint64_t offset, uint64_t clock)
{
    const dram_times *t = &self->settings->clocks;
    dram_rank *rank = bank->rank;
    settle_rank(self, rank, clock);
    rank->open_banks++;
    bank->open = true;
    bank->row = offset & self->mapping.row_mask;
    bank->columns = 0;
    bank->column_ready = clock + t->t_rcd;
    bank->precharge_ready = clock + t->t_ras;
    bank->group->ready[DRAM_ACTIVATE] = clock + t->t_rrd_l;
    rank->windows[rank->activations++ % DRAM_WINDOW] = clock + t->t_faw;
    rank->limits.ready[DRAM_ACTIVATE] = weft_max(clock + t->t_rrd_s, rank->windows[rank->activations % DRAM_WINDOW]);
}

static void precharge(dram_channel *self, dram_bank *bank, uint64_t clock)
{
    settle_rank(self, bank->rank, clock);
    bank->rank->open_banks--;
    bank->open = false;
    bank->activate_ready = clock + self->settings->clocks.t_rp;
    put_off(&bank->rank->refresh_ready, bank->activate_ready);
}

/* The data bus rests for t_rtrs whenever another device, or the controller, takes over driving it. */
static void address_column(dram_channel *self, dram_bank *bank, bool writes, uint64_t clock)
{
    const dram_settings *settings = self->settings;
    const dram_times *t = &settings->clocks;
    const uint64_t data_end = clock + (writes ? t->t_cwl : t->t_cas) + settings->burst_clocks;
    for (dram_rank *rank = self->ranks; rank < self->ranks + settings->ranks; rank++) {
        const bool same_driver = !writes && rank == bank->rank;
        keep_off_bus(&rank->limits.ready[DRAM_READ], data_end + (same_driver ? 0 : t->t_rtrs), t->t_cas);
        keep_off_bus(&rank->limits.ready[DRAM_WRITE], data_end + (writes ? 0 : t->t_rtrs), t->t_cwl);
    }
    for (int next = DRAM_READ; next <= DRAM_WRITE; next++) {
        put_off(&bank->rank->limits.ready[next], clock + t->t_ccd_s);
        put_off(&bank->group->ready[next], clock + t->t_ccd_l);
    }
    if (writes) {
        put_off(&bank->rank->limits.ready[DRAM_READ], data_end + t->t_wtr_s);
        put_off(&bank->group->ready[DRAM_READ], data_end + t->t_wtr_l);
    }
    put_off(&bank->precharge_ready, writes ? data_end + t->t_wr : clock + t->t_rtp);
    bank->columns++;
    if (settings->policy == DRAM_CLOSED_PAGE)
        precharge(self, bank, bank->precharge_ready);
}

void dram_channel_issue(dram_channel *self, dram_command command, uint32_t number, uint64_t offset, uint64_t clock)
{
    dram_bank *bank = &self->banks[number];
    self->issued[command]++;
    if (command == DRAM_ACTIVATE) {
        activate(self, bank, offset, clock);
    } else if (command == DRAM_PRECHARGE) {
        precharge(self, bank, clock);
    } else if (command == DRAM_REFRESH) {
        bank->rank->refresh_ready = clock + self->settings->clocks.t_rfc;
        put_off(&bank->rank->limits.ready[DRAM_ACTIVATE], bank->rank->refresh_ready);
    } else {
        address_column(self, bank, command == DRAM_WRITE, clock);
    }
    if (!self->observe)
        return;
    if (command >= DRAM_PRECHARGE)
        offset = dram_mapping_offset(&self->mapping, number) | (command == DRAM_PRECHARGE ? bank->row : 0);
    self->observe(self->context, command, offset, clock);
}

void dram_channel_settle(dram_channel *self, uint64_t clock)
{
    for (uint64_t rank = 0; rank < self->settings->ranks; rank++)
        settle_rank(self, &self->ranks[rank], clock);
}
