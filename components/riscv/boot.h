/* Resetting a core for its program, and checking that the program can work on it. */
#ifndef WEFT_RISCV_BOOT_H
#define WEFT_RISCV_BOOT_H

#include "components/riscv/isa/paging.h"

/* How a core of any model is connected. */
typedef struct riscv_wiring {
    weft_instance *instance;
    const riscv_settings *settings;
    const weft_guest *program;
    const weft_initiator *bus;
    const weft_irq_inputs *software, *timer;
    bool below_cache;
    riscv_mmu *mmu;
} riscv_wiring;

/* In `wire`: its node of the device tree. */
bool riscv_declare(weft_instance *instance, const riscv_settings *settings, const weft_image *image,
                   const weft_irq_inputs *timer);
/* In `load`. */
bool riscv_boot(riscv_hart *hart, const riscv_wiring *wiring);
/* When the run starts, and the program is in memory. */
void riscv_start(riscv_hart *hart, const weft_image *image);

#endif
