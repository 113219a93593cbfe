/* The test finisher of QEMU's `virt`: a write ends the run. */
#include "components/devices/device.h"

enum { FAIL = 0x3333, PASS = 0x5555, RESET = 0x7777 };

static void finish(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)index;
    const device *self = state;
    const uint64_t command = value & 0xffff;
    if (command == PASS || command == FAIL)
        weft_stop(self->process, now, command == PASS ? 0 : (int32_t)(value >> 16));
    else if (command == RESET)
        weft_fault(self->process, now, "the program asked the finisher for a reset, which is not simulated");
}

static const weft_register_row registers[] = {{0, 4, .write = finish}, {0}};

static bool init(void *state, weft_instance *instance)
{
    return weft_state_declare(instance, NULL) &&
           device_init(state, instance, (weft_registers_setup){.rows = registers, .size = 0x1000}) &&
           device_declare(state, instance,
                          (weft_tree_node){.name = "test", .compatible = "sifive,test1 sifive,test0 syscon"});
}

const weft_component finisher_component = {
    .name = "finisher",
    .help = "Ends the run when the program writes 0x5555, or code << 16 | 0x3333 for a failure",
    .state_size = sizeof(device),
    .params = WEFT_PARAMS(DEVICE_PARAMS("0x100000")),
    .ports = WEFT_PORTS(DEVICE_PORT),
    .statistics = WEFT_STATISTICS(DEVICE_STATISTICS),
    .init = init,
};
