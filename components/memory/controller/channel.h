/* The devices of one channel: which rows are open, and the first clock at which each command is legal. It has the
 * datasheet's rules and no policy. All times are in clocks of the DRAM. */
#ifndef WEFT_MEMORY_CONTROLLER_CHANNEL_H
#define WEFT_MEMORY_CONTROLLER_CHANNEL_H

#include "components/memory/controller/mapping.h"

typedef enum dram_command {
    DRAM_READ,
    DRAM_WRITE,
    DRAM_ACTIVATE,
    DRAM_PRECHARGE,
    DRAM_REFRESH,
    DRAM_COMMANDS
} dram_command;

enum { DRAM_WINDOW = 4 };

/* Limits that hold for all banks of a group, or of a rank. */
typedef struct dram_limits {
    uint64_t ready[DRAM_ACTIVATE + 1];
} dram_limits;

typedef struct dram_rank {
    dram_limits limits;
    uint64_t windows[DRAM_WINDOW], activations; /* when the t_faw of each of the last activations ends */
    uint64_t refresh_ready;
    uint64_t open_banks, open_since;
} dram_rank;

typedef struct dram_bank {
    dram_rank *rank;
    dram_limits *group;
    bool open;
    uint64_t row, columns; /* the row's bits of an offset; the reads and writes since it was opened */
    uint64_t column_ready, activate_ready, precharge_ready;
} dram_bank;

typedef struct dram_channel {
    const dram_settings *settings;
    dram_mapping mapping;
    dram_rank *ranks;
    dram_bank *banks;
    uint64_t issued[DRAM_COMMANDS];
    uint64_t open_clocks; /* summed over the ranks, up to the `open_since` of each */
    /* Optional. */
    void (*observe)(void *context, dram_command command, uint64_t offset, uint64_t clock);
    void *context;
    bool sees_refreshes; /* even those of an idle channel, which can then not be skipped */
} dram_channel;

/* False after a failure. */
bool dram_channel_init(dram_channel *self, const dram_settings *settings, weft_instance *instance);

/* A refresh is for the bank's whole rank, in which no row may be open. */
static inline uint64_t dram_ready(const dram_bank *self, dram_command command)
{
    if (command == DRAM_REFRESH)
        return self->rank->refresh_ready;
    if (command == DRAM_PRECHARGE)
        return self->precharge_ready;
    return weft_max(command == DRAM_ACTIVATE ? self->activate_ready : self->column_ready,
                    weft_max(self->group->ready[command], self->rank->limits.ready[command]));
}

/* `offset` is that of the access which a read, a write or an activation is for. */
void dram_channel_issue(dram_channel *self, dram_command command, uint32_t number, uint64_t offset, uint64_t clock);
/* Brings `open_clocks` up to `clock`. */
void dram_channel_settle(dram_channel *self, uint64_t clock);

#endif
