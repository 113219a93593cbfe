/* The twin's state. Each subnet has routers of its own. */
#ifndef WEFT_TESTS_TWIN_PARTS_H
#define WEFT_TESTS_TWIN_PARTS_H

#include "twin.h"

enum { NONE = -1, PLACES = TWIN_PORTS * TWIN_VCS, SPEEDUP = 3, INPUT = 0, OUTPUT = 1 };

typedef struct flit {
    struct flit *next;
    twin_packet *packet;
    int time;     /* when it enters its buffer, or is across the crossbar; NONE before it begins to cross */
    int port, vc; /* that it leaves by */
    bool tail;
} flit;

typedef struct fifo {
    flit *first, *last;
    int count;
} fifo;

typedef struct range {
    int first, end;
} range;

/* VCs that a head may take. */
typedef struct way {
    int port, rank;
    range vcs;
    bool when_empty;
} way;

typedef enum stage { IDLE, ROUTING, ROUTED, WAITING, GRANTED, FLOWING } stage;

typedef struct input_vc {
    fifo flits;
    stage stage;
    int due; /* the cycle in which its delay ends */
    way ways[3];
    int way_count, port, vc;
    int chosen; /* one more than the output that the switch's allocator has given it, or 0 */
    bool holding, wins;
} input_vc;

/* What a sender knows of the buffers beyond its link. */
typedef struct link_end {
    int used[TWIN_VCS];
    bool owned[TWIN_VCS];
    int share; /* of a dynamic buffer; 0 at first */
} link_end;

typedef struct port {
    int peer, peer_port, delay, phits;
    int place; /* among those that are in use */
    input_vc in[TWIN_VCS];
    link_end out, source;
    fifo leaving;
    int64_t account;
    int input_free, output_free, link_free, vc_turns[SPEEDUP];
    int credit_cycle, credit_step; /* of the latest credits to leave */
    input_vc *owners[TWIN_VCS];    /* of the output's VCs, in the order in which they won them */
    int owner_count, owner_turn;
} port;

typedef struct request {
    int ends[2], ranks[2];
    input_vc *lane;
    int port, vc;
    bool granted;
} request;

typedef struct allocator {
    twin_allocator is;
    int key, sizes[2], diagonal;
    uint8_t turns[2][PLACES];
    uint8_t *queues[2]; /* by matrix arbiter: the places at the other end, the least recently served first */
} allocator;

/* A stage that is not pipelined. */
typedef struct batch {
    bool busy;
    int due;
} batch;

typedef struct router {
    int number, subnet, flits; /* in its buffers, or on their way there */
    port ports[TWIN_PORTS];
    fifo crossbar;
    batch vc_batch, switch_batch;
    allocator vcs, crossbars[2]; /* the second is for speculation */
} router;

typedef struct queue {
    twin_packet *packet;
    int left, vc, subnet, cursor, turns[TWIN_SUBNETS];
} queue;

typedef struct source {
    queue queues[TWIN_CLASSES];
    int free_at, last_queues[TWIN_SUBNETS];
    int64_t account;
} source;

typedef struct credit {
    int due, *used;
} credit;

typedef struct twin {
    twin_settings is;
    router *routers; /* by subnet, then number */
    source *sources;
    twin_packet *packets;
    flit *spare;
    credit *credits;
    int router_count, links, ports, queues, packet_count, credit_count, delivered, now, step;
    twin_result result;
} twin;

static inline void push(fifo *to, flit *item)
{
    item->next = NULL;
    *(to->count++ ? &to->last->next : &to->first) = item;
    to->last = item;
}

static inline flit *pop(fifo *from)
{
    flit *item = from->first;
    from->first = item->next;
    from->count--;
    return item;
}

static inline router *router_at(const twin *self, int subnet, int number)
{
    return &self->routers[subnet * self->router_count + number];
}

/* network.c */
void refund(twin *self, link_end *link, int vc, int cycle);

/* links.c */
range class_vcs(const twin *self, int class);
bool has_credit(const twin *self, const link_end *link, int vc);
bool is_free(const twin *self, const link_end *link, int vc);
void set_owned(const twin *self, link_end *link, int vc, bool owned);
int policy_rank(const twin *self, int64_t account, int class, int now);
void charge(const twin *self, int64_t *account, int class, int now);
void inject(twin *self, int node);

/* routes.c */
void find_ways(const twin *self, const router *at, int side, int vc, input_vc *in);

/* allocators.c */
int draw(const allocator *self, int step, uint32_t which, int count);
void allocate(allocator *self, int step, request *requests, int count);

/* router.c */
void take_step(twin *self, router *at);

/* switch.c */
int rank_of(const twin *self, const input_vc *in);
bool has_flit(const twin *self, const input_vc *in);
void choose_flits(const twin *self, router *at);
void confirm_flits(const twin *self, router *at);

#endif
