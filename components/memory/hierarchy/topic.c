/* What a message of the protocol follows, for `weft run --messages`. */
#include "components/memory/hierarchy/node.h"

/* All that is about one line forms a chain. An agent's request also follows the last grant or recall that it had. */
weft_topic node_topic_of(const void *data, uint32_t source, uint32_t destination)
{
    (void)source, (void)destination;
    const mesi_message *message = data;
    const bool for_agent = message->kind >= DATA && message->kind <= SUPPLY;
    const bool unbidden = message->kind == GET || message->kind == PUT;
    return (weft_topic){.subject = message->address / 64 + 1,
                        .awaits = unbidden ? message->asker + 1U : 0,
                        .enables = for_agent ? message->to + 1U : 0};
}
