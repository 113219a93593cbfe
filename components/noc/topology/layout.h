/* The settings that shape a network, and the ways of wiring it. */
#ifndef WEFT_NOC_TOPOLOGY_LAYOUT_H
#define WEFT_NOC_TOPOLOGY_LAYOUT_H

#include "components/noc/traffic/traffic.h"

#include <weft/network_policy.h>

struct noc_network;

#define NOC_TOPOLOGIES "mesh|torus|graph|flattened_butterfly|butterfly|fat_tree|dragonfly"

/* After those of weft_shape. */
enum { NOC_FLATTENED_BUTTERFLY = WEFT_GRAPH + 1, NOC_BUTTERFLY, NOC_FAT_TREE, NOC_DRAGONFLY };
enum { NOC_DIMENSION_LIMIT = TRAFFIC_DIGIT_LIMIT };

typedef struct noc_link_row {
    uint64_t from, to;
    weft_cycles delay, back_delay;
    uint64_t phits;
    bool one_way;
} noc_link_row;

/* The routers by which a node's packets enter the network, and by which those for it leave. */
typedef struct noc_seat {
    uint32_t source, sink;
} noc_seat;

enum { NOC_HAS_SOURCES = 1, NOC_HAS_SINKS = 2 };

typedef struct noc_layout {
    /* Parameters. */
    const char *side_list, *node_list;
    uint64_t tile_width, radix, levels, group_routers, global_links, chiplet_width, chiplet_height, chiplet_phits;
    weft_cycles global_delay, chiplet_delay;
    bool edge_links, scaled_links;
    weft_table failed_links;

    /* A grid's. Router numbers count along the first dimension first. */
    uint32_t dimensions, sides[NOC_DIMENSION_LIMIT], strides[NOC_DIMENSION_LIMIT];
    uint8_t first_ports[NOC_DIMENSION_LIMIT];
    bool plain;  /* a whole mesh or torus of two dimensions, and nothing more */
    bool narrow; /* some links take more phits than the routers do */

    /* NULL where terminal t of router r is node r * terminals + t. */
    noc_seat *seats; /* by node */
    uint32_t *nodes; /* by router, then terminal: the node of the source there, or the number of nodes */
    uint8_t *roles;  /* by router */
} noc_layout;

/* What differs between topologies. `size` sets the width, the height, the link ports and, if it is not that of the
 * terminals, the number of nodes. `wire` joins the routers and seats the nodes. */
typedef struct noc_builder {
    bool (*size)(struct noc_network *network);
    bool (*wire)(struct noc_network *network);
} noc_builder;

extern const noc_builder noc_grid_builder, noc_graph_builder, noc_tree_builder, noc_dragonfly_builder;

/* topology.c. `link` gives the ends, and 0 for a back delay or phits takes the usual. */
void noc_join(struct noc_network *network, noc_link_row link, uint32_t from_port, uint32_t to_port);
bool noc_open_seats(struct noc_network *network);
void noc_seat_node(struct noc_network *network, uint32_t node, noc_seat seat, uint32_t terminal);
/* Steps through numbers that spaces separate. Returns false at the end of the text, or at anything else. */
bool noc_next_number(const char **text, uint64_t *number);

#endif
