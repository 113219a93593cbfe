/* Creating initiators, targets and fabrics, and connecting them. */
#include "engine/model/private.h"
#include "engine/ports/fabric/fabric.h"

#include <string.h>

fabric_census *fabric_census_of(weft_instance *instance)
{
    return weft_shared(instance, &weft_initiator_protocol, sizeof(fabric_census));
}

/* An array's capacity is its count rounded up to a power of two, so it need not be stored. */
void *fabric_grow(weft_instance *instance, void *items, uint32_t count, size_t size)
{
    if (count & (count - 1))
        return items;
    void *larger = weft_alloc(instance, count ? 2 * (size_t)count : 1, size);
    if (larger && count)
        memcpy(larger, items, count * size);
    return larger;
}

weft_fabric *weft_fabric_create(weft_instance *instance)
{
    fabric_census *census = fabric_census_of(instance);
    weft_fabric *fabric = weft_alloc(instance, 1, sizeof *fabric);
    if (!census || !fabric)
        return NULL;
    *fabric = (weft_fabric){
        .instance = instance, .census = census, .fallback = WEFT_NO_TARGET, .period = weft_period(instance)};
    fabric->is_flat = &instance->simulation->forward.pace.fast;
    *(census->last ? &census->last->next : &census->first) = fabric;
    census->last = fabric;
    census->fabrics++;
    return fabric;
}

void weft_fabric_limit_ports(weft_fabric *fabric, uint32_t width)
{
    fabric->width = width;
    fabric->reciprocal = UINT64_MAX / fabric->period;
}

weft_initiator *weft_initiator_create(weft_instance *instance, const weft_initiator_setup *setup)
{
    fabric_census *census = fabric_census_of(instance);
    weft_initiator *initiator = weft_alloc(instance, 1, sizeof *initiator);
    if (!census || !initiator)
        return NULL;
    *initiator = (weft_initiator){.setup = *setup, .instance = instance, .id = census->initiators++};
    if (setup->process && !setup->forwards)
        state_require(instance);
    return initiator;
}

weft_target *weft_target_create(weft_instance *instance, const weft_target_setup *setup)
{
    static const weft_behaviour passive = {0};
    if (setup->size && setup->size - 1 > UINT64_MAX - setup->base) {
        weft_fail(instance, "base", "\"%s\" runs past the last address; lower its base or its size",
                  weft_path(instance));
        return NULL;
    }
    weft_target *target = weft_alloc(instance, 1, sizeof *target);
    if (!target)
        return NULL;
    *target = (weft_target){.setup = *setup,
                            .instance = instance,
                            .period = weft_period(instance),
                            .last = setup->size ? setup->base + (setup->size - 1) : UINT64_MAX};
    if (setup->least_latency >= WEFT_NEVER / 4 / target->period) {
        weft_fail(instance, "latency", "its latency is longer than any run; lower it");
        return NULL;
    }
    if (!setup->beyond && !setup->beyond_at)
        state_require(instance);
    if (!setup->process)
        target->setup.process = weft_process_add(instance, "target", &passive, NULL);
    return target->setup.process ? target : NULL;
}

static bool refuse_second(const weft_end *client, const weft_fabric *first)
{
    return weft_fail(client->instance, client->port->name,
                     "port \"%s\" is already connected to \"%s\"; reach a second interconnect by a bridge",
                     client->port->name, weft_path(first->instance));
}

static bool connect_initiator(const weft_end *client, const weft_end *server)
{
    static const char *const labels[] = {"read",       "write", "atomic", "load_reserved", "store_conditional",
                                         "invalidate", "fetch", NULL};
    weft_initiator *initiator = *(weft_initiator **)client->field;
    weft_fabric *fabric = *(weft_fabric **)server->field;
    if (initiator->fabric)
        return refuse_second(client, initiator->fabric);
    initiator->fabric = fabric;
    if (!initiator->setup.process || !initiator->setup.response)
        return true;
    fabric->initiators =
        fabric_grow(fabric->instance, fabric->initiators, fabric->initiator_count, sizeof *fabric->initiators);
    if (!fabric->initiators)
        return false;
    initiator->source = fabric->initiator_count++;
    fabric->initiators[initiator->source] = initiator;
    initiator->probe =
        weft_probe_add(client->instance, initiator->setup.process, client->port->name, WEFT_PROBE_TRANSACTION, labels);
    return true;
}

static bool connect_target(const weft_end *client, const weft_end *server)
{
    weft_target *target = *(weft_target **)client->field;
    weft_fabric *fabric = *(weft_fabric **)server->field;
    if (target->fabric)
        return refuse_second(client, target->fabric);
    fabric->targets = fabric_grow(fabric->instance, fabric->targets, fabric->target_count, sizeof *fabric->targets);
    if (!fabric->targets)
        return false;
    target->fabric = fabric;
    target->number = fabric->target_count++;
    fabric->targets[target->number] = target;
    return fabric_map_add(fabric, target);
}

const weft_protocol weft_initiator_protocol = {.name = "initiator", .connect = connect_initiator};
const weft_protocol weft_target_protocol = {.name = "target", .connect = connect_target};

uint32_t weft_initiator_id(const weft_initiator *initiator)
{
    return initiator->id;
}

weft_process *weft_target_process(const weft_target *target)
{
    return target->setup.process;
}

const weft_target_setup *weft_neighbour(const weft_initiator *initiator, uint32_t index)
{
    const weft_fabric *fabric = initiator->fabric;
    return fabric && index < fabric->target_count ? &fabric->targets[index]->setup : NULL;
}
