/* Which of a network's settings its others leave without effect. */
#include "components/noc/arbitration.h"
#include "components/noc/network.h"

static void note_traffic(const traffic_plan *plan, weft_instance *instance)
{
    const bool patterned = plan->traffic != TRAFFIC_NONE && plan->traffic <= TRAFFIC_ALL_TO_ALL;
    if (!patterned)
        weft_ignore(instance, "load packet_flits_max packet_class burst_on burst_off",
                    "without a pattern; set traffic to one, such as uniform");
    if (!plan->mix_count)
        weft_ignore(instance, "self_traffic packet_kinds", "without a pattern; set traffic to one, such as uniform");
    if (!plan->mix_count && !plan->flow_count && !plan->record_count)
        weft_ignore(instance, "batch outstanding", "without a pattern or flows");
    if (!*plan->trace)
        weft_ignore(instance, "trace_packets", "without a trace");
    if (!plan->flow_count)
        weft_ignore(instance, "shared_draws", "without flows");
    if (!traffic_uses(plan, TRAFFIC_PERMUTATION))
        weft_ignore(instance, "partners", "unless traffic is permutation");
    if (traffic_is_idle(plan))
        weft_ignore(instance, "packet_flits", "without synthetic traffic; flit_bits sets the length of a message");
    if (plan->traffic == TRAFFIC_ALL_TO_ALL)
        weft_ignore(instance, "load self_traffic", "on all_to_all, which sends to the others as fast as it can");
    else
        weft_ignore(instance, "rounds", "unless traffic is all_to_all");
    if (!traffic_uses(plan, TRAFFIC_HOTSPOT))
        weft_ignore(instance, "hotspots hotspot_share", "unless traffic is hotspot");
    if (!plan->endless)
        weft_ignore(instance, "warmup measure drain", "without traffic at a rate; all else is measured whole");
}

static void note_layout(const noc_network *network)
{
    weft_instance *instance = network->instance;
    const noc_layout *layout = &network->layout;
    const bool tree = network->topology == NOC_BUTTERFLY || network->topology == NOC_FAT_TREE;
    if (network->topology == WEFT_GRAPH)
        weft_ignore(instance, "width height", "on a graph, whose links give its size");
    else
        weft_ignore(instance, "nodes", "unless topology is graph");
    if (network->topology != WEFT_GRAPH && (!layout->dimensions || *layout->side_list))
        weft_ignore(instance, "width height", "where sides, or the topology's own settings, give the size");
    if (!layout->dimensions)
        weft_ignore(instance, "sides tile_width edge_links scaled_links chiplet_width chiplet_height",
                    "unless the topology is a grid");
    if (!layout->dimensions || (!layout->chiplet_width && !layout->chiplet_height))
        weft_ignore(instance, "chiplet_delay chiplet_phits", "without chiplets; set chiplet_width or chiplet_height");
    if (tree || (network->topology == WEFT_GRAPH && layout->seats))
        weft_ignore(instance, "tiles", "where radix or nodes give the terminals");
    if (!tree)
        weft_ignore(instance, "radix levels", "unless topology is butterfly or fat_tree");
    if (network->topology != NOC_DRAGONFLY)
        weft_ignore(instance, "group_routers global_links global_delay", "unless topology is dragonfly");
    if (!network->timed || tree || network->topology == WEFT_GRAPH)
        weft_ignore(instance, "layer_vcs", "in the model untimed, or where routes have no phases");
}

void noc_note_idle_settings(const noc_network *network)
{
    weft_instance *instance = network->instance;
    note_traffic(&network->plan, instance);
    note_layout(network);
    if (!network->timed)
        weft_ignore(instance, "arbitration reserved_vcs guarantee drain trace_flits vectors",
                    "in the model untimed, whose packets never meet");
    if (!network->timed)
        weft_ignore(instance,
                    network->route_rows.count || !network->layout.plain || network->routing >= NOC_LEAST_DELAY ||
                            network->shortest_link != network->longest_link
                        ? "vcs"
                        : "vcs routing",
                    "on the timing of the model untimed, where a packet is alone on a shortest path");
    if (!network->timed)
        weft_ignore(instance,
                    "pipelined vc_allocator vc_arbiter vc_iterations switch_allocator switch_arbiter switch_iterations "
                    "hold_switch input_speedup output_speedup internal_speedup "
                    "output_buffer wait_for_tail_credit vc_needs_credit "
                    "prefer_empty_vcs keep_vc source_vc subnets selection ranking class_queues general",
                    "in the model untimed, whose packets never meet");
    if (!network->timed && network->plan.confined)
        weft_warn(instance,
                  "the VCs and subnets of packet_kinds have no effect in the model untimed, whose packets never meet");
    if (!network->routing_policy && (network->routing < NOC_ODD_EVEN || network->routing > NOC_NEGATIVE_FIRST))
        weft_ignore(instance, "selection", "unless routing is a turn model");
    if (network->subnets == 1 || !network->timed)
        weft_ignore(instance, "subnet_choice", "without subnets");
    if (network->plan.classes == 1)
        weft_ignore(instance, "class_queues", "while every packet is of class 0");
    if (network->arbitration != NOC_GUARANTEED)
        weft_ignore(instance, "guarantee", "unless arbitration is guaranteed");
    if (network->arbitration == NOC_ROUND_ROBIN && !network->arbitration_policy)
        weft_ignore(instance, "reserved_vcs", "under round_robin, where all classes share the VCs");
    else if (network->plan.classes == 1 && !network->arbitration_policy)
        weft_ignore(instance, "arbitration reserved_vcs guarantee", "while every packet is of class 0");
    if (!network->interface_count)
        weft_ignore(instance, "header_bits", "without an interface that sends messages");
}
