/* Draws a node's packets: its patterns, its flows and its part of the trace, merged by time. */
#include "components/noc/traffic/parts.h"

static inline uint32_t draw_any_node(const traffic_plan *plan, uint32_t node, weft_random *random)
{
    if (plan->self_traffic)
        return weft_random_below(random, plan->nodes);
    const uint32_t other = weft_random_below(random, plan->nodes - 1);
    return other + (other >= node);
}

static uint32_t draw_hotspot(const traffic_plan *plan, uint32_t node, uint32_t partner, weft_random *random)
{
    if (weft_random_real(random) >= plan->hotspot_share)
        return draw_any_node(plan, node, random);
    const traffic_hotspot *spots = plan->hotspots.rows;
    double rest = weft_random_real(random) * plan->hotspot_total;
    for (size_t i = 0; i < plan->hotspots.count && rest >= 0; i++) {
        partner = (uint32_t)spots[i].node;
        rest -= spots[i].weight;
    }
    return partner == node && !plan->self_traffic ? draw_any_node(plan, node, random) : partner;
}

static inline uint32_t draw_destination(const traffic_plan *plan, traffic_stream *stream, uint32_t node,
                                        uint32_t partner)
{
    const uint32_t pattern = stream->mix->traffic, half = (plan->nodes + 1) / 2;
    if (pattern == TRAFFIC_UNIFORM)
        return draw_any_node(plan, node, &stream->random);
    if (pattern == TRAFFIC_HOTSPOT)
        return draw_hotspot(plan, node, partner, &stream->random);
    if (pattern == TRAFFIC_DIAGONAL)
        return plan->self_traffic && weft_random_below(&stream->random, 3) ? node : (node + 1) % plan->nodes;
    if (pattern == TRAFFIC_ASYMMETRIC)
        return plan->self_traffic && weft_random_below(&stream->random, 2) ? node : (node + half) % plan->nodes;
    return partner;
}

static void draw_kind(const traffic_plan *plan, traffic_stream *stream, traffic_packet *packet)
{
    const traffic_kind *kinds = plan->packet_kinds.rows;
    double rest = weft_random_real(&stream->random) * stream->mix->kind_total;
    for (size_t i = 0; i < plan->packet_kinds.count && rest >= 0; i++)
        if (kinds[i].class == packet->class && kinds[i].weight > 0) {
            packet->flits = (uint16_t)kinds[i].flits;
            packet->kind = (i + 1) & TRAFFIC_KIND_LIMIT;
            rest -= kinds[i].weight;
        }
}

static inline uint16_t draw_size(weft_random *random, uint64_t least, uint64_t most)
{
    return (uint16_t)(most > least ? least + weft_random_below(random, (uint32_t)(most - least + 1)) : least);
}

/* The first packet from `cycle` on, of a source that is on until just before `position`. */
static weft_cycles draw_in_bursts(traffic_stream *stream, weft_cycles cycle)
{
    const traffic_mix *mix = stream->mix;
    for (uint32_t tries = 0; cycle < TRAFFIC_NEVER && tries < TRAFFIC_PATIENCE; tries++) {
        cycle += draw_gap(&stream->random, mix->gap_scale);
        if (cycle < stream->position)
            return cycle;
        cycle = stream->position + 1 + draw_gap(&stream->random, mix->off_scale);
        stream->position = cycle + 1 + draw_gap(&stream->random, mix->on_scale);
    }
    return TRAFFIC_NEVER;
}

static inline weft_cycles draw_time(traffic_stream *stream, weft_cycles from)
{
    return stream->mix->burst_on > 0 ? draw_in_bursts(stream, from)
                                     : from + draw_gap(&stream->random, stream->mix->gap_scale);
}

static inline void draw_pattern(const traffic_plan *plan, traffic_source *source, traffic_stream *stream,
                                uint32_t partner, weft_cycles free_at)
{
    const traffic_mix *mix = stream->mix;
    traffic_packet packet = {.created = stream->due,
                             .flits = draw_size(&stream->random, mix->flits, mix->flits_max),
                             .class = (uint8_t)mix->class};
    if (mix->kind_total > 0)
        draw_kind(plan, stream, &packet);
    if (mix->traffic == TRAFFIC_ALL_TO_ALL) {
        do
            source->partner = source->partner + 1 == plan->nodes ? 0 : source->partner + 1;
        while (source->partner == source->node);
        packet.destination = source->partner;
        packet.created = free_at;
        packet.eager = true;
        stream->due = ++stream->position == plan->rounds * (plan->nodes - 1) ? TRAFFIC_NEVER : free_at;
    } else {
        packet.destination = draw_destination(plan, stream, source->node, partner);
        stream->due = draw_time(stream, stream->due + 1);
    }
    source->next = packet;
}

static void draw_flow(const traffic_plan *plan, traffic_source *source, traffic_stream *stream)
{
    const traffic_flow *flow = stream->flow;
    source->next =
        (traffic_packet){.created = stream->due,
                         .destination = (uint32_t)flow->to,
                         .flits = draw_size(&stream->random, flow->flits, flow->varied ? plan->packet_flits_max : 0),
                         .class = (uint8_t)flow->class};
    if (plan->shared_draws)
        traffic_schedule_flows(source, stream, false);
    else
        traffic_schedule_flow(stream, false);
}

/* Draws from another stream or the trace, if one of them comes before the main pattern. */
static bool draw_listed(const traffic_plan *plan, traffic_source *source)
{
    traffic_stream *first = &source->pattern;
    for (uint32_t i = 0; i < source->stream_count; i++)
        if (source->streams[i].due < first->due)
            first = &source->streams[i];
    while (source->record != source->records_end && !(source->classes >> source->record->packet.class & 1))
        source->record++;
    if (source->record != source->records_end && source->record->packet.created < first->due) {
        source->next = source->record++->packet;
        return true;
    }
    if (first == &source->pattern || first->due >= TRAFFIC_NEVER)
        return false;
    if (first->mix)
        draw_pattern(plan, source, first, traffic_partner(plan, first->mix->traffic, source->node), 0);
    else
        draw_flow(plan, source, first);
    return true;
}

void traffic_draw(const traffic_plan *plan, traffic_source *source, weft_cycles free_at)
{
    if ((source->stream_count || source->record != source->records_end) && draw_listed(plan, source))
        return;
    if (source->pattern.due < TRAFFIC_NEVER)
        draw_pattern(plan, source, &source->pattern, source->partner, free_at);
    else
        source->next = (traffic_packet){.created = TRAFFIC_NEVER};
}

/* Returns the node's partner. */
static uint32_t open_pattern(const traffic_plan *plan, const traffic_source *source, traffic_stream *stream,
                             size_t number)
{
    const traffic_mix *mix = &plan->mixes[number];
    *stream = (traffic_stream){.random = weft_random_stream(plan->instance, (uint64_t)number << 40 | source->node),
                               .due = TRAFFIC_NEVER,
                               .mix = mix};
    if (!(source->classes >> mix->class & 1))
        return 0;
    if (mix->traffic == TRAFFIC_ALL_TO_ALL) {
        if (plan->nodes > 1 && plan->rounds)
            stream->due = 0;
        return source->node;
    }
    const uint32_t partner = traffic_partner(plan, mix->traffic, source->node);
    const bool scatters =
        mix->traffic == TRAFFIC_UNIFORM || mix->traffic == TRAFFIC_HOTSPOT || mix->traffic > TRAFFIC_PERMUTATION;
    const bool lonely = scatters ? plan->nodes == 1 : partner == source->node;
    if (mix->burst_on > 0 && weft_random_real(&stream->random) * (mix->burst_on + mix->burst_off) < mix->burst_on)
        stream->position = 1 + draw_gap(&stream->random, mix->on_scale);
    if (mix->load > 0 && (plan->self_traffic || !lonely))
        stream->due = draw_time(stream, 0);
    return partner;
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

static void open_flows(const traffic_plan *plan, traffic_source *source)
{
    for (const traffic_flow *flow = source->flows; flow < source->flows_end; flow++) {
        if (!(source->classes >> flow->class & 1) || flow->load <= 0)
            continue;
        traffic_stream *stream = &source->streams[source->stream_count++];
        stream->random = weft_random_stream(plan->instance, plan->nodes + flow->number);
        stream->flow = flow;
        if (plan->shared_draws) {
            traffic_schedule_flows(source, stream, true);
            return;
        }
        traffic_schedule_flow(stream, true);
    }
}

bool traffic_open(const traffic_plan *plan, traffic_source *source, uint32_t node, uint32_t classes)
{
    *source = (traffic_source){.node = node, .classes = classes, .pattern.due = TRAFFIC_NEVER};
    const size_t first = first_from(plan, plan->flow_count, flow_source, node);
    const size_t flows = first_from(plan, plan->flow_count, flow_source, node + 1) - first;
    if ((flows || plan->mix_count > 1) &&
        !(source->streams = weft_alloc(plan->instance, flows + plan->mix_count, sizeof *source->streams)))
        return false;
    if (plan->mix_count)
        source->partner = open_pattern(plan, source, &source->pattern, 0);
    for (size_t i = 1; i < plan->mix_count; i++)
        open_pattern(plan, source, &source->streams[source->stream_count++], i);
    if (flows) {
        source->flows = plan->all_flows + first;
        source->flows_end = source->flows + flows;
        open_flows(plan, source);
    }
    if (plan->record_count) {
        source->record = plan->records + first_from(plan, plan->record_count, record_source, node);
        source->records_end = plan->records + first_from(plan, plan->record_count, record_source, node + 1);
    }
    traffic_draw(plan, source, 0);
    return true;
}
