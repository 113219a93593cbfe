/* The accounts of a platform. Report writers read them after the run. */
#ifndef WEFT_POWER_POWER_H
#define WEFT_POWER_POWER_H

#include "components/power/island.h"
#include "components/power/technology.h"

typedef enum energy_kind {
    ENERGY_STATIC = WEFT_ENERGY_STATIC,
    ENERGY_DYNAMIC = WEFT_ENERGY_DYNAMIC,
    ENERGY_WIRING = WEFT_ENERGY_WIRING,
    ENERGY_KINDS
} energy_kind;

typedef struct power_operation {
    struct power_operation *next;
    const char *name;
    double price;                    /* in joules, at the nominal voltage */
    const weft_statistic *statistic; /* the declared counter that counts it, or NULL if meters do */
    uint64_t watched;                /* how much of that counter has a known time */
    uint64_t count;
    double joules;
} power_operation;

/* Of one instance alone, or with all below it. */
typedef struct power_figures {
    double joules[ENERGY_KINDS];
    double area;        /* in square millimetres */
    double utilisation; /* NaN if unknown; with children, the mean of those known */
    double transitions;
} power_figures;

typedef struct power_account {
    weft_instance *instance;
    struct power_account *parent, *first_child, *sibling;
    power_figures own, total;
    power_operation *operations;
    weft_account *meters;
    double leakage;        /* in watts, in the first mode at the nominal voltage */
    double off_chip;       /* in millimetres from the chip of its parent, or 0 if it is on that */
    double untimed;        /* dynamic energy whose time is unknown, which the trace spreads over the run */
    uint32_t utilisations; /* that `total.utilisation` is the mean of */
} power_account;

/* A coefficient that the technology file lacks, and that counts as zero. */
typedef struct power_gap {
    struct power_gap *next;
    const char *type, *name; /* `type` is NULL for the chip */
} power_gap;

typedef enum power_sampling { SAMPLING_EXACT, SAMPLING_SWITCHER } power_sampling;

/* The state of the component `power`. */
typedef struct power_books {
    const char *technology_file, *voltage;
    uint32_t sampling, drift;
    uint64_t samples, points;
    bool trace;
    weft_time window;

    weft_instance *instance;
    technology technology;
    weft_ledger *book;
    double transition_price; /* joules for each millimetre of one wire, at the nominal voltage */
    double off_chip_price;   /* the same on the board */
    double rent;
    power_account *accounts; /* by instance number, so the first is the platform's */
    size_t account_count;
    power_gap *gaps;
    weft_series ledger; /* what the meters write in the book */

    weft_time end;
    double total_j, static_j, dynamic_j, wiring_j, mean_w, area_mm2;
} power_books;

/* From `wire` on. NULL when power is off. */
power_books *power_books_of(weft_instance *instance);

static inline double power_joules(const power_figures *figures)
{
    return figures->joules[ENERGY_STATIC] + figures->joules[ENERGY_DYNAMIC] + figures->joules[ENERGY_WIRING];
}

/* The account after `account` in a walk of `top` and all below it, parents first; NULL after the last. */
const power_account *power_walk(const power_account *top, const power_account *account);

/* Power over time, if `trace` was on. The last window ends with the run. */
typedef struct power_timeline {
    weft_time window;
    size_t count;
} power_timeline;

power_timeline power_timeline_of(const power_books *books);
/* Adds the joules of one account alone to `joules[window]`. */
void power_add_trace(const power_books *books, const power_account *account, power_timeline timeline, energy_kind kind,
                     double *joules);

#endif
