/* Proves that the tables' routes cannot deadlock. If channels can wait for each other in a cycle, the VCs are split
 * into layers that break it; with too few VCs for that, the routes are refused. */
#include "components/noc/routing/routing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A channel is a router's link port, numbered as its wire. */
typedef struct survey {
    const noc_network *network;
    uint64_t *turns; /* for each channel, the ports that packets take at its far end */
    uint32_t most_peaks;
} survey;

/* Notes the hops from `router` by `port` and then by `then`, and returns whether they form a peak. */
static bool note_turn(survey *self, uint32_t router, uint32_t port, uint32_t then)
{
    if (then == NOC_ARRIVED)
        return false;
    const uint32_t middle = noc_wire_of(self->network, router, port)->peer;
    self->turns[router * self->network->link_ports + port] |= UINT64_C(1) << then;
    return middle > router && noc_wire_of(self->network, middle, then)->peer < middle;
}

static void note_peaks(survey *self, uint32_t peaks)
{
    if (peaks > self->most_peaks)
        self->most_peaks = peaks;
}

static void survey_shortest_paths(survey *self, uint32_t to)
{
    const noc_network *network = self->network;
    const uint8_t *next = &network->tables.next[to * network->router_count];
    uint16_t peaks[NOC_TABLE_LIMIT], trail[NOC_TABLE_LIMIT];
    memset(peaks, 0xff, network->router_count * sizeof *peaks);
    peaks[to] = 0;
    for (uint32_t from = 0; from < network->router_count; from++) {
        if (!noc_has_role(network, from, NOC_HAS_SOURCES) || noc_find_route(network, from, to))
            continue;
        uint32_t length = 0, at = from;
        for (; peaks[at] == UINT16_MAX; at = noc_wire_of(network, at, next[at])->peer)
            trail[length++] = (uint16_t)at;
        for (; length; at = trail[--length]) {
            const uint32_t before = trail[length - 1];
            peaks[before] = (uint16_t)(peaks[at] + note_turn(self, before, next[before], next[at]));
        }
        note_peaks(self, peaks[from]);
    }
}

static void survey_listed_route(survey *self, const noc_listed_route *route)
{
    uint32_t at = route->from, peaks = 0;
    for (const uint8_t *step = &self->network->tables.steps[route->start]; *step != NOC_ARRIVED; step++) {
        peaks += note_turn(self, at, step[0], step[1]);
        at = noc_wire_of(self->network, at, *step)->peer;
    }
    note_peaks(self, peaks);
}

bool noc_open_waits(noc_waits *waits, const noc_network *network, uint32_t layers)
{
    const uint32_t exits = layers * network->link_ports;
    const size_t channels = (size_t)network->router_count * exits;
    *waits = (noc_waits){.network = network,
                         .exits = exits,
                         .turns = calloc(channels, sizeof *waits->turns),
                         .scratch = calloc(2 * channels, sizeof *waits->scratch)};
    if (waits->turns && waits->scratch)
        return true;
    weft_fail(network->instance, NULL, "the host has no memory left to check the routes");
    return false;
}

void noc_close_waits(const noc_waits *waits)
{
    free(waits->turns);
    free(waits->scratch);
}

static uint32_t far_end(const noc_waits *waits, uint32_t channel)
{
    return noc_wire_of(waits->network, channel / waits->exits, channel % waits->network->link_ports)->peer;
}

static void name_cycle(noc_waits *waits, const uint32_t *cycle, uint32_t length)
{
    size_t used = 0;
    uint32_t shown = 0;
    for (; shown < length && used < sizeof waits->cycle - 44; shown++)
        used += (size_t)snprintf(waits->cycle + used, sizeof waits->cycle - used, "%s%u->%u", shown ? ", " : "",
                                 cycle[shown] / waits->exits, far_end(waits, cycle[shown]));
    snprintf(waits->cycle + used, sizeof waits->cycle - used, "%s", shown < length ? " and others" : "");
}

/* Searches depth first. */
bool noc_find_cycle(noc_waits *waits)
{
    const uint32_t channels = waits->network->router_count * waits->exits;
    uint32_t *const trail = waits->scratch, *const depth_of = trail + channels;
    for (uint32_t root = 0; root < channels; root++) {
        trail[0] = root;
        for (uint32_t depth = depth_of[root] = 1; depth;) {
            const uint32_t channel = trail[depth - 1];
            if (!waits->turns[channel]) {
                depth_of[channel] = 0;
                depth--;
                continue;
            }
            const uint32_t next =
                far_end(waits, channel) * waits->exits + (uint32_t)__builtin_ctzll(waits->turns[channel]);
            waits->turns[channel] &= waits->turns[channel] - 1;
            if (depth_of[next]) {
                name_cycle(waits, trail + depth_of[next] - 1, depth - depth_of[next] + 1);
                return true;
            }
            trail[depth] = next;
            depth_of[next] = ++depth;
        }
    }
    return false;
}

static bool judge(noc_network *network, noc_waits *waits)
{
    survey self = {network, waits->turns, 0};
    for (uint32_t to = 0; to < network->router_count; to++)
        if (noc_has_role(network, to, NOC_HAS_SINKS))
            survey_shortest_paths(&self, to);
    for (size_t i = 0; i < network->route_rows.count; i++)
        survey_listed_route(&self, &network->tables.listed[i]);
    network->tables.layers = noc_find_cycle(waits) ? self.most_peaks + 1 : 1;
    if (noc_fewest_vcs(network) < network->tables.layers)
        return weft_fail(network->instance, "vcs",
                         "these routes can deadlock: the channels %s wait for each other in a cycle; give each "
                         "class %u VCs or more, or list routes that break the cycle",
                         waits->cycle, network->tables.layers);
    return true;
}

bool noc_check_deadlock(noc_network *network)
{
    noc_waits waits;
    const bool safe = noc_open_waits(&waits, network, 1) && judge(network, &waits);
    noc_close_waits(&waits);
    return safe;
}
