/* When flows make their packets. */
#include "components/noc/traffic/parts.h"

/* The cycle in which a flow has been on for `position` cycles. */
static weft_cycles flow_cycle(const traffic_flow *flow, uint64_t position)
{
    const weft_cycles stop = flow->stop ? flow->stop : flow->period ? flow->period : TRAFFIC_NEVER;
    const weft_cycles length = stop - flow->start, turns = position / length;
    if (turns && (!flow->period || turns >= TRAFFIC_NEVER / flow->period))
        return TRAFFIC_NEVER;
    return turns * flow->period + flow->start + position % length;
}

void traffic_schedule_flow(traffic_stream *stream, bool first)
{
    const traffic_flow *flow = stream->flow;
    const double chance = flow->chance;
    if (flow->periodic) {
        const double position = (double)(stream->position++ * flow->flits) / flow->load + 1e-6;
        stream->due = position < (double)TRAFFIC_NEVER ? flow_cycle(flow, (uint64_t)position) : TRAFFIC_NEVER;
        return;
    }
    if (first)
        stream->position = draw_gap(&stream->random, traffic_gap_scale(chance));
    else if (weft_random_real(&stream->random) < chance * flow->burst)
        stream->position++;
    else
        stream->position += 2 + draw_gap(&stream->random, traffic_gap_scale(chance));
    stream->due = flow_cycle(flow, stream->position);
}

/* Returns the flow's chance of a packet in a cycle, and lowers `until` to when that may change. */
static double chance_at(const traffic_source *source, const traffic_flow *flow, weft_cycles cycle, weft_cycles *until)
{
    const weft_cycles phase = flow->period ? cycle % flow->period : cycle, base = cycle - phase;
    const weft_cycles turn = flow->period ? flow->period : TRAFFIC_NEVER, stop = flow->stop ? flow->stop : turn;
    if (!(source->classes >> flow->class & 1))
        return 0;
    *until = weft_min(*until, base + (phase < flow->start ? flow->start : phase < stop ? stop : turn));
    return phase >= flow->start && phase < stop ? flow->chance : 0;
}

/* The flow whose part of the sum of the chances holds `rest`, or NULL. */
static const traffic_flow *pick(const traffic_source *source, weft_cycles cycle, double rest, bool in_burst)
{
    weft_cycles until = 0;
    for (const traffic_flow *flow = source->flows; flow < source->flows_end; flow++)
        if ((rest -= chance_at(source, flow, cycle, &until) * (in_burst ? flow->burst : 1)) < 0)
            return flow;
    return NULL;
}

void traffic_schedule_flows(const traffic_source *source, traffic_stream *stream, bool first)
{
    weft_cycles cycle = first ? 0 : stream->due + 1;
    stream->flow = first ? NULL : pick(source, cycle++, weft_random_real(&stream->random), true);
    for (uint32_t tries = 0; !stream->flow && cycle < TRAFFIC_NEVER && tries < TRAFFIC_PATIENCE; tries++) {
        weft_cycles until = TRAFFIC_NEVER;
        double total = 0;
        for (const traffic_flow *flow = source->flows; flow < source->flows_end; flow++)
            total += chance_at(source, flow, cycle, &until);
        cycle = total > 0 ? weft_min(until, cycle + draw_gap(&stream->random, traffic_gap_scale(total))) : until;
        if (cycle < until)
            stream->flow = pick(source, cycle++, weft_random_real(&stream->random) * (total < 1 ? total : 1), false);
    }
    stream->due = stream->flow ? cycle - 1 : TRAFFIC_NEVER;
}
