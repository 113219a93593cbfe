/* A plugin: a routing policy for meshes. Packets from an even router go along x first, and those from an odd one along
 * y first. Each order has a layer of virtual channels to itself, since together they could deadlock. network.yaml says
 * how to build and run it. */
#include <weft/weft.h>

enum { X_FIRST, Y_FIRST, LAYERS };

typedef struct {
    weft_routing *routing;
    weft_instance *instance;
} two_orders;

static void route(const void *state, weft_hop *hop)
{
    (void)state;
    const uint32_t width = hop->topology->width;
    const uint32_t x = hop->router % width, to_x = hop->destination % width;
    const uint32_t y = hop->router / width, to_y = hop->destination / width;
    if (hop->input == WEFT_FROM_TERMINAL)
        hop->layer = hop->router % 2 ? Y_FIRST : X_FIRST;
    if (hop->layer == X_FIRST ? x != to_x : y == to_y)
        hop->output = x < to_x ? WEFT_PLUS_X : WEFT_MINUS_X;
    else
        hop->output = y < to_y ? WEFT_PLUS_Y : WEFT_MINUS_Y;
}

static bool prepare(void *state, const weft_topology *topology)
{
    const two_orders *self = state;
    return topology->shape == WEFT_MESH ||
           weft_fail(self->instance, NULL, "it routes only meshes; set topology to mesh");
}

static bool init(void *state, weft_instance *instance)
{
    two_orders *self = state;
    self->instance = instance;
    self->routing = weft_routing_create(
        instance, &(weft_routing_setup){.state = self, .route = route, .prepare = prepare, .layers = LAYERS});
    return self->routing != NULL;
}

static const weft_component two_orders_component = {
    .name = "two_orders",
    .help = "Routes a mesh along x first from even routers, and along y first from odd ones",
    .state_size = sizeof(two_orders),
    .ports = WEFT_PORTS(WEFT_ROUTING(two_orders, routing, "for any number of networks")),
    .init = init,
};

const weft_component *const weft_plugin_components[] = {&two_orders_component, NULL};
