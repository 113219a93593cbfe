/* Synthetic traffic for a network: which packets each node creates, and when. A source draws its packets one at a
 * time, in the order of their creation, so a backlog of any length takes no memory. */
#ifndef WEFT_NOC_TRAFFIC_TRAFFIC_H
#define WEFT_NOC_TRAFFIC_TRAFFIC_H

#include <weft/weft.h>

/* The creation time of a packet that never comes. */
#define TRAFFIC_NEVER ((weft_cycles)1 << 50)
#define TRAFFIC_CYCLE_LIMIT UINT64_C(100000000000000)

enum { TRAFFIC_CLASS_LIMIT = 8, TRAFFIC_FLIT_LIMIT = 65535, TRAFFIC_DIGIT_LIMIT = 16 };

#define TRAFFIC_PATTERNS                                                                                               \
    "none|uniform|transpose|antitranspose|bitcomp|bitrev|shuffle|butterfly|tornado|neighbor|hotspot|"                  \
    "permutation|diagonal|asymmetric|all_to_all|table|trace"

typedef enum traffic_pattern {
    TRAFFIC_NONE,
    TRAFFIC_UNIFORM,
    TRAFFIC_TRANSPOSE,
    TRAFFIC_ANTITRANSPOSE,
    TRAFFIC_BITCOMP,
    TRAFFIC_BITREV,
    TRAFFIC_SHUFFLE,
    TRAFFIC_BUTTERFLY,
    TRAFFIC_TORNADO,
    TRAFFIC_NEIGHBOR,
    TRAFFIC_HOTSPOT,
    TRAFFIC_PERMUTATION,
    TRAFFIC_DIAGONAL,
    TRAFFIC_ASYMMETRIC,
    TRAFFIC_ALL_TO_ALL,
    TRAFFIC_TABLE,
    TRAFFIC_TRACE,
} traffic_pattern;

typedef struct traffic_hotspot {
    uint64_t node;
    double weight;
} traffic_hotspot;

enum { TRAFFIC_KIND_LIMIT = 127 };

/* A count of 0 VCs leaves them to the class, and one of 0 subnets allows all. */
typedef struct traffic_kind {
    uint64_t flits;
    double weight;
    uint64_t class, reply_flits, first_vc, vcs, reply_first_vc, reply_vcs;
    uint64_t first_subnet, subnets, reply_first_subnet, reply_subnets;
} traffic_kind;

/* A pattern, with its load and its packets. */
typedef struct traffic_mix {
    uint32_t traffic;
    double load;
    uint64_t class, flits;
    double burst_on, burst_off;

    uint64_t flits_max;
    double gap_scale, on_scale, off_scale;
    double kind_total; /* the weight of the kinds of its class */
} traffic_mix;

typedef struct traffic_flow {
    uint64_t from, to;
    double load;
    uint64_t flits, class;
    bool periodic;
    double burst;
    weft_cycles start, stop, period;
    uint64_t number; /* its place among all flows, which picks its random stream */
    double chance;   /* of a packet in a cycle */
    bool varied;     /* its sizes are drawn as the pattern's are */
} traffic_flow;

typedef struct traffic_packet {
    weft_cycles created;
    uint32_t destination;
    uint16_t flits;
    uint8_t class;
    bool eager : 1;   /* it is created the moment that its source is free */
    uint8_t kind : 7; /* one more than its row of packet_kinds, or 0 */
} traffic_packet;

typedef struct traffic_record {
    traffic_packet packet;
    uint32_t source, row;
} traffic_record;

typedef struct traffic_listed {
    weft_cycles cycle;
    uint64_t from, to, flits, class;
} traffic_listed;

/* A row of a trace with dependencies. While the run goes on, only its source changes it. */
typedef struct traffic_task {
    traffic_packet packet;
    uint32_t source, line;
    uint32_t waits;      /* for so many more packets */
    uint32_t first_heir; /* in `heirs`, of the tasks that wait for it */
    weft_cycles delay;   /* from the last of those arrivals to its creation, at the least */
} traffic_task;

/* A source's tasks that wait no more, as a heap. */
typedef struct traffic_agenda {
    uint32_t *tasks, count;
} traffic_agenda;

/* The nodes form a grid, with `terminals` of them at each place. Unless `digits` is 0, it stands for one of so many
 * dimensions. */
typedef struct traffic_shape {
    uint32_t width, height, terminals;
    uint32_t digits, radices[TRAFFIC_DIGIT_LIMIT];
} traffic_shape;

typedef struct traffic_plan {
    /* Parameters. */
    uint32_t traffic;
    double load, hotspot_share, burst_on, burst_off;
    uint64_t packet_flits, packet_flits_max, packet_class, rounds, batch, outstanding, trace_packets;
    bool self_traffic, shared_draws;
    weft_table hotspots, flows, packet_kinds, patterns, packets;
    const char *flow_file, *trace, *partners;

    /* Set by the network. */
    traffic_shape shape;
    uint64_t flit_bits;
    weft_cycles last_cycle; /* that a packet may name */

    uint32_t nodes;

    weft_instance *instance;
    uint32_t classes;  /* one more than the highest in use */
    bool endless;      /* some packets come at a rate, without end */
    bool closed;       /* some wait for the arrival of others */
    bool confined;     /* some keep to the VCs of their kind */
    bool all_answered; /* every request gets a reply */
    double hotspot_total;
    traffic_mix *mixes; /* the main pattern, if there is one, and then `patterns` */
    uint32_t *permutation;
    traffic_flow *all_flows; /* by source */
    traffic_record *records; /* by source, then time */
    traffic_task *tasks;     /* in place of the records: in the order of the file, with one more at the end */
    uint32_t *heirs;
    uint32_t *agendas, *first_task; /* the tasks by source, and where each source's begin */
    size_t mix_count, flow_count, record_count, task_count;
} traffic_plan;

typedef struct traffic_stream {
    weft_random random;
    weft_cycles due;
    uint64_t position; /* packets drawn, the end of a burst, or for a random flow the cycles that it has been on */
    const traffic_mix *mix;
    const traffic_flow *flow;
} traffic_stream;

typedef struct traffic_source {
    traffic_packet next;
    traffic_stream pattern;
    uint32_t node, partner, classes, stream_count;
    traffic_stream *streams; /* the other patterns, and the flows */
    const traffic_flow *flows, *flows_end;
    const traffic_record *record, *records_end;
} traffic_source;

extern const weft_param traffic_hotspot_columns[], traffic_flow_columns[], traffic_kind_columns[],
    traffic_mix_columns[], traffic_packet_columns[];

/* Checks the parameters against the grid, and reads the files. */
bool traffic_prepare(traffic_plan *plan, weft_instance *instance);
void traffic_release(traffic_plan *plan);
bool traffic_is_idle(const traffic_plan *plan);

/* Starts the packets of `node` whose classes are in the bit set `classes`, and draws the first. */
bool traffic_open(const traffic_plan *plan, traffic_source *source, uint32_t node, uint32_t classes);
/* Replaces `source->next`. An eager packet gets the time `free_at`. */
void traffic_draw(const traffic_plan *plan, traffic_source *source, weft_cycles free_at);

bool traffic_uses(const traffic_plan *plan, traffic_pattern pattern);

static inline const traffic_kind *traffic_kind_of(const traffic_plan *plan, uint32_t kind)
{
    return kind ? (const traffic_kind *)plan->packet_kinds.rows + kind - 1 : NULL;
}

/* tasks.c: a source's part of a trace with dependencies. */
void traffic_open_agenda(const traffic_plan *plan, traffic_agenda *agenda, uint32_t node);
/* One of the packets that the task waits for has arrived. Returns when it is created, or TRAFFIC_NEVER. */
weft_cycles traffic_release_task(const traffic_plan *plan, traffic_agenda *agenda, uint32_t task, weft_cycles arrival);
/* Removes the first, and returns its number. */
uint32_t traffic_take_task(const traffic_plan *plan, traffic_agenda *agenda);

static inline const traffic_task *traffic_first_task(const traffic_plan *plan, const traffic_agenda *agenda)
{
    return agenda->count ? &plan->tasks[agenda->tasks[0]] : NULL;
}

#endif
