#include "components/memory/bank.h"
#include "components/memory/memory.h"

const weft_component ram_component = {
    .name = "ram",
    .help = "Memory with a fixed latency; it costs the host nothing until it is written",
    .state_size = sizeof(bank),
    .params = WEFT_PARAMS(BANK_PARAMS("delay before the first word")),
    .ports = WEFT_PORTS(BANK_PORTS),
    .statistics = WEFT_STATISTICS(BANK_STATISTICS),
    .init = bank_init,
    .wire = bank_wire,
    .destroy = bank_destroy,
};
