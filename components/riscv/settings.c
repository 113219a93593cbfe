#include "components/riscv/settings.h"

#include <inttypes.h>

#define SETTING(kind, ...) WEFT_PARAM(kind, riscv_settings, __VA_ARGS__)
#define LATENCY(...) SETTING(CYCLES, __VA_ARGS__, .least = 1, .most = RISCV_LATENCY_LIMIT)

enum { CACHE_LIMIT = 64 << 20, WAY_LIMIT = 128 };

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
    SETTING(CYCLES, branch_penalty, "1", "cycles lost to a taken branch, a jump or a trap",
            .most = RISCV_LATENCY_LIMIT),
    LATENCY(multiply_latency, "2", "cycles of a multiplication"),
    LATENCY(divide_latency, "16", "cycles of a division or remainder"),
    LATENCY(float_latency, "2", "cycles of a floating-point addition, multiplication or conversion"),
    LATENCY(float_divide_latency, "16", "cycles of a floating-point division or square root"),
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

bool riscv_check_settings(const riscv_settings *settings, weft_instance *instance)
{
    return check_cache(instance, "icache_size", "icache_line", settings->icache_size, settings->icache_ways,
                       settings->icache_line) &&
           check_cache(instance, "dcache_size", "dcache_line", settings->dcache_size, settings->dcache_ways,
                       settings->dcache_line);
}

weft_cycles riscv_latency(const riscv_settings *settings, riscv_cost cost)
{
    switch (cost) {
    case RISCV_COST_MULTIPLY:
        return settings->multiply_latency;
    case RISCV_COST_DIVIDE:
        return settings->divide_latency;
    case RISCV_COST_FLOAT:
        return settings->float_latency;
    case RISCV_COST_FLOAT_DIVIDE:
        return settings->float_divide_latency;
    default:
        return 1;
    }
}

bool riscv_is_uncached(const riscv_settings *settings, uint64_t address, uint64_t size)
{
    const riscv_range *ranges = settings->uncached.rows;
    for (size_t i = 0; i < settings->uncached.count; i++)
        if (address - ranges[i].base < ranges[i].size || ranges[i].base - address < size)
            return true;
    return false;
}
