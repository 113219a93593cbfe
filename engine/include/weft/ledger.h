/* The other side of weft/power.h: for the components that supply a platform and keep its books, as `island` and
 * `power` do. The ledger knows what was counted, when and at which voltage; its keeper says what a count costs. */
#ifndef WEFT_LEDGER_H
#define WEFT_LEDGER_H

#include <weft/component.h>

/* A voltage and a clock whose steps are known before the run, so that no process needs a message. */
typedef struct weft_supply weft_supply;

/* In `init`, with room for `steps` steps. `volts` is NaN for the chip's. NULL after a failure. */
WEFT_API weft_supply *weft_supply_create(weft_instance *owner, double volts, size_t steps);
/* In time order. `volts` of NaN and a `period` of 0 each keep what was in force. */
WEFT_API void weft_supply_step(weft_supply *supply, weft_time at, double volts, weft_time period);
/* Feeds `member` and all below it, unless it has a supply. Returns the owner of the one that it has now. */
WEFT_API const weft_instance *weft_supply_feed(weft_supply *supply, const weft_instance *member);
/* After `wire`: whether it changes the clock, and no member has called weft_clock_follow(). */
WEFT_API bool weft_supply_is_ignored(const weft_supply *supply);

typedef struct weft_ledger weft_ledger;
/* The meters of one instance. */
typedef struct weft_account weft_account;
/* One counter of a meter. */
typedef struct weft_gauge weft_gauge;

enum { WEFT_SAMPLE_LIMIT = 1000000 };
/* What to do when a sampled mean moves. */
typedef enum weft_drift { WEFT_DRIFT_WARN, WEFT_DRIFT_FAIL, WEFT_DRIFT_IGNORE } weft_drift;
typedef enum weft_energy { WEFT_ENERGY_STATIC, WEFT_ENERGY_DYNAMIC, WEFT_ENERGY_WIRING } weft_energy;

typedef enum weft_gauge_role {
    WEFT_GAUGE_DECLARED, /* from weft_account_watch() */
    WEFT_GAUGE_COUNT,    /* an operation that needs a price */
    WEFT_GAUGE_OPTIONAL, /* one that is left out if it has none; it adds to a declared counter of its name */
    WEFT_GAUGE_WIRES,
    WEFT_GAUGE_LINK,
    WEFT_GAUGE_BUSY, /* picoseconds */
} weft_gauge_role;

/* In `init` of the platform's last instance; it turns power on. `samples` is the switcher's N, or 0 to count every
 * bit transition. `width_of` gives the bytes of an interconnect's buses, from `wire` on. NULL after a failure. */
WEFT_API weft_ledger *weft_ledger_open(weft_instance *keeper, uint32_t samples, weft_drift drift,
                                       uint32_t (*width_of)(const weft_instance *interconnect));
WEFT_API weft_account *weft_ledger_account(weft_ledger *ledger, const weft_instance *instance);

/* In `load`: tap, set the voltage, price, then start. */

/* Meters every port of every interconnect. */
WEFT_API bool weft_ledger_tap(weft_ledger *ledger);
/* Prices are for `nominal_volts`. */
WEFT_API bool weft_ledger_set_volts(weft_ledger *ledger, double chip_volts, double nominal_volts);
WEFT_API size_t weft_ledger_meters(const weft_ledger *ledger);
/* `words` is a declared series of the keeper, through which ranks share their readings. A trace has an even
 * number of `points`, each of at least `window`. */
WEFT_API bool weft_ledger_start(weft_ledger *ledger, weft_series *words, bool trace, weft_time window, uint64_t points);

WEFT_API bool weft_account_is_metered(const weft_account *account);
/* How many of its meters have links, and so share its parent's area. */
WEFT_API uint32_t weft_account_plots(const weft_account *account);
/* As given to weft_meter_add(), or NULL. */
WEFT_API const char *const *weft_account_modes(const weft_account *account);
/* What `mode` saves against the first. */
WEFT_API void weft_account_price_mode(weft_account *account, size_t mode, double watts);
/* Reads a declared counter while it runs. The instance must have only one process. NULL after a failure. */
WEFT_API weft_gauge *weft_account_watch(weft_account *account, const char *name, const uint64_t *counter);
/* The gauge after `previous`, which is NULL for the first; NULL after the last. */
WEFT_API weft_gauge *weft_account_gauge(const weft_account *account, const weft_gauge *previous);

WEFT_API weft_gauge_role weft_gauge_role_of(const weft_gauge *gauge);
WEFT_API const char *weft_gauge_name(const weft_gauge *gauge);
/* In one count of wires or of a link. */
WEFT_API double weft_gauge_transitions(const weft_gauge *gauge);
/* Of wires only: their far end, and whether reads and addresses use the lines of writes. */
WEFT_API const weft_instance *weft_gauge_peer(const weft_gauge *gauge);
WEFT_API void weft_gauge_share_lines(weft_gauge *gauge, bool bidirectional, bool multiplexed);
/* `tag` is the keeper's own. */
WEFT_API void weft_gauge_price(weft_gauge *gauge, double joules, void *tag);
WEFT_API void *weft_gauge_tag(const weft_gauge *gauge);

/* After a run that ended at `end`. */

WEFT_API uint64_t weft_gauge_count(const weft_gauge *gauge);
WEFT_API double weft_gauge_joules(const weft_gauge *gauge);
/* Once, before the rest. Returns the static joules of an instance that leaks `watts` in its first mode. */
WEFT_API double weft_account_close(weft_account *account, weft_time end, double watts);
/* The run's length, each second weighed by the square of the voltage over the nominal one. */
WEFT_API double weft_account_seconds(const weft_account *account, weft_time end);
/* In picoseconds; NaN if unknown. */
WEFT_API double weft_account_busy(const weft_account *account, weft_time end);
/* How often a sampled mean moved, and whether it worked at 0 V. */
WEFT_API uint64_t weft_account_drifts(const weft_account *account);
WEFT_API bool weft_account_was_unpowered(const weft_account *account);
/* The step of the trace. */
WEFT_API weft_time weft_ledger_window(const weft_ledger *ledger, weft_time end);
/* Adds to `joules`, which has one value for each such window up to `end`, a steady `watts` and what the meters saw. */
WEFT_API void weft_account_trace(const weft_account *account, weft_energy kind, double watts, weft_time window,
                                 weft_time end, double *joules);

#endif
