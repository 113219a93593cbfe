/* The state of an `llc`: a slice of the last level, whose tags are also the directory of its lines. */
#ifndef WEFT_MEMORY_HIERARCHY_HOME_H
#define WEFT_MEMORY_HIERARCHY_HOME_H

#include "components/memory/directory/sharers.h"
#include "components/memory/hierarchy/lines.h"
#include "components/memory/hierarchy/node.h"

typedef enum home_task { IDLE, FILLING, FORWARDING, RECALLING, EVICTING } home_task;

typedef struct home_waiter {
    struct home_waiter *next;
    weft_time since;
    mesi_message get;
    uint32_t unanswered; /* of its task's recalls */
} home_waiter;

typedef struct home_line {
    line_head head;     /* `busy` is a home_task */
    sharer_set sharers; /* an owned line has none */
    /* A ring, held by its last. While the line is busy, the first is the GET that its task is for. They wait for this
     * way, whichever line it has by then. */
    home_waiter *waiters;
} home_line;
_Static_assert(sizeof(home_line) <= LINES_RECORD, "the bytes follow");
_Static_assert(offsetof(home_line, head) == 0, "the store hands out heads");

/* clang-format off */
#define HOME_TRANSITIONS(X)                                                                                            \
    X(fill) X(wait_for_line) X(wait_for_way) X(read_once) X(read_alone) X(read_shared) X(write_alone) X(upgrade)       \
    X(upgrade_too_late) X(recall_sharers) X(forward_once) X(forward_read) X(forward_write) X(forward_too_late)         \
    X(done_clean) X(done_dirty) X(put_clean) X(put_dirty) X(put_under_forward) X(put_under_eviction) X(evict_clean)    \
    X(evict_dirty) X(evict_shared) X(evict_owned)
/* clang-format on */
#define HOME_TRANSITION(name) HOME_##name,
enum { HOME_TRANSITIONS(HOME_TRANSITION) HOME_TRANSITION_COUNT };

typedef struct home {
    mesi_home interface;
    lines store;
    weft_cycles latency, interval;
    weft_initiator *memory;
    home_waiter *spare;
    weft_time period, delay;
    weft_time free, last_sent;
    uint64_t accesses, look_ups, lines_missed, write_backs, invalidations;
    weft_time waited;
    uint64_t wait_cycles, counts[HOME_TRANSITION_COUNT];
    weft_series transitions;
    double miss_rate, utilisation;
} home;
_Static_assert(offsetof(home, interface) == 0, "a node calls with the interface");

/* `address` is anywhere in the line. */
home_line *home_find(const home *self, uint64_t address);
void home_receive(mesi_home *interface, const mesi_message *message, weft_time now);
void home_take_response(void *state, weft_request *response, weft_time time);

#endif
