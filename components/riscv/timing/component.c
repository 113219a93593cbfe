/* The declaration of the `riscv` component, and its life outside the run. */
#include "components/riscv/riscv.h"

#include <math.h>

#include "components/riscv/boot.h"
#include "components/riscv/marks.h"
#include "components/riscv/timing/core.h"

static uint64_t expected_memory(const void *state)
{
    const riscv_settings *settings = state;
    return cache_footprint(settings->icache_size, settings->icache_line) +
           cache_footprint(settings->dcache_size, settings->dcache_line) +
           (UNDO_RECORDS + UNDO_SLACK) * sizeof(undo_record);
}

static bool init(void *state, weft_instance *instance)
{
    core *self = state;
    if (!riscv_check_settings(&self->settings, instance))
        return false;
    self->instance = instance;
    self->pipelined = riscv_is_pipelined(&self->settings);
    self->process = weft_process_add(instance, NULL, &core_behaviour, self);
    if (!self->process)
        return false;
    self->program = weft_guest_create(instance, self->process, core_answered, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){
                      .process = self->process, .state = self, .response = bus_respond, .invalidate = data_invalidate});
    self->cache = weft_uplink_create(instance, &(weft_uplink_setup){.process = self->process,
                                                                    .state = self,
                                                                    .line = (uint32_t)self->settings.dcache_line,
                                                                    .grant = misses_grant,
                                                                    .recall = misses_recall,
                                                                    .find = misses_find,
                                                                    .hint = misses_hint_recall});
    self->state_probe = weft_probe_add(instance, self->process, "state", WEFT_PROBE_STATE, core_state_labels);
    self->interrupt_probe = weft_probe_add(instance, self->process, "interrupts", WEFT_PROBE_INTERRUPT, NULL);
    if (self->program)
        calls_offer_hart(self);
    self->runner = weft_runner_create(instance, self->process, self->bus, pace_change, self);
    return self->bus && self->cache && self->program && self->runner && core_create_lines(self) &&
           core_declare_state(self);
}

/* Cores that run one program share its memory, so one that went past the hierarchy would miss what that holds. */
static bool check_alike(const core *self, weft_instance *instance)
{
    const core **first = weft_shared(instance, weft_guest_image(self->program), sizeof *first);
    if (!first)
        return false;
    *first = *first ? *first : self;
    const core *below = self->coherent ? self : *first, *beside = self->coherent ? *first : self;
    return self->coherent == (*first)->coherent || weft_fail(beside->instance, NULL,
                                                             "\"%s\" keeps its memory in a write-back hierarchy, and "
                                                             "this core runs the same program; connect its `cache` too",
                                                             weft_path(below->instance));
}

static bool check_hierarchy(core *self, weft_instance *instance)
{
    const riscv_settings *settings = &self->settings;
    self->coherent = weft_uplink_is_connected(self->cache);
    if (!check_alike(self, instance))
        return false;
    if (!self->coherent)
        return !self->prefetcher ||
               weft_fail(instance, "prefetcher", "a core can prefetch only from a cache above it; connect its `cache`");
    if (!settings->icache_size || !settings->dcache_size)
        return weft_fail(instance, settings->icache_size ? "dcache_size" : "icache_size",
                         "a core without its own caches would go past the one above, and miss what that holds; give "
                         "it both, or take it off its `cache`");
    if (settings->icache_line != settings->dcache_line)
        return weft_fail(instance, "icache_line", "below a cache, icache_line must equal dcache_line");
    if (settings->dmi)
        return weft_fail(instance, "dmi", "direct accesses would go past the caches above it; turn `dmi` off");
    return weft_misses_init(&self->counts.misses, instance);
}

static bool wire(void *state, weft_instance *instance)
{
    core *self = state;
    if (!check_hierarchy(self, instance))
        return false;
    self->image = weft_guest_image(self->program);
    self->clock = clock_create(instance);
    self->meter = weft_meter_add(instance, self->process, core_power_modes);
    if (self->settings.dmi)
        self->dmi = weft_dmi_create(self->bus, (uint32_t)self->settings.dmi_samples);
    return (self->dmi || !self->settings.dmi) &&
           riscv_declare(instance, &self->settings, self->image, self->lines[RISCV_TIMER_INPUT].input);
}

static bool load(void *state, weft_instance *instance)
{
    core *self = state;
    const weft_image *image = self->image;
    const riscv_wiring wiring = {
        instance,       &self->settings, self->program, self->bus, self->lines[0].input, self->lines[1].input,
        self->coherent, &self->mmu};
    if (!riscv_boot(&self->hart, &wiring) || !riscv_marks_create(&self->settings.marks, instance, self->process, image))
        return false;
    if (image->is_virtual)
        calls_reset_for_threads(self);
    riscv_note_idle_settings(&self->settings, instance, self->coherent ? NULL : self->bus, image);
    if (self->settings.predecode && self->settings.icache_size) {
        self->spans.text = code_share(instance, image, &self->settings);
        if (!self->spans.text)
            return false;
    }
    return profile_create(self) && pace_load(self);
}

static double ratio(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : NAN;
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    core *self = state;
    core_counts *counts = &self->counts;
    (void)instance;
    (void)end;
    counts->cpi = ratio(self->hart.cycle - counts->stalls[STALL_SLEEP], self->hart.retired);
    counts->icache_miss_rate = ratio(counts->icache_misses, self->hart.retired);
    counts->data_accesses = counts->private.loads + counts->private.stores;
    counts->dcache_miss_rate = ratio(counts->dcache_misses, counts->data_accesses);
    profile_conclude(self);
}

static void destroy(void *state)
{
    core *self = state;
    translations_free(&self->translations);
    spans_free(&self->spans);
    pace_free(self);
}

#define STATISTIC(kind, key, member, ...)                                                                              \
    {                                                                                                                  \
        .name = (key), .type = WEFT_STATISTIC_##kind, .offset = offsetof(core, member), .help = __VA_ARGS__            \
    }
#define COUNT(kind, field, ...) STATISTIC(kind, #field, counts.field, __VA_ARGS__)
#define PRIVATE(field, help_text) STATISTIC(COUNTER, #field, counts.private.field, help_text)
#define LATE(kind, key) STATISTIC(kind, key, counts.late, "always 0, since every input takes effect in its true cycle")
#define STALLS(key, cause, help_text) STATISTIC(COUNTER, key, counts.stalls[STALL_##cause], help_text)
#define LINE(key, line, help_text)                                                                                     \
    {                                                                                                                  \
        .name = (key), .protocol = &weft_irq_protocol, .role = "input", .offset = offsetof(core, lines[line].input),   \
        .help = (help_text), .optional = true                                                                          \
    }

const weft_component riscv_component = {
    .name = "riscv",
    .model = "tlmt",
    .help = "An in-order RV32 or RV64 IMAFDCB core with instruction and data caches",
    .state_size = sizeof(core),
    .params = riscv_parameters,
    .ports = WEFT_PORTS(
        WEFT_INITIATOR(core, bus, "for instructions and data; below a `cache`, only for what is not cached"),
        WEFT_UPLINK(core, cache, "a cache above, which makes the data cache write-back and coherent", .optional = true),
        WEFT_CACHE_POLICIES(core), WEFT_GUEST(core, program, "the program, which sets the width and the entry"),
        LINE("software_irq", 0, "the machine software interrupt"), LINE("timer_irq", 1, "the machine timer interrupt"),
        LINE("external_irq", 2, "the machine external interrupt"),
        LINE("supervisor_irq", 3, "the supervisor's external interrupt")),
    .statistics = WEFT_STATISTICS(
        STATISTIC(COUNTER, "instructions", hart.retired, "instructions retired", .total = "instructions"),
        STATISTIC(COUNTER, "cycles", hart.cycle,
                  "the sum of the instructions, the stalls and the sleep, less `paired`"),
        COUNT(REAL, cpi, "cycles an instruction, sleep left out", .weight = "instructions"),
        STALLS("sleep_cycles", SLEEP, "cycles asleep in wfi, or with no thread"),
        STALLS("fetch_stalls", FETCH, "cycles lost to fetching instructions"),
        STALLS("load_stalls", LOAD, "cycles lost to loads that miss"),
        STALLS("store_stalls", STORE, "cycles lost to a full write buffer, and to stores that miss"),
        STALLS("uncached_stalls", UNCACHED, "cycles lost to uncached loads and stores"),
        STALLS("atomic_stalls", ATOMIC, "cycles lost to atomics, load-reserved and store-conditional"),
        STALLS("fence_stalls", FENCE, "cycles lost to fences"),
        STALLS("tlb_stalls", TLB, "cycles lost to misses in the TLBs, page walks included"),
        STALLS("host_stalls", HOST, "cycles lost to semihosting, system calls and page faults"),
        PRIVATE(branch_stalls, "cycles lost to taken branches, jumps, wrong guesses and traps"),
        PRIVATE(execute_stalls, "cycles lost to multiplication, division, floating point and CSRs"),
        PRIVATE(dependency_stalls, "cycles lost waiting for late results"),
        PRIVATE(access_stalls, "cycles lost to load_latency, store_latency and misaligned words"),
        PRIVATE(mispredictions, "wrong guesses of the dynamic predictor"),
        PRIVATE(paired, "instructions that started in the same cycle as the one before"),
        PRIVATE(loads, "load instructions"), PRIVATE(stores, "store instructions"),
        COUNT(COUNTER, atomics, "atomic, load-reserved and store-conditional requests"),
        COUNT(COUNTER, uncached_accesses, "loads and stores that went past the cache"),
        COUNT(COUNTER, icache_misses, "lines and uncached words fetched"),
        COUNT(COUNTER, dcache_misses, "lines read into the data cache"),
        COUNT(REAL, icache_miss_rate, "misses an instruction", .weight = "instructions"),
        COUNT(REAL, dcache_miss_rate, "misses a load or store", .weight = "data_accesses"),
        COUNT(INTEGER, data_accesses, "loads and stores", .hidden = true), RISCV_MMU_STATISTICS(core),
        COUNT(COUNTER, write_backs, "dirty lines written to memory"),
        COUNT(COUNTER, dmi_accesses, "requests performed by direct memory access, with no packet"),
        COUNT(COUNTER, traps, "exceptions and interrupts taken"), COUNT(COUNTER, interrupts, "interrupts taken"),
        LATE(COUNTER, "late_interrupts"), LATE(MAXIMUM, "worst_interrupt_delay"),
        COUNT(COUNTER, invalidations, "invalidations that dropped a line"), LATE(COUNTER, "late_invalidations"),
        LATE(MAXIMUM, "worst_invalidation_delay"), WEFT_MISS_STATISTICS(core, counts.misses),
        COUNT(COUNTER, prefetches, "lines prefetched"), COUNT(COUNTER, useful_prefetches, "those that were then used"),
        COUNT(COUNTER, pc_samples, "samples of the pc taken while awake"),
        COUNT(SERIES, samples_by_function, "those samples, by symbol", .hidden = true),
        COUNT(SERIES, hot_functions, "the samples of the 16 functions that have most")),
    .init = init,
    .wire = wire,
    .load = load,
    .conclude = conclude,
    .destroy = destroy,
    .expected_memory = expected_memory,
};
