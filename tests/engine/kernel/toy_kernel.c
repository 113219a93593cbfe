/* The toy platform on the real kernel. */
#include "toy.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *send(toy *self, uint32_t link, weft_time arrival, size_t size)
{
    return weft_send(self->links[link].link, arrival, size);
}

static void *send_in_clique(toy *self, uint32_t from, uint32_t to, weft_time arrival, size_t size)
{
    return weft_clique_send(self->clique, from, to, arrival, size);
}

static void wake_at(toy_node *node, weft_time time)
{
    node->tile_wake = time;
    weft_wake_at(node->process, time);
}

static weft_time run_ahead(toy_node *node)
{
    return weft_run_ahead(node->process);
}

static void quiet_until(toy_node *node, weft_time time)
{
    weft_quiet_until(node->process, time);
}

static void print(toy_node *node, weft_time time, char letter)
{
    weft_print(node->process, time, &letter, 1);
}

static void stop(toy_node *node, weft_time time)
{
    weft_stop(node->process, time, (int32_t)node->id + 1);
}

static bool start(void *node)
{
    toy_start(node);
    return true;
}

/* A tile is its members, ended by NULL. */
static void *fuse(void *const *states, size_t count)
{
    void **tile = calloc(count + 1, sizeof *tile);
    return memcpy(tile, states, count * sizeof *tile);
}

static weft_time step(void *tile, weft_time now, weft_time bound)
{
    (void)bound;
    weft_time next = WEFT_NEVER;
    for (toy_node **member = tile; *member; member++) {
        while ((*member)->tile_wake == now) {
            (*member)->tile_wake = WEFT_NEVER;
            weft_active((*member)->process, now);
            toy_wake(*member, now);
        }
        next = (*member)->tile_wake < next ? (*member)->tile_wake : next;
    }
    return next;
}

static bool collect(void *context, uint32_t stream, const void *data, size_t size)
{
    toy_outcome *outcome = context;
    memcpy(outcome->console + outcome->console_size, data, size);
    outcome->console_size += size;
    return stream == KERNEL_CONSOLE;
}

static void receive(void *context, const weft_packet *packet)
{
    weft_active(((toy_node *)context)->process, packet->time);
    toy_receive(context, packet);
}

static void build(toy *self, kernel *engine)
{
    static const weft_tiling tiling = {fuse, step, free};
    static const weft_behaviour behaviours[] = {
        [TOY_PLAIN] = {.start = start, .wake = toy_wake},
        [TOY_RUNNER] = {.start = start, .wake = toy_wake, .advance = toy_advance},
        [TOY_TILED] = {.start = start, .tiling = &tiling},
    };
    for (toy_node *node = self->nodes; node < self->nodes + self->node_count; node++) {
        node->process = kernel_add_process(engine, "node", self, &behaviours[node->kind], node);
        if (node->host != node->id)
            weft_process_join(self->nodes[node->host].process, node->process);
    }
    for (uint32_t i = 0; i < self->link_count; i++) {
        toy_link *link = &self->links[i];
        link->link = weft_link_add(self->nodes[link->from].process, self->nodes[link->to].process, link->latency,
                                   receive, &self->nodes[link->to], i);
    }
    weft_process *members[TOY_NODES];
    for (uint32_t i = 0; i < self->clique_size; i++)
        members[i] = self->nodes[i].process;
    self->clique = weft_clique_add(members, self->clique_size, self->clique_latency, receive);
}

const char *toy_run_on_kernel(uint64_t seed, weft_run_options options, toy_outcome *outcome)
{
    static const toy_engine calls = {send, send_in_clique, wake_at, run_ahead, quiet_until, print, stop};
    static char error[1024];
    toy self;
    toy_init(&self, seed);
    self.engine = &calls;
    kernel *engine = kernel_create();
    build(&self, engine);

    memset(outcome, 0, sizeof *outcome);
    options.until = self.until;
    const kernel_result result = kernel_run(
        engine,
        &(kernel_settings){
            .period = 1, .lookahead = self.lookahead, .options = options, .context = outcome, .output = collect});
    for (uint32_t i = 0; i < self.node_count; i++)
        outcome->hashes[i] = self.nodes[i].hash;
    outcome->exit_code = result.exit_code;
    outcome->digest = result.digest;
    const bool failed = kernel_error(engine) != NULL;
    snprintf(error, sizeof error, "%s", failed ? kernel_error(engine) : "");
    kernel_destroy(engine);
    return failed ? error : NULL;
}
