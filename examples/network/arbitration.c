/* A plugin: an arbitration policy. Time is cut into slots, and two classes go first in turn: class 0 in the first slot,
 * class 1 in the second, and so on. network.yaml says how to build and run it. */
#include <weft/weft.h>

typedef struct {
    uint64_t slot;
    weft_arbitration *arbitration;
} time_slots;

static uint16_t rank(const void *state, uint64_t account, uint32_t packet_class, weft_cycles now)
{
    (void)account;
    const time_slots *self = state;
    return packet_class == now / self->slot % 2;
}

static bool init(void *state, weft_instance *instance)
{
    time_slots *self = state;
    self->arbitration = weft_arbitration_create(instance, &(weft_arbitration_setup){.state = self, .rank = rank});
    return self->arbitration != NULL;
}

static const weft_component time_slots_component = {
    .name = "time_slots",
    .help = "Lets classes 0 and 1 go first in turn",
    .state_size = sizeof(time_slots),
    .params = WEFT_PARAMS(WEFT_PARAM(COUNT, time_slots, slot, "64", "a turn, in the network's cycles", .least = 1)),
    .ports = WEFT_PORTS(WEFT_ARBITRATION(time_slots, arbitration, "for any number of networks")),
    .init = init,
};

const weft_component *const weft_plugin_components[] = {&time_slots_component, NULL};
