/* What a debugger may do to a `riscv` core. None of it takes simulated time. It needs a single worker. */
#ifndef WEFT_RISCV_TIMING_DEBUG_H
#define WEFT_RISCV_TIMING_DEBUG_H

#include "components/riscv/isa/hart.h"

typedef struct cpu_debugger {
    void *context;
    /* Before each instruction, once it has been fetched. */
    void (*step)(void *context, weft_instance *instance);
    /* At a trap that no handler can take, before the run is told to end. */
    void (*stuck)(void *context, weft_instance *instance);
} cpu_debugger;

/* NULL if the instance is no such core. Valid from `load` on. Between instructions the caller may change
 * registers and the pc, and use riscv_read_csr() and riscv_write_csr(). */
riscv_hart *cpu_hart(const weft_instance *instance);
const weft_image *cpu_image(const weft_instance *instance);
/* After weft_build(). `debugger` outlives the run, or is replaced by NULL, which is allowed at any time. */
bool cpu_attach(weft_instance *instance, const cpu_debugger *debugger);
/* Memory as the hart sees it, at virtual addresses if it has them,
 * with its cached lines and the writes under way. False where a target has no
 * direct access. */
bool cpu_read(const weft_instance *instance, uint64_t address, void *bytes, size_t size);
/* Writes to memory and to this core's caches; call it for every core that may hold a copy. */
bool cpu_write(weft_instance *instance, uint64_t address, const void *bytes, size_t size);

#endif
