/* What all shared buses have in common: masters in order of priority, each with a queue of transactions,
 * and slaves with their wait states. A timing model decides when a transaction is served and when it ends.
 *
 * A bus acts once a cycle at most, at a tick: the AHB's is the rising edge, the simple buses' the falling one. */
#ifndef WEFT_BUS_BUS_H
#define WEFT_BUS_BUS_H

#include <weft/weft.h>

/* A tick that is not known yet, or never comes. Small sums with it do not overflow. */
#define BUS_NEVER ((uint64_t)1 << 62)

typedef enum bus_slow_answer { BUS_WAIT, BUS_RETRY, BUS_SPLIT } bus_slow_answer;

typedef struct bus_master_row {
    const char *name;
    uint64_t priority;
    bool lock;
} bus_master_row;

/* A row of `slaves`; once wired, there is one for each target. */
typedef struct bus_slave {
    const char *name;
    weft_cycles wait_states, max_wait;
    uint32_t when_slow; /* bus_slow_answer */
    bool plain;         /* memory that tells nobody of an access, so only the order of accesses matters */
} bus_slave;

typedef struct bus_job {
    struct bus_job *next;
    uint64_t seen; /* the first tick after its arrival */
    weft_request request;
    uint8_t data[WEFT_REQUEST_LIMIT];
} bus_job;

typedef struct bus_master {
    bus_job *job, *last_job; /* the present transaction, or NULL, and the end of the queue behind it */
    uint64_t from;           /* the tick from which it asks for the bus, or BUS_NEVER */
    uint64_t free;           /* the first tick at which a new transaction can be seen */
    uint32_t rank, source;
    uint64_t priority;
    bool always_locks;
    weft_time filled_by; /* its last read of a cache line is over by then */

    /* Of the present transaction. */
    bool locked, served;
    uint32_t target;
    const bus_slave *slave;
    weft_request *access; /* what the target was given */
    uint64_t ready;       /* the tick at which the target has its answer; BUS_NEVER while it is deferred */
    weft_cycles busy;     /* for which it has used the data lines */
} bus_master;

typedef struct shared_bus shared_bus;

typedef struct bus_timing {
    bool falling_edge;
    weft_cycles overhead;           /* cycles of a lone transaction in which no data moves */
    void (*start)(shared_bus *bus); /* optional */
    /* An idle master has got a transaction. `tick` is the first at or after the present time. */
    void (*requested)(shared_bus *bus, bus_master *master, uint64_t tick, bool on_tick);
    /* A deferred access has got its `ready`. */
    void (*completed)(shared_bus *bus, bus_master *master, uint64_t tick);
    void (*tick)(shared_bus *bus, uint64_t tick);
} bus_timing;

/* The first member of each bus's state. */
struct shared_bus {
    const bus_timing *timing;
    void *model; /* the timing model's own state */
    weft_instance *instance;
    weft_process *process;
    weft_fabric *fabric;
    weft_time period, phase;
    uint64_t last_tick; /* before WEFT_NEVER */
    uint64_t width;
    weft_table master_rows, slave_rows;
    uint32_t master_count;
    bus_master *masters; /* the most important first */
    bus_master **by_source;
    bus_slave *slaves, no_slave;
    bus_job *spare_jobs;
    uint64_t transactions, bytes, errors, busy_cycles, wait_cycles, retries, splits, preemptions;
    weft_series master_transactions, master_wait_cycles;
    double utilisation, wait_mean;
};

#define BUS_WIDTH(default_text)                                                                                        \
    WEFT_PARAM(BYTES, shared_bus, width, default_text, "bytes that move in one cycle; a power of two", .least = 1,     \
               .most = 128)
#define BUS_MASTERS                                                                                                    \
    {                                                                                                                  \
        .name = "masters", .type = WEFT_PARAM_TABLE, .offset = offsetof(shared_bus, master_rows), .fallback = "",      \
        .help = "priorities and locks; masters that are left out come last, in the order of their connection",         \
        .columns = bus_master_columns, .row_size = sizeof(bus_master_row)                                              \
    }
#define BUS_SLAVES(...)                                                                                                \
    {                                                                                                                  \
        .name = "slaves", .type = WEFT_PARAM_TABLE, .offset = offsetof(shared_bus, slave_rows), .fallback = "",        \
        .help = "how targets behave on this bus, on top of their own latency", .row_size = sizeof(bus_slave),          \
        .columns = WEFT_PARAMS(                                                                                        \
            WEFT_PARAM(TEXT, bus_slave, name, NULL, "a target, or an array of them"),                                  \
            WEFT_PARAM(CYCLES, bus_slave, wait_states, "0", "added to every word", .most = 1000000), ##__VA_ARGS__)    \
    }
#define BUS_STATISTICS                                                                                                 \
    WEFT_STATISTIC(COUNTER, shared_bus, transactions, "transactions completed"),                                       \
        WEFT_STATISTIC(COUNTER, shared_bus, bytes, "bytes that they asked to move"),                                   \
        WEFT_STATISTIC(COUNTER, shared_bus, errors, "transactions that ended with an error"),                          \
        WEFT_STATISTIC(COUNTER, shared_bus, busy_cycles, "cycles in which they used the data lines"),                  \
        WEFT_STATISTIC(COUNTER, shared_bus, wait_cycles, "cycles that they spent queued, pre-empted or split"),        \
        WEFT_STATISTIC(SERIES, shared_bus, master_transactions, "transactions of each master"),                        \
        WEFT_STATISTIC(SERIES, shared_bus, master_wait_cycles, "wait cycles of each master"),                          \
        WEFT_STATISTIC(REAL, shared_bus, utilisation, "share of the run in which the data lines were in use"),         \
        WEFT_STATISTIC(REAL, shared_bus, wait_mean, "wait cycles of the mean transaction", .weight = "transactions")

extern const weft_param bus_master_columns[];

/* A component's `init`, `wire` and `conclude`. */
bool bus_init(shared_bus *bus, weft_instance *instance, const bus_timing *timing);
bool bus_wire(shared_bus *bus);
void bus_conclude(void *state, weft_instance *instance, weft_time end);
/* The part of bus_wire() that reads the two tables. */
bool bus_read_tables(shared_bus *bus);

/* Points the master at the slave that has the address, or at none. */
void bus_decode(shared_bus *bus, bus_master *master, uint64_t address);
/* Hands `access` to the master's slave at `tick`. It is ready `delay` cycles after the target's latency. */
void bus_serve(shared_bus *bus, bus_master *master, weft_request *access, uint64_t tick, weft_cycles delay);
/* Ends the present transaction at the rising edge `end`, and takes up the master's next. */
void bus_finish(shared_bus *bus, bus_master *master, uint64_t end);

static inline weft_time bus_time(const shared_bus *bus, uint64_t tick)
{
    return tick > bus->last_tick ? WEFT_NEVER : tick * bus->period + bus->phase;
}

static inline void bus_wake_at(shared_bus *bus, uint64_t tick)
{
    weft_wake_at(bus->process, bus_time(bus, tick));
}

/* A store-conditional that fails is still a good transfer. */
static inline bool bus_failed(const weft_request *request)
{
    return request->status == WEFT_UNMAPPED || request->status == WEFT_REFUSED;
}

extern const weft_component ahb_component, very_simple_bus_component, simple_bus_component, round_robin_component,
    bridge_component, bus_traffic_component, bus_script_component, blocking_master_component, polling_master_component,
    direct_monitor_component;

#endif
