/* Synthetic traffic for a network: which packets each node creates, and when. A source draws its packets one at a
 * time, in the order of their creation, so a backlog of any length takes no memory. */
#ifndef WEFT_NOC_TRAFFIC_TRAFFIC_H
#define WEFT_NOC_TRAFFIC_TRAFFIC_H

#include <weft/weft.h>

/* The creation time of a packet that never comes. */
#define TRAFFIC_NEVER ((weft_cycles)1 << 50)
#define TRAFFIC_CYCLE_LIMIT UINT64_C(100000000000000)

enum { TRAFFIC_CLASS_LIMIT = 8, TRAFFIC_FLIT_LIMIT = 65535 };

#define TRAFFIC_PATTERNS                                                                                               \
    "none|uniform|transpose|antitranspose|bitcomp|bitrev|shuffle|butterfly|tornado|neighbor|hotspot|all_to_all|table|" \
    "trace"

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
    TRAFFIC_ALL_TO_ALL,
    TRAFFIC_TABLE,
    TRAFFIC_TRACE,
} traffic_pattern;

typedef struct traffic_hotspot {
    uint64_t node;
    double weight;
} traffic_hotspot;

typedef struct traffic_flow {
    uint64_t from, to;
    double load;
    uint64_t flits, class;
    bool periodic;
    double burst;
    weft_cycles start, stop, period;
    uint64_t number; /* its place among all flows, which picks its random stream */
} traffic_flow;

typedef struct traffic_packet {
    weft_cycles created;
    uint32_t destination;
    uint16_t flits;
    uint8_t class;
    bool eager; /* it is created the moment that its source is free */
} traffic_packet;

typedef struct traffic_record {
    traffic_packet packet;
    uint32_t source, line;
} traffic_record;

typedef struct traffic_plan {
    /* Parameters. */
    uint32_t traffic;
    double load, hotspot_share;
    uint64_t packet_flits, packet_flits_max, packet_class, rounds;
    bool self_traffic;
    weft_table hotspots, flows;
    const char *flow_file, *trace;

    /* The nodes form a grid, with `terminals` of them at each place. */
    uint32_t width, height, terminals, nodes;

    weft_instance *instance;
    uint32_t classes; /* one more than the highest in use */
    bool endless;     /* some packets come at a rate, without end */
    double gap_scale, hotspot_total;
    traffic_flow *all_flows; /* by source */
    traffic_record *records; /* by source, then time */
    size_t flow_count, record_count;
} traffic_plan;

typedef struct traffic_stream {
    weft_random random;
    weft_cycles due;
    uint64_t position; /* packets drawn, or for a random flow the cycles that it has been on */
    const traffic_flow *flow;
} traffic_stream;

typedef struct traffic_source {
    traffic_packet next;
    traffic_stream pattern;
    uint32_t node, partner, classes, flow_count;
    traffic_stream *flows;
    const traffic_record *record, *records_end;
} traffic_source;

extern const weft_param traffic_hotspot_columns[], traffic_flow_columns[];

/* Checks the parameters against the grid, and reads the files. */
bool traffic_prepare(traffic_plan *plan, weft_instance *instance, uint32_t width, uint32_t height, uint32_t terminals);
void traffic_release(traffic_plan *plan);
bool traffic_is_idle(const traffic_plan *plan);

/* Starts the packets of `node` whose classes are in the bit set `classes`, and draws the first. */
bool traffic_open(const traffic_plan *plan, traffic_source *source, uint32_t node, uint32_t classes);
/* Replaces `source->next`. An eager packet gets the time `free_at`. */
void traffic_draw(const traffic_plan *plan, traffic_source *source, weft_cycles free_at);

/* Between the files of this folder. */
bool traffic_check_pattern(traffic_plan *plan);
uint32_t traffic_partner(const traffic_plan *plan, uint32_t node);
double traffic_gap_scale(double chance);

#endif
