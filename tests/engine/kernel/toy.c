#include "toy.h"

#include <string.h>

void toy_init(toy *self, uint64_t seed)
{
    weft_random random = {seed};
    *self = (toy){.node_count = 1 + weft_random_below(&random, TOY_NODES)};
    self->lookahead = (weft_time)1 << weft_random_below(&random, 9);
    self->until = weft_random_below(&random, 3) ? WEFT_NEVER : 1 + weft_random_below(&random, 500);
    self->stops = weft_random_below(&random, 3) == 0;
    const uint32_t longest = 1 + weft_random_below(&random, 12);
    self->clique_size = weft_random_below(&random, 1 + self->node_count / 2);
    self->clique_latency = 1 + weft_random_below(&random, longest);
    for (uint32_t i = 0; i < self->node_count; i++) {
        toy_node *node = &self->nodes[i];
        *node = (toy_node){.toy = self, .id = i, .host = i, .first_link = self->link_count, .tile_wake = WEFT_NEVER};
        node->kind = (toy_kind)weft_random_below(&random, 3);
        node->budget = weft_random_below(&random, 150);
        node->random.state = weft_random_next(&random);
        const toy_node *other = &self->nodes[weft_random_below(&random, i + 1)];
        if (node->kind == TOY_PLAIN && other->kind == TOY_PLAIN)
            node->host = other->host;
        node->link_count = weft_random_below(&random, 5);
        for (uint32_t j = 0; j < node->link_count; j++)
            self->links[self->link_count++] = (toy_link){.from = i,
                                                         .to = weft_random_below(&random, self->node_count),
                                                         .latency = 1 + weft_random_below(&random, longest)};
    }
}

static uint64_t note(toy_node *node, uint64_t value)
{
    uint64_t *hash = &node->toy->nodes[node->host].hash;
    return *hash = weft_hash(*hash, value);
}

static void act(toy_node *node, weft_time now)
{
    const toy_engine *engine = node->toy->engine;
    const weft_time from = now > node->floor ? now : node->floor;
    for (uint32_t sends = weft_random_below(&node->random, 3); sends && node->budget && node->link_count; sends--) {
        const uint32_t link = node->first_link + weft_random_below(&node->random, node->link_count);
        const size_t size = weft_random_below(&node->random, weft_random_below(&node->random, 8) ? 30 : 400);
        const weft_time arrival = from + node->toy->links[link].latency + weft_random_below(&node->random, 3);
        memset(engine->send(node->toy, link, arrival, size), (int)(note(node, link) % 256), size);
        node->budget--;
    }
    if (node->id < node->toy->clique_size && node->budget && weft_random_below(&node->random, 2)) {
        const uint32_t to = weft_random_below(&node->random, node->toy->clique_size);
        *(uint64_t *)engine->send_in_clique(node->toy, node->id, to, from + node->toy->clique_latency, 8) =
            note(node, to);
        node->budget--;
    }
    const uint32_t luck = weft_random_below(&node->random, 400);
    if (luck < 40)
        engine->print(node, now + luck % 3, (char)('a' + note(node, luck) % 26));
    else if (luck < 80)
        engine->quiet_until(node, node->floor = from + luck % 16);
    else if (luck == 80 && node->toy->stops)
        engine->stop(node, now + 1);
}

static void plan_wake(toy_node *node, weft_time now)
{
    const uint32_t luck = weft_random_below(&node->random, 64);
    if (node->budget && luck < 48) {
        node->budget--;
        node->toy->engine->wake_at(node, now + (luck ? luck % 6 : 100000));
    }
}

void toy_start(toy_node *node)
{
    act(node, 0);
    plan_wake(node, 0);
}

void toy_receive(void *context, const weft_packet *packet)
{
    toy_node *node = context;
    note(node, packet->time);
    note(node, packet->tag);
    for (uint32_t i = 0; i < packet->size; i++)
        note(node, ((const uint8_t *)packet->data)[i]);
    act(node, packet->time);
    plan_wake(node, packet->time > node->local ? packet->time : node->local);
}

void toy_wake(void *context, weft_time now)
{
    toy_node *node = context;
    note(node, ~now);
    if (node->kind == TOY_RUNNER) {
        node->local = now;
        node->stretch_end = node->toy->engine->run_ahead(node);
    } else {
        act(node, now);
        plan_wake(node, now);
    }
}

bool toy_advance(void *context, weft_time limit, weft_time *reached)
{
    toy_node *node = context;
    bool over = false;
    while (!over && node->local < limit) {
        note(node, ++node->local);
        const uint32_t luck = weft_random_below(&node->random, 40);
        if (luck < 3)
            act(node, node->local);
        over = luck == 0 || node->local >= node->stretch_end;
    }
    *reached = node->local;
    node->floor = node->floor > node->local ? node->floor : node->local;
    if (over)
        plan_wake(node, node->local);
    return over;
}
