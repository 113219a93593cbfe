/* The models of `dram` that schedule commands. They share everything but their defaults. */
#ifndef WEFT_MEMORY_CONTROLLER_CONTROLLER_H
#define WEFT_MEMORY_CONTROLLER_CONTROLLER_H

#include "components/memory/bank.h"
#include "components/memory/controller/scheduler.h"

typedef struct dram_controller {
    bank bank;
    dram_settings settings;
    dram_scheduler scheduler;
    dram_job *spare_jobs[2]; /* with room for a line, and for the largest request */
    weft_time now, wakes_at;
    weft_probe *log;
    weft_wires *pins;
    uint64_t logged;

    uint64_t requests, read_requests, read_clocks, door_clocks, longest_read, busiest_bank;
    uint64_t refreshes, bursts, open_clocks, read_latency_max;
    double read_latency_mean, door_wait_mean, row_hit_rate, bandwidth_gbs, utilisation, bus_utilisation, energy_j;
} dram_controller;
_Static_assert(offsetof(dram_controller, bank) == 0, "the bank's callbacks take the state");

bool dram_controller_init(void *state, weft_instance *instance);
bool dram_controller_wire(void *state, weft_instance *instance);
void dram_controller_conclude(void *state, weft_instance *instance, weft_time end);

#endif
