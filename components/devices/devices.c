#include "components/devices/device.h"

const weft_component *const devices_components[] = {
    &timer_component, &tty_component,      &clint_component,
    &uart_component,  &finisher_component, &plic_component,
    &dma_component,   &disk_component,     NULL,
};
