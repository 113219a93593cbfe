/* Proves that the tables' routes cannot deadlock. If channels can wait for each other in a cycle, the VCs are split
 * into layers that break it; with too few VCs for that, the routes are refused. */
#include "components/noc/routing.h"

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
        if (noc_find_route(network, from, to))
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

/* Searches depth first, using up the turns. Returns the length of a cycle, left at the start of `trail`, or 0. */
static uint32_t find_cycle(survey *self, uint32_t *trail, uint32_t *depth_of)
{
    const noc_network *network = self->network;
    for (uint32_t root = 0; root < network->router_count * network->link_ports; root++) {
        trail[0] = root;
        for (uint32_t depth = depth_of[root] = 1; depth;) {
            const uint32_t channel = trail[depth - 1];
            if (!self->turns[channel]) {
                depth_of[channel] = 0;
                depth--;
                continue;
            }
            const uint32_t port = (uint32_t)__builtin_ctzll(self->turns[channel]);
            const uint32_t next = network->wires[channel].peer * network->link_ports + port;
            self->turns[channel] &= self->turns[channel] - 1;
            if (depth_of[next]) {
                const uint32_t length = depth - depth_of[next] + 1;
                memmove(trail, trail + depth - length, length * sizeof *trail);
                return length;
            }
            trail[depth] = next;
            depth_of[next] = ++depth;
        }
    }
    return 0;
}

static bool refuse(const noc_network *network, const uint32_t *cycle, uint32_t length)
{
    char text[400] = "";
    size_t used = 0;
    uint32_t shown = 0;
    for (; shown < length && used < sizeof text - 24; shown++)
        used += (size_t)snprintf(text + used, sizeof text - used, "%s%u->%u", shown ? ", " : "",
                                 cycle[shown] / network->link_ports, network->wires[cycle[shown]].peer);
    return weft_fail(network->instance, "vcs",
                     "these routes can deadlock: the channels %s%s wait for each other in a cycle; give each class "
                     "%u VCs or more, or list routes that break the cycle",
                     text, shown < length ? " and others" : "", network->tables.layers);
}

static bool judge(noc_network *network, survey *self, uint32_t *trail, uint32_t *depth_of)
{
    for (uint32_t to = 0; to < network->router_count; to++)
        survey_shortest_paths(self, to);
    for (size_t i = 0; i < network->route_rows.count; i++)
        survey_listed_route(self, &network->tables.listed[i]);
    const uint32_t length = find_cycle(self, trail, depth_of);
    network->tables.layers = length ? self->most_peaks + 1 : 1;
    for (uint32_t class = 0; class < network->plan.classes; class ++)
        if (network->class_vcs[class].count < network->tables.layers)
            return refuse(network, trail, length);
    return true;
}

bool noc_check_deadlock(noc_network *network)
{
    const size_t channels = (size_t)network->router_count * network->link_ports;
    survey self = {network, calloc(channels, sizeof *self.turns), 0};
    uint32_t *scratch = calloc(2 * channels, sizeof *scratch);
    const bool safe = self.turns && scratch
                          ? judge(network, &self, scratch, scratch + channels)
                          : weft_fail(network->instance, NULL, "the host has no memory left to check the routes");
    free(self.turns);
    free(scratch);
    return safe;
}
