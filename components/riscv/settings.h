/* The parameters of a `riscv` core, which all its models share. */
#ifndef WEFT_RISCV_SETTINGS_H
#define WEFT_RISCV_SETTINGS_H

#include <weft/weft.h>

#include "components/riscv/isa/decode.h"

enum { RISCV_LINE_LIMIT = WEFT_LINE_LIMIT, RISCV_LATENCY_LIMIT = 200 };
enum { RISCV_WRITE_THROUGH, RISCV_WRITE_BACK };
enum { RISCV_SV39, RISCV_SV48 };

typedef struct riscv_range {
    uint64_t base, size;
} riscv_range;

enum { PREDICT_NONE, PREDICT_STATIC, PREDICT_DYNAMIC };
enum { OVERWRITE_FREE, OVERWRITE_WAITS, OVERWRITE_WAITS_UNLESS_LOAD };

/* It has no padding, so that memcmp() can tell two apart. */
typedef struct pipeline_rules {
    weft_cycles branch_penalty, jump_saving, straddle_penalty, mispredict_penalty, misaligned_penalty;
    weft_cycles multiply_latency, high_multiply_extra, divide_latency, float_latency, float_divide_latency;
    weft_cycles load_latency, store_latency, csr_latency, counter_latency;
    weft_cycles load_late, multiply_late, divide_late, shift_late, float_late, jalr_early;
    uint64_t issue_width, branch_targets, branch_counters, return_stack;
    uint32_t predictor, overwrite;
    bool divide_early_out, access_blocks_multiply, unused[6];
} pipeline_rules;

typedef struct riscv_settings {
    uint64_t hart;
    uint64_t icache_size, icache_ways, icache_line;
    uint64_t dcache_size, dcache_ways, dcache_line;
    uint32_t write_policy;
    bool flush_on_fence, predecode, dmi;
    uint64_t write_buffer, misses, dmi_samples;
    bool supervisor;
    uint32_t paging;
    uint64_t itlb_entries, dtlb_entries, l2_tlb_entries, l2_tlb_ways;
    weft_cycles l2_tlb_latency, walk_latency;
    weft_table uncached; /* of riscv_range */
    weft_cycles sample_period;
    weft_time timebase;
    pipeline_rules rules;
    struct riscv_marks *marks; /* from `load` on; NULL if the program has no regions */
} riscv_settings;

extern const weft_param riscv_parameters[];

/* In `init`. */
bool riscv_check_settings(const riscv_settings *settings, weft_instance *instance);
/* In `load`. `bus` is NULL below a cache. */
void riscv_note_idle_settings(const riscv_settings *settings, weft_instance *instance, const weft_initiator *bus,
                              const weft_image *image);
/* False if no instruction's cycles depend on another, on its operands or on its address. */
bool riscv_is_pipelined(const riscv_settings *settings);
/* Whether the `uncached` table names any of these bytes. */
bool riscv_is_uncached(const riscv_settings *settings, uint64_t address, uint64_t size);

#endif
