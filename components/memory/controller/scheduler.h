/* Chooses the channel's commands. All times are in clocks of the DRAM. */
#ifndef WEFT_MEMORY_CONTROLLER_SCHEDULER_H
#define WEFT_MEMORY_CONTROLLER_SCHEDULER_H

#include "components/memory/controller/queues.h"

typedef struct dram_scheduler {
    dram_channel channel;
    dram_queues queues;
    uint64_t next;                          /* nothing happens before this clock, unless a job arrives */
    uint64_t refresh_due, refresh_interval; /* the ranks take turns */
    uint32_t refresh_rank;
    uint32_t punctual; /* refreshes in a row that came when due, with no other command between */
    uint32_t last_bank;
    uint64_t row_hits, row_misses, row_conflicts;
} dram_scheduler;

/* False after a failure. */
bool dram_scheduler_init(dram_scheduler *self, const dram_settings *settings, weft_instance *instance);
/* The job arrives no sooner than the last run ended. */
void dram_scheduler_submit(dram_scheduler *self, dram_job *job);
/* Simulates the clocks before `until`. */
void dram_scheduler_run(dram_scheduler *self, uint64_t until);
/* No job that has been submitted and not yet collected is done before this clock; WEFT_NEVER if there is none. */
uint64_t dram_scheduler_next_answer(const dram_scheduler *self);

#endif
