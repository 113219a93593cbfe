/* What the files that keep the accounts share. */
#ifndef WEFT_POWER_METER_H
#define WEFT_POWER_METER_H

#include "components/power/power.h"

typedef enum gauge_role {
    GAUGE_DECLARED, /* a declared counter, read while it runs */
    GAUGE_COUNT,    /* an operation that needs a price */
    GAUGE_OPTIONAL, /* one that is left out if it has none; it adds to a declared counter of its name */
    GAUGE_WIRES,
    GAUGE_LINK,
    GAUGE_BUSY, /* picoseconds */
} gauge_role;

/* A gauge's place in the ledger. */
typedef struct reading {
    uint64_t count;
    double scaled; /* each count times the scale of its time */
} reading;

/* A counter of one process, and the price of a count. */
typedef struct gauge {
    struct gauge *next;
    gauge_role role;
    const uint64_t *counter;
    const char *name;
    weft_wires *wires;
    double transitions; /* in a count */
    power_operation *operation;
    double price;
    uint64_t traced;
    reading *reading;
} gauge;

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
    const power_books *books;
    power_account *account;
    weft_process *process;
    gauge *gauges;
    void (*refresh)(void *context);
    void *context;
    const char *const *modes;
    double *savings; /* watts of each mode, against the first */
    meter_page *page;
    double *trace[ENERGY_KINDS]; /* NULL for a kind that it does not have */
    weft_time watched_at;
};

/* meter.c */
gauge *meter_add_gauge(weft_meter *meter, gauge_role role, const char *name, const uint64_t *counter);
/* Gives every meter its place in the ledger, and starts to watch. */
bool meters_start(power_books *books);
/* After the run: ends the last mode at `end`. */
void meter_close(weft_meter *meter, weft_time end);

/* trace.c */
weft_time trace_window_end(const power_books *books, weft_time time);
void trace_add(const weft_meter *meter, energy_kind kind, weft_time time, double joules);
void trace_add_static(const weft_meter *meter, weft_time from, weft_time to, double watts);

/* ports.c: meters every port of every interconnect. */
bool ports_tap_all(power_books *books);
/* Meters the requests that `process` shows to the tap as if they crossed the bus to `target`. */
struct fabric_tap *ports_tap_target(const weft_target *target, weft_process *process);

/* prices.c */
bool prices_bind(power_books *books);

/* totals.c */
void totals_conclude(power_books *books, weft_time end);

#endif
