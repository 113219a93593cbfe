/* Checks the traffic's parameters, and gathers its flows and its trace. */
#include "components/noc/traffic/sheet.h"
#include "components/noc/traffic/traffic.h"

#include <stdlib.h>

const weft_param traffic_hotspot_columns[] = {
    WEFT_PARAM(COUNT, traffic_hotspot, node, NULL, "the node"),
    WEFT_PARAM(REAL, traffic_hotspot, weight, "1", "its part of the hot traffic, relative to the others'"),
    {0},
};

const weft_param traffic_flow_columns[] = {
    WEFT_PARAM(COUNT, traffic_flow, from, NULL, "the source node"),
    WEFT_PARAM(COUNT, traffic_flow, to, NULL, "the destination node"),
    WEFT_PARAM(REAL, traffic_flow, load, NULL, "flits a cycle, while it is on"),
    WEFT_PARAM(COUNT, traffic_flow, flits, "0", "flits a packet; 0 takes packet_flits", .most = TRAFFIC_FLIT_LIMIT),
    WEFT_PARAM(COUNT, traffic_flow, class, "0", "its class; 0 is best effort", .most = TRAFFIC_CLASS_LIMIT - 1),
    WEFT_PARAM(FLAG, traffic_flow, periodic, "off", "spaces the packets evenly, and not at random"),
    WEFT_PARAM(REAL, traffic_flow, burst, "1", "multiplies the chance of a packet in the cycle after one"),
    WEFT_PARAM(CYCLES, traffic_flow, start, "0", "when it goes on", .most = TRAFFIC_CYCLE_LIMIT),
    WEFT_PARAM(CYCLES, traffic_flow, stop, "0", "when it goes off; 0 for never", .most = TRAFFIC_CYCLE_LIMIT),
    WEFT_PARAM(CYCLES, traffic_flow, period, "0", "repeats start and stop; 0 for once", .most = TRAFFIC_CYCLE_LIMIT),
    {0},
};

/* Makes room for one more item. The capacity is the power of two at or above `count`. */
static void *grown(const traffic_plan *plan, void *items, size_t count, size_t size)
{
    if (count & (count - 1))
        return items;
    void *larger = realloc(items, (count ? 2 * count : 1) * size);
    if (!larger)
        weft_fail(plan->instance, NULL, "the traffic does not fit in the host's memory; shorten it");
    return larger;
}

static void note_class(traffic_plan *plan, uint64_t class)
{
    if (class >= plan->classes)
        plan->classes = (uint32_t)(class + 1);
}

static const char *flaw_of(const traffic_plan *plan, const traffic_flow *flow)
{
    if (flow->from >= plan->nodes || flow->to >= plan->nodes)
        return "names a node that the network does not have; they are numbered from 0";
    if (!(flow->load >= 0 && flow->load <= (double)flow->flits))
        return "has a load below 0 or above one packet a cycle; give it in flits a cycle";
    if (!(flow->burst >= 0))
        return "has a burst below 0; 1 leaves its rate as it is";
    if (flow->stop && flow->stop <= flow->start)
        return "stops before it starts; raise its stop, or give 0 for never";
    if (flow->period && (flow->stop > flow->period || flow->start >= flow->period))
        return "does not fit its period; keep start and stop within it";
    return NULL;
}

/* `line` is 0 for a flow of the platform file. */
static bool add_flow(traffic_plan *plan, traffic_flow flow, uint32_t line)
{
    flow.number = plan->flow_count;
    flow.flits = flow.flits ? flow.flits : plan->packet_flits;
    const char *flaw = flaw_of(plan, &flow);
    if (flaw && line)
        return weft_fail_in(plan->instance, plan->flow_file, line, "this flow %s", flaw);
    if (flaw)
        return weft_fail(plan->instance, "flows", "the flow from %ju to %ju %s", (uintmax_t)flow.from,
                         (uintmax_t)flow.to, flaw);
    traffic_flow *flows = grown(plan, plan->all_flows, plan->flow_count, sizeof flow);
    if (!flows)
        return false;
    plan->all_flows = flows;
    flows[plan->flow_count++] = flow;
    note_class(plan, flow.class);
    return true;
}

static bool add_flow_row(void *context, const double *values, uint32_t line)
{
    const traffic_flow flow = {
        .from = (uint64_t)values[0],
        .to = (uint64_t)values[1],
        .load = values[2],
        .flits = (uint64_t)values[3],
        .class = (uint64_t)values[4],
        .periodic = values[5] > 0,
        .burst = values[6],
        .start = (weft_cycles)values[7],
        .stop = (weft_cycles)values[8],
        .period = (weft_cycles)values[9],
    };
    return add_flow(context, flow, line);
}

static bool add_trace_row(void *context, const double *values, uint32_t line)
{
    traffic_plan *plan = context;
    if (values[3] < 1)
        return weft_fail_in(plan->instance, plan->trace, line, "this packet has 0 flits; give it 1 or more");
    traffic_record *records = grown(plan, plan->records, plan->record_count, sizeof *records);
    if (!records)
        return false;
    plan->records = records;
    records[plan->record_count++] = (traffic_record){
        .packet = {(weft_cycles)values[0], (uint32_t)values[2], (uint16_t)values[3], (uint8_t)values[4], false},
        .source = (uint32_t)values[1],
        .line = line,
    };
    note_class(plan, (uint64_t)values[4]);
    return true;
}

static bool read_files(traffic_plan *plan)
{
    const double cycles = (double)TRAFFIC_CYCLE_LIMIT;
    const sheet_column from = {"from|source|src", true, true, 0, plan->nodes - 1};
    const sheet_column to = {"to|destination|dst|dest", true, true, 0, plan->nodes - 1};
    const sheet_column flits = {"flits|size|length|packetflits|packetsize", false, true, (double)plan->packet_flits,
                                TRAFFIC_FLIT_LIMIT};
    const sheet_column class = {"class|priority", false, true, 0, TRAFFIC_CLASS_LIMIT - 1};
    const sheet_column flow_columns[] = {
        from,
        to,
        {"load", true, false, 0, TRAFFIC_FLIT_LIMIT},
        flits,
        class,
        {"periodic", false, true, 0, 1},
        {"burst", false, false, 1, cycles},
        {"start", false, true, 0, cycles},
        {"stop", false, true, 0, cycles},
        {"period", false, true, 0, cycles},
        {0},
    };
    const sheet_column trace_columns[] = {
        {"cycle|cycles|time|timecycles|timestamp", true, true, 0, cycles}, from, to, flits, class, {0},
    };
    const sheet flows = {plan->instance, "flow_file", plan->flow_file, flow_columns, plan, add_flow_row};
    const sheet trace = {plan->instance, "trace", plan->trace, trace_columns, plan, add_trace_row};
    return (!*plan->flow_file || sheet_read(&flows)) && (!*plan->trace || sheet_read(&trace));
}

static int order(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

static int compare_flows(const void *left, const void *right)
{
    const traffic_flow *a = left, *b = right;
    return a->from != b->from ? order(a->from, b->from) : order(a->number, b->number);
}

static int compare_records(const void *left, const void *right)
{
    const traffic_record *a = left, *b = right;
    if (a->source != b->source)
        return order(a->source, b->source);
    return a->packet.created != b->packet.created ? order(a->packet.created, b->packet.created)
                                                  : order(a->line, b->line);
}

static bool prepare_pattern(traffic_plan *plan)
{
    if (plan->packet_flits_max && plan->packet_flits_max < plan->packet_flits)
        return weft_fail(plan->instance, "packet_flits_max",
                         "packet_flits_max is below packet_flits; raise it, or give 0 for packets of one size");
    if (plan->traffic == TRAFFIC_NONE || plan->traffic > TRAFFIC_ALL_TO_ALL)
        return true;
    note_class(plan, plan->packet_class);
    if (plan->traffic == TRAFFIC_ALL_TO_ALL)
        return true;
    const uint64_t longest = plan->packet_flits_max ? plan->packet_flits_max : plan->packet_flits;
    const double mean = (double)(plan->packet_flits + longest) / 2;
    if (!(plan->load >= 0 && plan->load <= mean))
        return weft_fail(plan->instance, "load",
                         "load is %g, but a node makes at most one packet a cycle; give 0 to %g flits a node a cycle",
                         plan->load, mean);
    plan->gap_scale = traffic_gap_scale(plan->load / mean);
    plan->endless = true;
    return traffic_check_pattern(plan);
}

bool traffic_prepare(traffic_plan *plan, weft_instance *instance, uint32_t width, uint32_t height, uint32_t terminals)
{
    plan->instance = instance;
    plan->width = width;
    plan->height = height;
    plan->terminals = terminals;
    plan->nodes = width * height * terminals;
    plan->classes = 1;
    if (!prepare_pattern(plan))
        return false;
    const traffic_flow *flows = plan->flows.rows;
    for (size_t i = 0; i < plan->flows.count; i++)
        if (!add_flow(plan, flows[i], 0))
            return false;
    if (!read_files(plan))
        return false;
    if (plan->traffic == TRAFFIC_TABLE && !plan->flow_count)
        return weft_fail(instance, "traffic", "table traffic has no flows; list them in flows, or name a flow_file");
    if (plan->traffic == TRAFFIC_TRACE && !*plan->trace)
        return weft_fail(instance, "traffic", "trace traffic has no file; name one in trace");
    if (*plan->trace && !plan->record_count)
        weft_warn(instance, "%s has a header, but no packets", plan->trace);
    if (plan->flow_count)
        qsort(plan->all_flows, plan->flow_count, sizeof *plan->all_flows, compare_flows);
    if (plan->record_count)
        qsort(plan->records, plan->record_count, sizeof *plan->records, compare_records);
    plan->endless |= plan->flow_count != 0;
    return true;
}

void traffic_release(traffic_plan *plan)
{
    free(plan->all_flows);
    free(plan->records);
}

bool traffic_is_idle(const traffic_plan *plan)
{
    return plan->traffic == TRAFFIC_NONE && !plan->flow_count && !plan->record_count;
}
