/* The very simple bus: a mutex, held for one cycle a byte. */
#include "components/bus/coarse.h"

static coarse_piece whole_transaction(const weft_request *request, uint32_t done, uint32_t width)
{
    (void)done;
    return (coarse_piece){request->size ? (request->size + width - 1) / width : 1, 0};
}

static bool init(void *state, weft_instance *instance)
{
    static const bus_timing timing = {.falling_edge = true, COARSE_CALLBACKS};
    return bus_init(state, instance, &timing);
}

static bool wire(void *state, weft_instance *instance)
{
    (void)instance;
    static const coarse_rules rules = {.next_piece = whole_transaction};
    shared_bus *bus = state;
    bus->model = bus_wire(bus) ? coarse_create(bus, &rules) : NULL;
    return bus->model != NULL;
}

const weft_component very_simple_bus_component = {
    .name = "very-simple-bus",
    .help = "A bus without arbitration: whole transactions, one at a time, in the order of their requests",
    .state_size = sizeof(shared_bus),
    .params = WEFT_PARAMS(BUS_WIDTH("1")),
    .ports = WEFT_PORTS(WEFT_FABRIC(shared_bus, fabric)),
    .statistics = WEFT_STATISTICS(BUS_STATISTICS),
    .init = init,
    .wire = wire,
    .conclude = bus_conclude,
};
