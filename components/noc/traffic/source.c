/* Draws a node's packets: its pattern, its flows and its part of the trace, merged by time. */
#include "components/noc/traffic/traffic.h"

#include <string.h>

/* log((1 + s) / (1 - s)) for |s| below 0.18, to 11 digits. */
static inline double log_of_ratio(double s)
{
    const double q = s * s, r = q * q;
    return s * ((2 + q * (2.0 / 3)) + r * ((2.0 / 5 + q * (2.0 / 7)) + r * (2.0 / 9 + q * (2.0 / 11))));
}

/* The C library's logarithm may round differently from one host to the next. */
static inline double logarithm(double value)
{
    const uint64_t one = UINT64_C(0x3ff0000000000000), root_of_half = UINT64_C(0x3fe6a09e667f3bcd);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits += one - root_of_half;
    const int64_t exponent = (int64_t)(bits >> 52) - 1023;
    bits = (bits & ((UINT64_C(1) << 52) - 1)) + root_of_half;
    memcpy(&value, &bits, sizeof bits);
    return (double)exponent * 0.6931471805599453 + log_of_ratio((value - 1) / (value + 1));
}

double traffic_gap_scale(double chance)
{
    if (chance >= 1)
        return 0;
    if (chance < 1e-30)
        return -1e30;
    return 1 / (chance < 0.25 ? log_of_ratio(-chance / (2 - chance)) : logarithm(1 - chance));
}

/* The cycles without a packet before the next one, as if a coin were tossed in each. */
static inline weft_cycles draw_gap(weft_random *random, double scale)
{
    const double gap = logarithm(1 - weft_random_real(random)) * scale;
    return gap < (double)TRAFFIC_NEVER ? (weft_cycles)(int64_t)gap : TRAFFIC_NEVER;
}

/* The cycle in which a flow has been on for `position` cycles. */
static weft_cycles flow_cycle(const traffic_flow *flow, uint64_t position)
{
    const weft_cycles stop = flow->stop ? flow->stop : flow->period ? flow->period : TRAFFIC_NEVER;
    const weft_cycles length = stop - flow->start, turns = position / length;
    if (turns && (!flow->period || turns >= TRAFFIC_NEVER / flow->period))
        return TRAFFIC_NEVER;
    return turns * flow->period + flow->start + position % length;
}

static void schedule_flow(traffic_stream *stream, bool first)
{
    const traffic_flow *flow = stream->flow;
    const double chance = flow->load / (double)flow->flits;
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

static inline uint32_t draw_any_node(const traffic_plan *plan, traffic_source *source)
{
    if (plan->self_traffic)
        return weft_random_below(&source->pattern.random, plan->nodes);
    const uint32_t other = weft_random_below(&source->pattern.random, plan->nodes - 1);
    return other + (other >= source->node);
}

static uint32_t draw_hotspot(const traffic_plan *plan, traffic_source *source)
{
    if (weft_random_real(&source->pattern.random) >= plan->hotspot_share)
        return draw_any_node(plan, source);
    uint32_t node = source->partner;
    const traffic_hotspot *spots = plan->hotspots.rows;
    double rest = weft_random_real(&source->pattern.random) * plan->hotspot_total;
    for (size_t i = 0; i < plan->hotspots.count && rest >= 0; i++) {
        node = (uint32_t)spots[i].node;
        rest -= spots[i].weight;
    }
    return node == source->node && !plan->self_traffic ? draw_any_node(plan, source) : node;
}

static inline void draw_pattern(const traffic_plan *plan, traffic_source *source, weft_cycles free_at)
{
    traffic_stream *stream = &source->pattern;
    traffic_packet packet = {stream->due, source->partner, (uint16_t)plan->packet_flits, (uint8_t)plan->packet_class,
                             false};
    if (plan->packet_flits_max > plan->packet_flits)
        packet.flits +=
            (uint16_t)weft_random_below(&stream->random, (uint32_t)(plan->packet_flits_max - plan->packet_flits + 1));
    if (plan->traffic == TRAFFIC_ALL_TO_ALL) {
        do
            source->partner = source->partner + 1 == plan->nodes ? 0 : source->partner + 1;
        while (source->partner == source->node);
        packet.destination = source->partner;
        packet.created = free_at;
        packet.eager = true;
        stream->due = ++stream->position == plan->rounds * (plan->nodes - 1) ? TRAFFIC_NEVER : free_at;
    } else {
        if (plan->traffic == TRAFFIC_UNIFORM)
            packet.destination = draw_any_node(plan, source);
        else if (plan->traffic == TRAFFIC_HOTSPOT)
            packet.destination = draw_hotspot(plan, source);
        stream->due += 1 + draw_gap(&stream->random, plan->gap_scale);
    }
    source->next = packet;
}

/* Draws from a flow or the trace, if one of them comes before the pattern. */
static bool draw_listed(traffic_source *source)
{
    traffic_stream *first = &source->pattern;
    for (uint32_t i = 0; i < source->flow_count; i++)
        if (source->flows[i].due < first->due)
            first = &source->flows[i];
    while (source->record != source->records_end && !(source->classes >> source->record->packet.class & 1))
        source->record++;
    if (source->record != source->records_end && source->record->packet.created < first->due) {
        source->next = source->record++->packet;
        return true;
    }
    const traffic_flow *flow = first->flow;
    if (!flow || first->due >= TRAFFIC_NEVER)
        return false;
    source->next = (traffic_packet){first->due, (uint32_t)flow->to, (uint16_t)flow->flits, (uint8_t)flow->class, false};
    schedule_flow(first, false);
    return true;
}

void traffic_draw(const traffic_plan *plan, traffic_source *source, weft_cycles free_at)
{
    if ((source->flow_count || source->record != source->records_end) && draw_listed(source))
        return;
    if (source->pattern.due < TRAFFIC_NEVER)
        draw_pattern(plan, source, free_at);
    else
        source->next = (traffic_packet){.created = TRAFFIC_NEVER};
}

static void open_pattern(const traffic_plan *plan, traffic_source *source)
{
    traffic_stream *stream = &source->pattern;
    *stream = (traffic_stream){.random = weft_random_stream(plan->instance, source->node), .due = TRAFFIC_NEVER};
    if (plan->traffic == TRAFFIC_NONE || plan->traffic > TRAFFIC_ALL_TO_ALL ||
        !(source->classes >> plan->packet_class & 1))
        return;
    if (plan->traffic == TRAFFIC_ALL_TO_ALL) {
        source->partner = source->node;
        if (plan->nodes > 1 && plan->rounds)
            stream->due = 0;
        return;
    }
    source->partner = traffic_partner(plan, source->node);
    const bool scatters = plan->traffic == TRAFFIC_UNIFORM || plan->traffic == TRAFFIC_HOTSPOT;
    const bool lonely = scatters ? plan->nodes == 1 : source->partner == source->node;
    if (plan->load > 0 && (plan->self_traffic || !lonely))
        stream->due = draw_gap(&stream->random, plan->gap_scale);
}

static uint64_t flow_source(const traffic_plan *plan, size_t index)
{
    return plan->all_flows[index].from;
}

static uint64_t record_source(const traffic_plan *plan, size_t index)
{
    return plan->records[index].source;
}

/* The first of `count` entries whose source is `node` or later. */
static size_t first_from(const traffic_plan *plan, size_t count, uint64_t (*source_of)(const traffic_plan *, size_t),
                         uint32_t node)
{
    size_t low = 0;
    while (low < count) {
        const size_t middle = (low + count) / 2;
        if (source_of(plan, middle) < node)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

static bool open_flows(const traffic_plan *plan, traffic_source *source)
{
    const size_t first = first_from(plan, plan->flow_count, flow_source, source->node);
    const size_t end = first_from(plan, plan->flow_count, flow_source, source->node + 1);
    if (first == end)
        return true;
    source->flows = weft_alloc(plan->instance, end - first, sizeof *source->flows);
    if (!source->flows)
        return false;
    for (const traffic_flow *flow = plan->all_flows + first; flow < plan->all_flows + end; flow++) {
        if (!(source->classes >> flow->class & 1) || flow->load <= 0)
            continue;
        traffic_stream *stream = &source->flows[source->flow_count++];
        stream->random = weft_random_stream(plan->instance, plan->nodes + flow->number);
        stream->flow = flow;
        schedule_flow(stream, true);
    }
    return true;
}

bool traffic_open(const traffic_plan *plan, traffic_source *source, uint32_t node, uint32_t classes)
{
    *source = (traffic_source){.node = node, .classes = classes};
    open_pattern(plan, source);
    if (!open_flows(plan, source))
        return false;
    if (plan->record_count) {
        source->record = plan->records + first_from(plan, plan->record_count, record_source, node);
        source->records_end = plan->records + first_from(plan, plan->record_count, record_source, node + 1);
    }
    traffic_draw(plan, source, 0);
    return true;
}
