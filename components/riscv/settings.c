#include "components/riscv/settings.h"

#include <inttypes.h>

#include "components/riscv/isa/tlb.h"

#define SETTING(kind, ...) WEFT_PARAM(kind, riscv_settings, __VA_ARGS__)
#define RULE(kind, field, default_text, ...)                                                                           \
    {                                                                                                                  \
        .name = #field, .type = WEFT_PARAM_##kind, .offset = offsetof(riscv_settings, rules.field),                    \
        .fallback = (default_text), .help = __VA_ARGS__                                                                \
    }
#define LATENCY(...) RULE(CYCLES, __VA_ARGS__, .least = 1, .most = RISCV_LATENCY_LIMIT)
#define PENALTY(field, help_text) RULE(CYCLES, field, "0", help_text, .most = PENALTY_LIMIT)
#define LATE(field, what) RULE(CYCLES, field, "0", "cycles by which the result of " what " is late", .most = LATE_LIMIT)

enum { CACHE_LIMIT = 64 << 20, WAY_LIMIT = 128, PENALTY_LIMIT = 50 };
/* With these, the results on their way fit a scoreboard. */
enum { LATE_LIMIT = 12, DUAL_LATE_LIMIT = 5 };

static const weft_param range_columns[] = {
    WEFT_PARAM(ADDRESS, riscv_range, base, NULL, "first address"),
    WEFT_PARAM(BYTES, riscv_range, size, NULL, "length", .least = 1),
    {0},
};

const weft_param riscv_parameters[] = {
    SETTING(COUNT, hart, "0", "the number that the guest reads from mhartid", .most = INT32_MAX),
    SETTING(BYTES, icache_size, "16KiB", "capacity of the instruction cache; 0 for none", .most = CACHE_LIMIT),
    SETTING(COUNT, icache_ways, "4", "ways of the instruction cache", .least = 1, .most = WAY_LIMIT),
    SETTING(BYTES, icache_line, "32", "line of the instruction cache", .least = 16, .most = RISCV_LINE_LIMIT),
    SETTING(BYTES, dcache_size, "16KiB", "capacity of the data cache; 0 for none", .most = CACHE_LIMIT),
    SETTING(COUNT, dcache_ways, "4", "ways of the data cache", .least = 1, .most = WAY_LIMIT),
    SETTING(BYTES, dcache_line, "32", "line of the data cache", .least = 16, .most = RISCV_LINE_LIMIT),
    SETTING(CHOICE, write_policy, "through", "when stores reach memory; coherent memory is always written through",
            .choices = "through|back"),
    SETTING(COUNT, write_buffer, "8",
            "writes that may be under way while the core goes on; below a `cache`, lines with stores that missed",
            .least = 1, .most = 64),
    SETTING(COUNT, misses, "8",
            "below a `cache`: misses that may be under way, those of stores and prefetches included", .least = 1,
            .most = 64),
    SETTING(TABLE, uncached, "", "ranges of memory that neither cache holds", .columns = range_columns,
            .row_size = sizeof(riscv_range)),
    SETTING(FLAG, flush_on_fence, "off",
            "a fence also writes back and drops the data that no directory keeps coherent"),
    SETTING(FLAG, supervisor, "off", "it has supervisor mode, paging and Sstc"),
    SETTING(CHOICE, paging, "sv48", "the widest paging of RV64; RV32 has Sv32", .choices = "sv39|sv48"),
    SETTING(COUNT, itlb_entries, "32", "of the first TLB for code, which is fully associative", .least = 2,
            .most = TLB_ENTRY_LIMIT),
    SETTING(COUNT, dtlb_entries, "64", "of that for data", .least = 2, .most = TLB_ENTRY_LIMIT),
    SETTING(COUNT, l2_tlb_entries, "1024", "of the second TLB, which serves both; 0 for none", .most = TLB_ENTRY_LIMIT),
    SETTING(COUNT, l2_tlb_ways, "8", "its ways", .least = 1, .most = TLB_ENTRY_LIMIT),
    SETTING(CYCLES, l2_tlb_latency, "4", "cycles of a look-up there", .least = 1, .most = RISCV_LATENCY_LIMIT),
    SETTING(CYCLES, walk_latency, "30",
            "cycles of a page walk for a Linux program with no kernel, which has no page tables", .least = 1,
            .most = 100000),
    RULE(CYCLES, branch_penalty, "1", "cycles lost to a taken branch, a jump or a trap; with a predictor, if foreseen",
         .most = RISCV_LATENCY_LIMIT),
    PENALTY(jump_saving, "cycles of that which `jal` and `jalr` do not lose"),
    PENALTY(straddle_penalty, "cycles more if the target is an instruction that lies in two words"),
    RULE(CHOICE, predictor, "none", "static guesses that `jal` and backward branches are taken; dynamic learns",
         .choices = "none|static|dynamic"),
    RULE(CYCLES, mispredict_penalty, "3", "with a predictor: cycles lost to a wrong guess or a trap", .least = 1,
         .most = PENALTY_LIMIT),
    RULE(COUNT, branch_targets, "32", "branches and jumps that a dynamic predictor remembers", .least = 1,
         .most = 4096),
    RULE(COUNT, branch_counters, "512", "its two-bit counters; a power of two", .least = 1, .most = 1 << 20),
    RULE(COUNT, return_stack, "8", "its return addresses; 0 for none", .most = 1024),
    LATENCY(load_latency, "1", "cycles of a load that hits"),
    LATENCY(store_latency, "1", "cycles of a store that hits or is posted"),
    PENALTY(misaligned_penalty, "cycles more for a misaligned load or store that lies in two words"),
    LATENCY(multiply_latency, "2", "cycles of a multiplication"),
    PENALTY(high_multiply_extra, "cycles more for `mulh` and its kin"),
    LATENCY(divide_latency, "16", "cycles of a division or remainder"),
    RULE(FLAG, divide_early_out, "off", "a division takes one more for each leading zero of its divisor"),
    LATENCY(float_latency, "2", "cycles of a floating-point addition, multiplication or conversion"),
    LATENCY(float_divide_latency, "16", "cycles of a floating-point division or square root"),
    LATENCY(counter_latency, "1", "cycles of an instruction on a counter's CSR"),
    LATENCY(csr_latency, "1", "cycles of an instruction on any other CSR"),
    LATE(load_late, "a load or an atomic"),
    LATE(multiply_late, "a multiplication"),
    LATE(divide_late, "a division or remainder"),
    LATE(shift_late, "a shift"),
    LATE(float_late, "floating-point arithmetic or a conversion"),
    RULE(CYCLES, jalr_early, "0", "cycles by which `jalr` needs its register sooner than other readers", .most = 1),
    RULE(CHOICE, overwrite, "free", "whether an instruction waits for a late result in the register that it writes",
         .choices = "free|waits|waits_unless_load"),
    RULE(FLAG, access_blocks_multiply, "off",
         "no multiplication or division starts in the cycle after a load or store"),
    RULE(COUNT, issue_width, "1", "instructions that may start in one cycle", .least = 1, .most = 2),
    SETTING(PERIOD, timebase, "10MHz", "rate of the `time` CSR, unless a clint drives timer_irq: then it is mtime"),
    SETTING(CYCLES, sample_period, "4999", "cycles between samples of the pc; 0 for none", .most = UINT32_MAX),
    SETTING(FLAG, dmi, "off", "reach read-only and private memory directly, at its measured mean latency (tlmt only)"),
    SETTING(COUNT, dmi_samples, "1000", "requests that measure such a latency; then one in so many checks it",
            .least = 1, .most = 1000000),
    SETTING(FLAG, predecode, "on", "off decodes each instruction as it runs: slower, with the same result"),
    {0},
};

static bool is_power_of_two(uint64_t value)
{
    return value && !(value & (value - 1));
}

static bool check_cache(weft_instance *instance, const char *size_key, const char *line_key, uint64_t size,
                        uint64_t ways, uint64_t line)
{
    if (!is_power_of_two(line))
        return weft_fail(instance, line_key, "%s is %" PRIu64 " bytes; make it a power of two", line_key, line);
    /* An instruction may need two lines at once. */
    const uint64_t set = ways * line;
    if (size == 0 || (size % set == 0 && is_power_of_two(size / set) && size >= 2 * line))
        return true;
    uint64_t fit = ways == 1 ? 2 * set : set;
    while (fit < size)
        fit *= 2;
    return weft_fail(instance, size_key,
                     "%s is %" PRIu64 " bytes, but %" PRIu64 " ways of %" PRIu64
                     "-byte lines need a power of two of sets, and two lines or more; try %" PRIu64,
                     size_key, size, ways, line, fit);
}

static weft_cycles latest_result(const pipeline_rules *rules)
{
    return weft_max(weft_max(weft_max(rules->load_late, rules->multiply_late), rules->float_late),
                    weft_max(rules->divide_late, rules->shift_late));
}

static bool check_rules(const pipeline_rules *rules, weft_instance *instance)
{
    if (!is_power_of_two(rules->branch_counters))
        return weft_fail(instance, "branch_counters", "branch_counters is %" PRIu64 "; make it a power of two",
                         rules->branch_counters);
    if (rules->issue_width > 1 && latest_result(rules) > DUAL_LATE_LIMIT)
        return weft_fail(instance, "issue_width",
                         "with dual issue a result can be late by at most %d cycles, and one is by %" PRIu64
                         "; move the rest into its latency",
                         DUAL_LATE_LIMIT, latest_result(rules));
    return true;
}

static bool check_tlb(const riscv_settings *settings, weft_instance *instance)
{
    const uint64_t count = settings->l2_tlb_entries, ways = settings->l2_tlb_ways;
    return count == 0 || (count % ways == 0 && is_power_of_two(count / ways)) ||
           weft_fail(instance, weft_is_set(instance, "l2_tlb_entries") ? "l2_tlb_entries" : "l2_tlb_ways",
                     "l2_tlb_entries is %" PRIu64 "; make it a power of two times l2_tlb_ways, which is %" PRIu64,
                     count, ways);
}

bool riscv_check_settings(const riscv_settings *settings, weft_instance *instance)
{
    return check_rules(&settings->rules, instance) && check_tlb(settings, instance) &&
           check_cache(instance, "icache_size", "icache_line", settings->icache_size, settings->icache_ways,
                       settings->icache_line) &&
           check_cache(instance, "dcache_size", "dcache_line", settings->dcache_size, settings->dcache_ways,
                       settings->dcache_line);
}

/* Of the last segment that it may write to. */
static bool has_coherent_data(const weft_initiator *bus, const weft_image *image)
{
    weft_region region = {0};
    for (size_t at = 0; at < image->segment_count; at++)
        if (image->segments[at].writable)
            weft_region_at(bus, image->segments[at].address, &region);
    return region.traits & WEFT_COHERENT;
}

void riscv_note_idle_settings(const riscv_settings *settings, weft_instance *instance, const weft_initiator *bus,
                              const weft_image *image)
{
    if (!settings->icache_size)
        weft_ignore(instance, "icache_ways icache_line", "while icache_size is 0");
    if (!settings->dcache_size)
        weft_ignore(instance, "dcache_ways dcache_line write_policy flush_on_fence", "while dcache_size is 0");
    if (settings->rules.predictor == PREDICT_NONE)
        weft_ignore(instance, "mispredict_penalty", "without a predictor");
    if (settings->rules.predictor != PREDICT_DYNAMIC)
        weft_ignore(instance, "branch_targets branch_counters return_stack", "unless predictor is dynamic");
    if (!settings->supervisor && !image->is_virtual)
        weft_ignore(instance, "paging itlb_entries dtlb_entries l2_tlb_entries l2_tlb_ways l2_tlb_latency",
                    "unless supervisor is on");
    if (!image->is_virtual)
        weft_ignore(instance, "walk_latency", "unless the program is for Linux; any other has page tables to walk");
    if (!settings->l2_tlb_entries)
        weft_ignore(instance, "l2_tlb_ways l2_tlb_latency", "while l2_tlb_entries is 0");
    if (!settings->dmi)
        weft_ignore(instance, "dmi_samples", "unless dmi is on");
    if (!bus) {
        weft_ignore(instance, "write_policy flush_on_fence",
                    "below a cache, where lines are written back and coherent");
        return;
    }
    weft_ignore(instance, "misses", "unless the core is below a cache; it waits for each miss");
    if (settings->write_policy == RISCV_WRITE_BACK && has_coherent_data(bus, image))
        weft_ignore(instance, "write_policy",
                    "on the program's data, since coherent memory is written through; for write-back coherence, put "
                    "the core below a cache, as the platform cmp does");
}

bool riscv_is_pipelined(const riscv_settings *settings)
{
    const pipeline_rules *rules = &settings->rules;
    return latest_result(rules) || rules->jalr_early || rules->straddle_penalty || rules->misaligned_penalty ||
           rules->predictor != PREDICT_NONE || rules->divide_early_out || rules->access_blocks_multiply ||
           rules->issue_width > 1 || rules->load_latency > 1 || rules->store_latency > 1;
}

bool riscv_is_uncached(const riscv_settings *settings, uint64_t address, uint64_t size)
{
    const riscv_range *ranges = settings->uncached.rows;
    for (size_t i = 0; i < settings->uncached.count; i++)
        if (address - ranges[i].base < ranges[i].size || ranges[i].base - address < size)
            return true;
    return false;
}
