/* The parameters of a `riscv` core, which all its models share. */
#ifndef WEFT_RISCV_SETTINGS_H
#define WEFT_RISCV_SETTINGS_H

#include <weft/weft.h>

#include "components/riscv/isa/decode.h"

enum { RISCV_LINE_LIMIT = WEFT_LINE_LIMIT, RISCV_LATENCY_LIMIT = 200 };
enum { RISCV_WRITE_THROUGH, RISCV_WRITE_BACK };

typedef struct riscv_range {
    uint64_t base, size;
} riscv_range;

typedef struct riscv_settings {
    uint64_t hart;
    uint64_t icache_size, icache_ways, icache_line;
    uint64_t dcache_size, dcache_ways, dcache_line;
    uint32_t write_policy;
    bool flush_on_fence, predecode, dmi;
    uint64_t write_buffer, misses, dmi_samples;
    weft_table uncached; /* of riscv_range */
    weft_cycles branch_penalty, multiply_latency, divide_latency, float_latency, float_divide_latency;
    weft_cycles sample_period;
    weft_time timebase;
} riscv_settings;

extern const weft_param riscv_parameters[];

/* In `init`. */
bool riscv_check_settings(const riscv_settings *settings, weft_instance *instance);
/* All the cycles that an instruction of this cost takes. */
weft_cycles riscv_latency(const riscv_settings *settings, riscv_cost cost);
/* Whether the `uncached` table names any of these bytes. */
bool riscv_is_uncached(const riscv_settings *settings, uint64_t address, uint64_t size);

#endif
