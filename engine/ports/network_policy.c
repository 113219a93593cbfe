/* Hands a routing or an arbitration policy to the networks that name it. */
#include <weft/network_policy.h>

struct weft_routing {
    weft_routing_setup setup;
};

struct weft_arbitration {
    weft_arbitration_setup setup;
};

weft_routing *weft_routing_create(weft_instance *instance, const weft_routing_setup *setup)
{
    if (!setup->route) {
        weft_fail(instance, NULL, "its routing policy needs a `route`");
        return NULL;
    }
    weft_routing *routing = weft_alloc(instance, 1, sizeof *routing);
    if (routing) {
        routing->setup = *setup;
        routing->setup.layers = setup->layers ? setup->layers : 1;
    }
    return routing;
}

weft_arbitration *weft_arbitration_create(weft_instance *instance, const weft_arbitration_setup *setup)
{
    if (!setup->rank) {
        weft_fail(instance, NULL, "its arbitration policy needs a `rank`");
        return NULL;
    }
    weft_arbitration *arbitration = weft_alloc(instance, 1, sizeof *arbitration);
    if (arbitration)
        arbitration->setup = *setup;
    return arbitration;
}

const weft_routing_setup *weft_routing_setup_of(const weft_routing *routing)
{
    return &routing->setup;
}

const weft_arbitration_setup *weft_arbitration_setup_of(const weft_arbitration *arbitration)
{
    return &arbitration->setup;
}

static bool may_connect(const weft_end *network, const void *present, const weft_end *policy, const void *offered)
{
    if (!offered)
        return weft_fail(policy->instance, policy->port->name,
                         "this port was not created; call weft_%s_create() in `init`", policy->port->protocol->name);
    return !present || weft_fail(network->instance, network->port->name, "it has a policy already, and takes only one");
}

static bool connect_routing(const weft_end *network, const weft_end *policy)
{
    weft_routing **field = network->field, *offered = *(weft_routing **)policy->field;
    if (!may_connect(network, *field, policy, offered))
        return false;
    *field = offered;
    return true;
}

static bool connect_arbitration(const weft_end *network, const weft_end *policy)
{
    weft_arbitration **field = network->field, *offered = *(weft_arbitration **)policy->field;
    if (!may_connect(network, *field, policy, offered))
        return false;
    *field = offered;
    return true;
}

const weft_protocol weft_routing_protocol = {.name = "routing", .connect = connect_routing};
const weft_protocol weft_arbitration_protocol = {.name = "arbitration", .connect = connect_arbitration};
