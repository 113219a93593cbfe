/* Checks the patterns, and turns their loads into chances. */
#include "components/noc/traffic/parts.h"

enum { LAST_VC = 63, LAST_SUBNET = 7 };

const weft_param traffic_kind_columns[] = {
    WEFT_PARAM(COUNT, traffic_kind, flits, NULL, "flits a packet", .least = 1, .most = TRAFFIC_FLIT_LIMIT),
    WEFT_PARAM(REAL, traffic_kind, weight, "1", "how often it is drawn, relative to the others of its class"),
    WEFT_PARAM(COUNT, traffic_kind, class, "0", "the class whose patterns make it", .most = TRAFFIC_CLASS_LIMIT - 1),
    WEFT_PARAM(COUNT, traffic_kind, reply_flits, "0", "flits of its reply; 0 for none", .most = TRAFFIC_FLIT_LIMIT),
    WEFT_PARAM(COUNT, traffic_kind, first_vc, "0", "the first VC that it may use", .most = LAST_VC),
    WEFT_PARAM(COUNT, traffic_kind, vcs, "0", "how many it may; 0 takes those of its class", .most = LAST_VC + 1),
    WEFT_PARAM(COUNT, traffic_kind, reply_first_vc, "0", "the first VC of its reply", .most = LAST_VC),
    WEFT_PARAM(COUNT, traffic_kind, reply_vcs, "0", "how many that may use", .most = LAST_VC + 1),
    WEFT_PARAM(COUNT, traffic_kind, first_subnet, "0", "the first subnet that it may draw", .most = LAST_SUBNET),
    WEFT_PARAM(COUNT, traffic_kind, subnets, "0", "how many it may; 0 for all", .most = LAST_SUBNET + 1),
    WEFT_PARAM(COUNT, traffic_kind, reply_first_subnet, "0", "the first subnet of its reply", .most = LAST_SUBNET),
    WEFT_PARAM(COUNT, traffic_kind, reply_subnets, "0", "how many that may draw", .most = LAST_SUBNET + 1),
    {0},
};

const weft_param traffic_mix_columns[] = {
    WEFT_PARAM(CHOICE, traffic_mix, traffic, NULL, "a pattern that has a rate", .choices = TRAFFIC_PATTERNS),
    WEFT_PARAM(REAL, traffic_mix, load, NULL, "its flits a node a cycle"),
    WEFT_PARAM(COUNT, traffic_mix, class, "0", "its class", .most = TRAFFIC_CLASS_LIMIT - 1),
    WEFT_PARAM(COUNT, traffic_mix, flits, "0", "flits a packet; 0 takes packet_flits", .most = TRAFFIC_FLIT_LIMIT),
    WEFT_PARAM(REAL, traffic_mix, burst_on, "0", "the mean length of its bursts; 0 for none"),
    WEFT_PARAM(REAL, traffic_mix, burst_off, "0", "the mean time between them"),
    {0},
};

/* The flits that one of its packets brings on average, with its reply. */
static double weigh_kinds(traffic_plan *plan, traffic_mix *mix)
{
    const traffic_kind *kinds = plan->packet_kinds.rows;
    double flits = 0;
    for (size_t i = 0; i < plan->packet_kinds.count; i++)
        if (kinds[i].class == mix->class) {
            mix->kind_total += kinds[i].weight;
            flits += kinds[i].weight * (double)(kinds[i].flits + kinds[i].reply_flits);
            plan->all_answered &= kinds[i].reply_flits != 0;
        }
    plan->all_answered &= mix->kind_total > 0;
    return mix->kind_total > 0 ? flits / mix->kind_total
                               : (double)(mix->flits + weft_max(mix->flits, mix->flits_max)) / 2;
}

static bool add_mix(traffic_plan *plan, traffic_mix given, bool main)
{
    traffic_mix *mix = &plan->mixes[plan->mix_count++];
    *mix = given;
    mix->flits = mix->flits ? mix->flits : plan->packet_flits;
    note_class(plan, mix->class);
    const double mean = weigh_kinds(plan, mix), longest = (double)TRAFFIC_CYCLE_LIMIT;
    if (mix->traffic == TRAFFIC_ALL_TO_ALL)
        return true;
    const bool bursts = mix->burst_on != 0 || mix->burst_off != 0;
    if (bursts && !(mix->burst_on >= 1 && mix->burst_off >= 1 && mix->burst_on + mix->burst_off <= longest))
        return weft_fail(plan->instance, main ? "burst_on" : "patterns",
                         "burst_on is %g and burst_off is %g; give 1 cycle or more for both, or 0 for no bursts",
                         mix->burst_on, mix->burst_off);
    const double most = bursts ? mean * mix->burst_on / (mix->burst_on + mix->burst_off) : mean;
    if (!(mix->load >= 0 && mix->load <= most * (1 + 1e-9)))
        return weft_fail(plan->instance, main ? "load" : "patterns",
                         "load is %g, but a node makes at most one packet a cycle%s; give 0 to %g flits a node a cycle",
                         mix->load, bursts ? " while it is on" : "", most);
    mix->gap_scale = traffic_gap_scale(mix->load / most);
    mix->on_scale = bursts ? traffic_gap_scale(1 / mix->burst_on) : 0;
    mix->off_scale = bursts ? traffic_gap_scale(1 / mix->burst_off) : 0;
    plan->endless = true;
    return traffic_check_pattern(plan, mix->traffic);
}

static bool check_kinds(traffic_plan *plan)
{
    const traffic_kind *kinds = plan->packet_kinds.rows;
    if (plan->packet_kinds.count > TRAFFIC_KIND_LIMIT)
        return weft_fail(plan->instance, "packet_kinds", "there are %zu kinds; give at most %d",
                         plan->packet_kinds.count, TRAFFIC_KIND_LIMIT);
    for (size_t i = 0; plan->mix_count && i < plan->packet_kinds.count; i++) {
        bool made = false;
        for (const traffic_mix *mix = plan->mixes; mix < plan->mixes + plan->mix_count; mix++)
            made |= mix->class == kinds[i].class;
        if (!made || !(kinds[i].weight >= 0 && kinds[i].weight <= 1e15))
            return weft_fail(plan->instance, "packet_kinds", "kind %zu %s", i,
                             made ? "needs a weight from 0 to 1e15"
                                  : "has a class that no pattern has; give it theirs");
        plan->closed |= kinds[i].reply_flits != 0;
        plan->confined |= kinds[i].vcs || kinds[i].subnets || kinds[i].reply_subnets;
    }
    return true;
}

bool traffic_prepare_mixes(traffic_plan *plan)
{
    if (plan->packet_flits_max && plan->packet_flits_max < plan->packet_flits)
        return weft_fail(plan->instance, "packet_flits_max",
                         "packet_flits_max is below packet_flits; raise it, or give 0 for packets of one size");
    plan->mixes = weft_alloc(plan->instance, 1 + plan->patterns.count, sizeof *plan->mixes);
    plan->all_answered = true;
    const traffic_mix main = {.traffic = plan->traffic,
                              .load = plan->load,
                              .class = plan->packet_class,
                              .burst_on = plan->burst_on,
                              .burst_off = plan->burst_off,
                              .flits_max = plan->packet_flits_max};
    if (!plan->mixes ||
        (main.traffic != TRAFFIC_NONE && main.traffic <= TRAFFIC_ALL_TO_ALL && !add_mix(plan, main, true)))
        return false;
    const traffic_mix *rows = plan->patterns.rows;
    for (size_t i = 0; i < plan->patterns.count; i++) {
        if (rows[i].traffic == TRAFFIC_NONE || rows[i].traffic >= TRAFFIC_ALL_TO_ALL)
            return weft_fail(plan->instance, "patterns", "pattern %zu has no rate; choose one such as uniform", i);
        if (!add_mix(plan, rows[i], false))
            return false;
    }
    return check_kinds(plan);
}

bool traffic_uses(const traffic_plan *plan, traffic_pattern pattern)
{
    for (size_t i = 0; i < plan->mix_count; i++)
        if (plan->mixes[i].traffic == pattern)
            return true;
    return false;
}
