/* A plugin: a network interface. A word written at offset 4 * N goes to the mailbox at node N, and a read returns the
 * last word that came. network.yaml says how to build and run it. */
#include <weft/weft.h>

#include <string.h>

typedef struct {
    uint64_t base;
    weft_target *bus;
    weft_terminal *network;
    weft_time period;
    uint32_t word;
    uint64_t received, last_arrival;
} mailbox;

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    mailbox *self = state;
    const uint32_t node = (uint32_t)(request->address - self->base) / sizeof self->word;
    if (request->size != sizeof self->word || node >= weft_network_nodes(weft_terminal_network(self->network)))
        request->status = WEFT_UNMAPPED;
    else if (weft_request_writes(request))
        memcpy(weft_terminal_send(self->network, now + self->period, node, sizeof self->word),
               weft_request_data(request), sizeof self->word);
    else
        memcpy(weft_request_data(request), &self->word, sizeof self->word);
    return 1;
}

static void receive(void *state, const weft_message *message, weft_time now)
{
    mailbox *self = state;
    if (message->size == sizeof self->word)
        memcpy(&self->word, message->data, sizeof self->word);
    self->received++;
    self->last_arrival = now / self->period;
}

static bool init(void *state, weft_instance *instance)
{
    mailbox *self = state;
    self->period = weft_period(instance);
    self->bus = weft_target_create(
        instance,
        &(weft_target_setup){.base = self->base, .size = 0x1000, .least_latency = 1, .state = self, .serve = serve});
    if (!self->bus)
        return false;
    self->network = weft_terminal_create(instance, &(weft_terminal_setup){.process = weft_target_process(self->bus),
                                                                          .state = self,
                                                                          .receive = receive,
                                                                          .delay = self->period,
                                                                          .largest = sizeof self->word,
                                                                          .ordered = true});
    return self->network != NULL;
}

static const weft_component mailbox_component = {
    .name = "mailbox",
    .help = "Sends words across a network",
    .state_size = sizeof(mailbox),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, mailbox, base, NULL, "address of the word for node 0")),
    .ports = WEFT_PORTS(WEFT_TARGET(mailbox, bus, "a word for each node"),
                        WEFT_TERMINAL(mailbox, network, "its node of the network")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, mailbox, received, "words that came"),
                                  WEFT_STATISTIC(MAXIMUM, mailbox, last_arrival, "the cycle in which the last came")),
    .init = init,
};

const weft_component *const weft_plugin_components[] = {&mailbox_component, NULL};
