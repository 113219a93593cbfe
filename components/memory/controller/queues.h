/* A request's way through the controller. It waits at the door until there is room, enters the queue of reads or of
 * writes as one access for each burst, and moves on to its bank's queue, from which the scheduler serves it. All times
 * are in clocks of the DRAM. */
#ifndef WEFT_MEMORY_CONTROLLER_QUEUES_H
#define WEFT_MEMORY_CONTROLLER_QUEUES_H

#include "components/memory/controller/channel.h"

typedef struct dram_job {
    struct dram_job *next;
    uint64_t arrival, entered, done;
    uint64_t start, cursor, end; /* its offsets, and the first that has not entered */
    bool reading;                /* an atomic enters as reads, and then as writes */
    uint32_t unfinished;         /* reads under way, and one more while it is at the door */
    weft_request request;        /* its data follows */
} dram_job;

typedef struct dram_access {
    struct dram_access *next;
    struct dram_access *riders; /* later reads of the same burst */
    dram_job *job;              /* of a read; a write is answered when it enters */
    uint64_t offset, entered;
    uint32_t bank;
    bool writes, whole; /* the latter if a write has all of the burst's bytes */
    bool activated, precharged;
} dram_access;

typedef struct dram_list {
    dram_access *first, *last;
    uint64_t count;
} dram_list;

typedef struct dram_bank_queue {
    dram_list list;
    uint64_t busy, busy_since;
} dram_bank_queue;

typedef struct dram_queues {
    const dram_settings *settings;
    const dram_mapping *mapping;
    dram_job *door, *last_at_door;
    dram_job *answers; /* finished, in the order of `done` */
    dram_list reads, writes;
    dram_bank_queue *banks;
    uint32_t *busy_banks, busy_count; /* those whose queue is not empty, in no order */
    dram_access *spare;
    uint64_t draining, reads_under_way;
    uint64_t forwarded_reads, merged_reads, merged_writes, write_drains;
} dram_queues;

/* False after a failure. */
bool dram_queues_init(dram_queues *self, const dram_channel *channel, weft_instance *instance);
/* Jobs come in the order of their arrival. */
void dram_queues_submit(dram_queues *self, dram_job *job);
/* Each of these moves at most one access, and returns whether it did: through the door, and on to a bank's queue. */
bool dram_queues_admit(dram_queues *self, uint64_t clock);
bool dram_queues_promote(dram_queues *self, uint64_t clock);
/* For an access in a bank's queue, whose column was addressed at `clock`. */
void dram_queues_retire(dram_queues *self, dram_access *access, uint64_t clock);
/* The most clocks before `clock` for which one bank's queue held an access. */
uint64_t dram_queues_busiest(const dram_queues *self, uint64_t clock);

#endif
