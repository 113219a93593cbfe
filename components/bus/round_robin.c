/* An arbiter for the simple bus that takes the masters in turn. */
#include "components/bus/simple_bus.h"

typedef struct {
    weft_bus_arbiter bus;
    uint32_t next;
} round_robin;

static size_t choose(void *state, const weft_bus_claim *claims, size_t count)
{
    round_robin *self = state;
    size_t winner = simple_bus_locked_claim(claims, count);
    for (size_t i = 0; winner == count && i < count; i++)
        if (claims[i].master >= self->next)
            winner = i;
    if (winner == count)
        winner = 0;
    self->next = claims[winner].master + 1;
    return winner;
}

static bool init(void *state, weft_instance *instance)
{
    (void)instance;
    round_robin *self = state;
    self->bus = (weft_bus_arbiter){.state = self, .choose = choose};
    return true;
}

const weft_component round_robin_component = {
    .name = "round-robin-arbiter",
    .help = "An arbiter for simple-bus: locks first, then each master in turn",
    .state_size = sizeof(round_robin),
    .ports = WEFT_PORTS(WEFT_BUS_ARBITER(round_robin, bus, "the bus that it serves")),
    .init = init,
};
