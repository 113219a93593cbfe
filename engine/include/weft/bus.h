/* Masters and arbiters made for the component `simple-bus`. Any initiator works on that bus; these
 * interfaces add statuses, zero-time accesses and a rule of one request at a time. */
#ifndef WEFT_BUS_H
#define WEFT_BUS_H

#include <weft/component.h>
#include <weft/interconnect.h>

typedef struct weft_bus_master weft_bus_master;

typedef enum weft_bus_status {
    WEFT_BUS_OK,      /* the last request is over, or there was none */
    WEFT_BUS_REQUEST, /* it waits for the bus */
    WEFT_BUS_WAIT,    /* it has had the bus, but is not over */
    WEFT_BUS_ERROR,   /* it ended at a word that was unmapped, refused or not aligned */
} weft_bus_status;

WEFT_API extern const weft_protocol weft_bus_master_protocol, weft_bus_arbiter_protocol;
#define WEFT_BUS_MASTER(state, field, ...)                                                                             \
    WEFT_PORT(weft_bus_master_protocol, "simple-bus master", false, state, field, __VA_ARGS__)
#define WEFT_BUS_ARBITER(state, field, ...)                                                                            \
    WEFT_PORT(weft_bus_arbiter_protocol, "arbiter", true, state, field, __VA_ARGS__)

/* In `init`; store it in the port's field. `process` is joined to the bus's, so it cannot run ahead. */
WEFT_API weft_bus_master *weft_bus_master_create(weft_instance *instance, weft_process *process, void *state);

/* A request leaves at weft_now(). One made while the last is not over is a fault that names the master.
 * What is read is stored when the request is over. */

/* The blocking interface: `resume` is called at the rising edge after the last of 1 to 256 words. */
typedef void weft_bus_resume(void *state, weft_bus_status status, weft_time now);
WEFT_API void weft_bus_burst_read(weft_bus_master *master, uint64_t address, uint32_t *words, size_t count, bool lock,
                                  weft_bus_resume *resume);
WEFT_API void weft_bus_burst_write(weft_bus_master *master, uint64_t address, const uint32_t *words, size_t count,
                                   bool lock, weft_bus_resume *resume);

/* The non-blocking interface: the master asks for the status at later rising edges. */
WEFT_API void weft_bus_read(weft_bus_master *master, uint64_t address, uint32_t *word, bool lock);
WEFT_API void weft_bus_write(weft_bus_master *master, uint64_t address, uint32_t word, bool lock);
WEFT_API weft_bus_status weft_bus_get_status(const weft_bus_master *master);

/* The direct interface: no time and no arbitration. False unless the word is aligned, and in a memory on
 * this very bus. */
WEFT_API bool weft_bus_direct_read(const weft_bus_master *master, uint64_t address, uint32_t *word);
WEFT_API bool weft_bus_direct_write(const weft_bus_master *master, uint64_t address, uint32_t word);

/* A request that competes for the next word. */
typedef struct weft_bus_claim {
    uint32_t master;        /* its place in the order of priority; 0 is the most important */
    weft_bus_status status; /* WEFT_BUS_REQUEST or WEFT_BUS_WAIT */
    bool locked;            /* with WEFT_BUS_WAIT, a locked burst in progress */
    bool reserved;          /* locked, and straight after a locked request of the same master */
} weft_bus_claim;

/* The field of an arbiter's port. It serves one bus, and is called in that bus's process. */
typedef struct weft_bus_arbiter {
    void *state;
    /* Returns the position of the winner. There is at least one claim, and they are sorted by `master`. */
    size_t (*choose)(void *state, const weft_bus_claim *claims, size_t count);
    const weft_instance *bus; /* set by the connection */
} weft_bus_arbiter;

/* The bus's end of weft_bus_master_protocol. Masters are named by their numbers as initiators of the fabric. */
typedef struct weft_bus_server weft_bus_server;
/* A master is about to issue a request, which must end in an error if it is `misaligned`. */
typedef void weft_bus_announce(void *state, uint32_t source, bool misaligned);
/* Whether the master's present request has had the bus. */
typedef bool weft_bus_has_started(const void *state, uint32_t source);

/* In `init`; store it in the port's field. Masters are joined to `process`. */
WEFT_API weft_bus_server *weft_bus_server_create(weft_instance *instance, weft_process *process, weft_fabric *fabric,
                                                 void *state, weft_bus_announce *announce,
                                                 weft_bus_has_started *has_started);

#endif
