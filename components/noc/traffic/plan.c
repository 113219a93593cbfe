/* Checks the traffic's parameters, and gathers its flows. */
#include "components/noc/traffic/parts.h"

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

static const char *flaw_of(const traffic_plan *plan, const traffic_flow *flow)
{
    if (flow->from >= plan->nodes || flow->to >= plan->nodes)
        return "names a node that the network does not have; they are numbered from 0";
    if (!(flow->load >= 0 && flow->chance <= 1))
        return "has a load below 0 or above one packet a cycle; give it in flits a cycle";
    if (flow->periodic && plan->shared_draws)
        return "is periodic, and so has no draw to share; switch off periodic or shared_draws";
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
    flow.varied = !flow.flits && plan->shared_draws && plan->packet_flits_max;
    flow.flits = flow.flits ? flow.flits : plan->packet_flits;
    flow.chance = flow.load / (flow.varied ? (double)(flow.flits + plan->packet_flits_max) / 2 : (double)flow.flits);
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

static bool read_flows(traffic_plan *plan)
{
    const double cycles = (double)TRAFFIC_CYCLE_LIMIT;
    const sheet_column flow_columns[] = {
        traffic_from_column(plan),
        traffic_to_column(plan),
        {"load", true, false, 0, TRAFFIC_FLIT_LIMIT, SHEET_PLAIN},
        traffic_flits_column(plan),
        traffic_class_column(),
        {"periodic", false, true, 0, 1, SHEET_PLAIN},
        {"burst", false, false, 1, cycles, SHEET_PLAIN},
        {"start", false, true, 0, cycles, SHEET_PLAIN},
        {"stop", false, true, 0, cycles, SHEET_PLAIN},
        {"period", false, true, 0, cycles, SHEET_PLAIN},
        {0},
    };
    const sheet flows = {plan->instance, "flow_file", plan->flow_file, flow_columns, plan, add_flow_row, NULL};
    return !*plan->flow_file || sheet_read(&flows);
}

static int compare_flows(const void *left, const void *right)
{
    const traffic_flow *a = left, *b = right;
    return a->from != b->from ? order(a->from, b->from) : order(a->number, b->number);
}

bool traffic_prepare(traffic_plan *plan, weft_instance *instance)
{
    plan->instance = instance;
    plan->nodes = plan->shape.width * plan->shape.height * plan->shape.terminals;
    plan->classes = 1;
    if (!traffic_prepare_mixes(plan))
        return false;
    const traffic_flow *flows = plan->flows.rows;
    for (size_t i = 0; i < plan->flows.count; i++)
        if (!add_flow(plan, flows[i], 0))
            return false;
    if (!read_flows(plan) || !traffic_read_trace(plan))
        return false;
    if (plan->traffic == TRAFFIC_TABLE && !plan->flow_count)
        return weft_fail(instance, "traffic", "table traffic has no flows; list them in flows, or name a flow_file");
    if (plan->traffic == TRAFFIC_TRACE && !*plan->trace && !plan->packets.count)
        return weft_fail(instance, "traffic", "trace traffic has no file; name one in trace");
    if (*plan->trace && !plan->record_count && !plan->task_count)
        weft_warn(instance, "%s has a header, but no packets", plan->trace);
    if (plan->flow_count)
        qsort(plan->all_flows, plan->flow_count, sizeof *plan->all_flows, compare_flows);
    plan->endless = (plan->endless || plan->flow_count) && !plan->batch;
    plan->closed |= plan->batch || plan->outstanding || plan->task_count;
    plan->all_answered &= !plan->flow_count && !plan->record_count;
    return true;
}

void traffic_release(traffic_plan *plan)
{
    free(plan->all_flows);
    free(plan->records);
    free(plan->tasks);
}

bool traffic_is_idle(const traffic_plan *plan)
{
    return !plan->mix_count && !plan->flow_count && !plan->record_count && !plan->task_count;
}
