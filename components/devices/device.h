/* What memory-mapped devices share: the parameters, port and statistics of their registers. */
#ifndef WEFT_DEVICES_DEVICE_H
#define WEFT_DEVICES_DEVICE_H

#include <weft/weft.h>

typedef struct device {
    uint64_t base, size;
    weft_cycles latency;
    uint64_t part, parts;
    const uint32_t *starts; /* the first element of each part, and then their total */
    weft_target *bus;
    weft_process *process;
    weft_time period;
    uint64_t reads, writes;
} device;

#define DEVICE_COMES_FIRST(state) _Static_assert(offsetof(state, device) == 0, "a device's state begins with `device`")

#define DEVICE_PARAMS(default_base)                                                                                    \
    WEFT_PARAM(ADDRESS, device, base, default_base, "address of the first register"),                                  \
        WEFT_PARAM(CYCLES, device, latency, "1", "time that an access takes", .most = 1000000)
#define DEVICE_PART_PARAMS                                                                                             \
    WEFT_PARAM(COUNT, device, parts, "1", "parts that the device is cut into, one for each cluster", .least = 1,       \
               .most = 65536),                                                                                         \
        WEFT_PARAM(COUNT, device, part, "0", "which of them this is")
#define DEVICE_PORT WEFT_TARGET(device, bus, "the registers")
#define DEVICE_STATISTICS                                                                                              \
    WEFT_STATISTIC(COUNTER, device, reads, "read requests served"),                                                    \
        WEFT_STATISTIC(COUNTER, device, writes, "write and atomic requests served")

/* Before device_init(), for a device that may be in parts: sets `starts`. `count_offset` is that of the parameter that
 * says how many elements a part has. */
bool device_find_parts(device *self, weft_instance *instance, size_t count_offset);
/* In `init`. `setup` gives the rows, the size, and whatever else is not the same for all devices. */
bool device_init(device *self, weft_instance *instance, weft_registers_setup setup);
/* After that: its node of the device tree, with the address filled in. */
bool device_declare(const device *self, weft_instance *instance, weft_tree_node node);
/* In `init`. */
bool device_keep_state(device *self, weft_instance *instance, void (*visit)(void *context, weft_state *state));
/* In `visit`: the section of the whole device, or of one element of this part. */
void device_section(const device *self, weft_state *state, const char *type);
void device_element_section(const device *self, weft_state *state, const char *type, uint64_t element);
/* Interrupt lines that have changed by the time the access that changed them is answered. */
weft_irq_outputs *device_outputs(const device *self, weft_instance *instance, uint64_t lines);

extern const weft_component clint_component, disk_component, dma_component, finisher_component, plic_component,
    timer_component, tty_component, uart_component;

#endif
