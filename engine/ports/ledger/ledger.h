/* What the files that keep the ledger share. Components use weft/power.h and weft/ledger.h. */
#ifndef WEFT_PORTS_LEDGER_LEDGER_H
#define WEFT_PORTS_LEDGER_LEDGER_H

#include "engine/ports/ledger/supply.h"

enum { ENERGY_KINDS = WEFT_ENERGY_WIRING + 1 };

/* A gauge's place in the ledger. */
typedef struct reading {
    uint64_t count;
    double scaled; /* each count times the scale of its time */
} reading;

/* A counter of one process, and the price of a count. */
struct weft_gauge {
    weft_gauge *next;
    const weft_meter *meter;
    weft_gauge_role role;
    const uint64_t *counter;
    const char *name;
    weft_wires *wires;
    double transitions; /* in a count */
    void *tag;
    double price;
    uint64_t traced;
    reading *reading;
};

/* A meter's place in the ledger; its readings and its trace follow. */
typedef struct meter_page {
    uint64_t level; /* its windows are the first size times two to this power */
    uint64_t mode, previous_mode;
    weft_time since, idle;
    double saved; /* joules of static energy, against the first mode */
    uint64_t drifts, unpowered;
} meter_page;

struct weft_meter {
    weft_meter *next;
    const weft_ledger *ledger;
    weft_account *account;
    weft_process *process;
    weft_gauge *gauges;
    void (*refresh)(void *context);
    void *context;
    const char *const *modes;
    double *savings; /* watts of each mode, against the first */
    meter_page *page;
    double *trace[ENERGY_KINDS]; /* NULL for a kind that it does not have */
    weft_time watched_at;
};

struct weft_account {
    weft_instance *instance;
    const weft_supply *supply;
    weft_meter *meters, *mode_meter, *declared_meter;
    uint32_t plots; /* meters that have links */
};

struct weft_ledger {
    weft_instance *instance;
    uint32_t samples; /* 0 if exact */
    weft_drift drift;
    bool trace;
    weft_time window;
    uint64_t points;
    uint32_t (*width_of)(const weft_instance *interconnect);
    weft_account *accounts; /* by instance number */
    size_t account_count, meter_count;
    /* All that the meters write during the run. Each word has one writer, so MPI ranks can sum theirs. */
    weft_series words;
};

/* ledger.c: from `wire` on. NULL when power is off. */
weft_ledger *ledger_of(weft_instance *instance);

/* meter.c */
weft_gauge *meter_add_gauge(weft_meter *meter, weft_gauge_role role, const char *name, const uint64_t *counter);
/* After the run: ends the last mode at `end`. */
void meter_close(weft_meter *meter, weft_time end);

/* trace.c */
weft_time trace_window_end(const weft_ledger *ledger, weft_time time);
void trace_add(const weft_meter *meter, weft_energy kind, weft_time time, double joules);
void trace_add_static(const weft_meter *meter, weft_time from, weft_time to, double watts);

/* taps.c: meters the requests that `process` shows to the tap as if they crossed the bus to `target`. */
struct fabric_tap *taps_add(const weft_target *target, weft_process *process);

#endif
