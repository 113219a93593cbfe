/* A `cache_interface`: one node of the MESI protocol. Each cache directly below it is an *agent*, and the slices of the
 * last level that stand beside it are the *homes* of their lines. tests/protocol/mesi.m is the model of what follows.
 *
 *   network   message    from   to
 *   request   GET        agent  home    asks for a right
 *   forward   DATA       home   agent   grants it
 *             FORWARD    home   owner   send the line to the asker
 *             RECALL     home   holder  drop the line
 *   response  SUPPLY     owner  agent   grants it
 *             DONE       agent  home    the supply has come
 *             DROPPED    holder home    answers a RECALL, or a FORWARD that came too late
 *             PUT        owner  home    an eviction; sharers evict in silence
 *
 * A home does one thing at a time for each line. All that it sends takes one ordered network, so a recall cannot
 * overtake the data that it cancels. A PUT is ordered with its sender's DROPPED, so it needs no acknowledgement. */
#ifndef WEFT_MEMORY_HIERARCHY_NODE_H
#define WEFT_MEMORY_HIERARCHY_NODE_H

#include "components/memory/interleaving.h"
#include "components/memory/table.h"

typedef enum mesi_kind { GET, DATA, FORWARD, RECALL, SUPPLY, DONE, DROPPED, PUT } mesi_kind;
enum { REQUESTS, FORWARDS, RESPONSES, NODE_NETWORKS };
enum { NODE_AGENT_LIMIT = UINT16_MAX };

/* The line's bytes follow if `has_data`. */
typedef struct mesi_message {
    uint64_t address; /* of the access that missed, or of the line */
    uint16_t asker;   /* the agent that is served, or that sends to the home */
    uint16_t to;      /* an agent, or a home */
    uint16_t tag;
    uint8_t kind : 3, right : 2, supplier : 3;
    bool has_data : 1, dirty : 1, upgrade : 1;
    bool optional : 1; /* a GET for a prefetch; a RECALL for want of room */
} mesi_message;
_Static_assert(sizeof(mesi_message) == 16, "networks count flits by a message's size");

typedef struct node node;

/* A slice's end of its connection to a node. */
typedef struct mesi_home {
    weft_instance *instance;
    weft_process *process;
    uint64_t line;
    void (*receive)(struct mesi_home *home, const mesi_message *message, weft_time now);
    const struct lines *store; /* for hints */
    /* Set by the node. The slices divide the lines as the parts of a memory do. */
    node *node;
    const interleaving *slices;
    struct mesi_home *next;
} mesi_home;

extern const weft_protocol mesi_home_protocol;

/* Sends a message to the agent `message.to`, with the line if `data` is not NULL. It leaves at `time`, or once the
 * node's latency has passed. */
void node_send_to_agent(node *self, mesi_message message, const uint8_t *data, weft_time time);

/* topic.c */
weft_topic_function node_topic_of;

#endif
