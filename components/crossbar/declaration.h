/* The parameters, ports and statistics that both models of the crossbar have. */
#ifndef WEFT_CROSSBAR_DECLARATION_H
#define WEFT_CROSSBAR_DECLARATION_H

#include <weft/weft.h>

/* A model's state begins with this. */
typedef struct crossbar {
    weft_fabric *fabric;
    weft_cycles request_latency, response_latency;
    uint64_t width, fifo_depth;
    weft_time period;

    uint64_t requests, words, wait_cycles, wait_max;
    double wait_mean, utilisation;
    weft_series target_requests, target_busy_cycles, target_wait_cycles;
} crossbar;

/* What happened at one target. */
typedef struct crossbar_tally {
    uint64_t requests, words, busy_cycles, wait_cycles, wait_max;
} crossbar_tally;

extern const weft_component cycle_crossbar_component;
extern const weft_param crossbar_params[];
extern const weft_port crossbar_ports[];
extern const weft_statistic crossbar_statistics[];

/* In `init`, `wire` and `conclude`. */
bool crossbar_create_fabric(crossbar *self, weft_instance *instance);
bool crossbar_size_statistics(crossbar *self, weft_instance *instance);
void crossbar_conclude(void *state, weft_instance *instance, weft_time end);
/* Once for each target, after the run. */
void crossbar_add_tally(crossbar *self, uint32_t target, const crossbar_tally *tally);
/* For `waiting`. */
void crossbar_describe_unanswered(const crossbar *self, uint32_t target, uint64_t count, char *text, size_t size);

#endif
