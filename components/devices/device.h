/* What memory-mapped devices share: a table of registers behind a target port. */
#ifndef WEFT_DEVICES_DEVICE_H
#define WEFT_DEVICES_DEVICE_H

#include <weft/weft.h>

/* A register, or an array of them. Without `read` it reads as zero, and without `write` it ignores writes. */
typedef struct device_register {
    uint32_t offset;
    uint32_t width;  /* in bytes, up to 8; 0 ends the table */
    uint32_t stride; /* between the elements of an array; 0 for a single register */
    uint32_t end;    /* the offset at which an array stops; 0 for the device's end */
    uint64_t (*read)(void *state, uint32_t index, weft_time now);
    /* A write to a part of the register takes the rest from `read`. */
    void (*write)(void *state, uint32_t index, uint64_t value, weft_time now);
    uint32_t first; /* the index of the first element, for a row that continues an array */
    bool takes;     /* `read` has a side effect, so the rest of such a write is zero */
} device_register;

/* The first member of a device's state. */
typedef struct device {
    uint64_t base;
    weft_cycles latency;
    /* A device may be cut into parts that lie in different clusters. Each has the next `per_part` elements of every
     * array, which its callbacks count from 0, and its own copy of each single register. */
    uint64_t part, parts, per_part;
    weft_target *bus;
    weft_process *process;
    weft_time period;
    const device_register *registers;
    uint64_t reads, writes;
} device;

#define DEVICE_PARAMS(default_base)                                                                                    \
    WEFT_PARAM(ADDRESS, device, base, default_base, "address of the first register"),                                  \
        WEFT_PARAM(CYCLES, device, latency, "1", "time that an access takes", .most = 1000000)
#define DEVICE_PART_PARAMS                                                                                             \
    WEFT_PARAM(COUNT, device, parts, "1", "equal parts that the device is cut into, one for each cluster", .least = 1, \
               .most = 65536),                                                                                         \
        WEFT_PARAM(COUNT, device, part, "0", "which of them this is")
#define DEVICE_PORT WEFT_TARGET(device, bus, "the registers")
#define DEVICE_STATISTICS                                                                                              \
    WEFT_STATISTIC(COUNTER, device, reads, "read requests served"),                                                    \
        WEFT_STATISTIC(COUNTER, device, writes, "write and atomic requests served")

/* In `init`. `setup` gives the size, and whatever else is not the same for all devices. */
bool device_init(device *self, weft_instance *instance, const device_register *registers, weft_target_setup setup);
/* Interrupt lines that have changed by the time the access that changed them is answered. */
weft_irq_outputs *device_outputs(const device *self, weft_instance *instance, uint64_t lines);

/* From `wire` on. */
bool irq_input_is_driven(const weft_irq_inputs *inputs, uint32_t line);

extern const weft_component clint_component, dma_component, finisher_component, plic_component, timer_component,
    tty_component, uart_component;

#endif
