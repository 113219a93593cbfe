/* The cycle-level `riscv` component: its declaration, and its inputs. */
#include "components/riscv/cycle/core.h"
#include "components/riscv/boot.h"
#include "components/riscv/marks.h"
#include "components/riscv/riscv.h"
#include "components/riscv/stance.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static void on_response(void *state, weft_request *response, weft_time time)
{
    cycle_core *self = state;
    controller_respond(&self->memory, response, time);
    weft_ticker_resume(self->clock);
}

static void on_invalidation(void *state, const weft_request *message, weft_time time)
{
    (void)time;
    controller_invalidate(&((cycle_core *)state)->memory, message);
}

static void on_line(void *context, uint32_t line, weft_time high_from, weft_time now)
{
    (void)line;
    cycle_input *input = context;
    if (input->high_from > now || high_from > now)
        input->high_from = high_from;
    weft_ticker_resume(input->core->clock);
}

static void on_counter_moved(void *context, weft_time now)
{
    cycle_core *self = ((cycle_input *)context)->core;
    self->hart.now = now;
    riscv_review_timer(&self->hart);
    weft_ticker_resume(self->clock);
}

static void on_host_answer(void *context, weft_time now)
{
    cycle_core *self = context;
    self->host_answered = now;
    weft_ticker_resume(self->clock);
}

static bool start(void *state)
{
    cycle_core *self = state;
    cycle_controller *memory = &self->memory;
    riscv_start(&self->hart, self->image);
    memory->entries = weft_alloc(self->instance, self->settings.write_buffer, sizeof *memory->entries);
    return memory->entries && predictor_create(&self->predictor, &self->settings.rules, self->instance) &&
           cycle_cache_allocate(&memory->icache, self->instance) &&
           cycle_cache_allocate(&memory->dcache, self->instance);
}

static bool waiting(const void *state, char *text, size_t size)
{
    const cycle_core *self = state;
    const bool sleeps = self->phase == PHASE_SLEEP;
    char place[256];
    weft_image_describe(self->image, self->hart.pc - (sleeps ? 4 : 0), place, sizeof place);
    snprintf(text, size, "hart %" PRIu64 " %s at pc %s", self->hart.id,
             sleeps ? "sleeps in wfi" : "waits for a response", place);
    return self->phase != PHASE_HALTED;
}

static void finish(void *state, weft_time end)
{
    cycle_core *self = state;
    const weft_cycles last = weft_next_edge(end, self->memory.period) / self->memory.period;
    if (last > self->next_cycle) {
        self->spent[self->use] += last - self->next_cycle;
        self->next_cycle = last;
    }
}

static uint64_t expected_memory(const void *state)
{
    const riscv_settings *settings = state;
    const uint64_t lines =
        settings->icache_size / settings->icache_line + settings->dcache_size / settings->dcache_line;
    return settings->icache_size + settings->dcache_size + lines * sizeof(cycle_line);
}

/* It only ever restores: what comes before a region is run by the other model. */
static void visit(void *context, weft_state *state)
{
    cycle_core *self = context;
    riscv_stance stance = {0};
    for (size_t line = 0; line < CYCLE_LINES; line++)
        stance.high_from[line] = WEFT_NEVER;
    if (!stance_visit(&stance, &self->hart, self->inputs[RISCV_TIMER_INPUT].port, state))
        return;
    const weft_time period = self->memory.period;
    const weft_cycles cycle = weft_next_edge(stance.time, period) / period;
    stance_resume(&stance, &self->hart, cycle);
    for (size_t line = 0; line < CYCLE_LINES; line++)
        self->inputs[line].high_from = stance.high_from[line];
    self->next_cycle = weft_next_edge(weft_state_time(state), period) / period;
    self->spent[USE_SLEEP] = self->next_cycle - weft_min(self->next_cycle, self->hart.retired);
    self->bubbles = cycle - self->next_cycle;
    self->phase = stance.halted ? PHASE_HALTED : stance.sleeps ? PHASE_SLEEP : PHASE_BUBBLE;
    self->use = USE_SLEEP;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .waiting = waiting, .finish = finish};
    static const char *const states[] = {"fetch", "load",  "store",   "uncached", "atomic", "fence",
                                         "host",  "sleep", "running", "halted",   "tlb",    NULL};
    cycle_core *self = state;
    const riscv_settings *settings = &self->settings;
    cycle_controller *memory = &self->memory;
    self->instance = instance;
    memory->settings = settings;
    memory->period = weft_period(instance);
    memory->process = weft_process_add(instance, NULL, &behaviour, self);
    if (!memory->process || !riscv_check_settings(settings, instance))
        return false;
    memory->icache = cycle_cache_shape(settings->icache_size, settings->icache_ways, settings->icache_line);
    memory->dcache = cycle_cache_shape(settings->dcache_size, settings->dcache_ways, settings->dcache_line);
    for (cycle_input *input = self->inputs; input < self->inputs + CYCLE_LINES; input++) {
        *input = (cycle_input){WEFT_NEVER, self, weft_irq_inputs_create(instance, memory->process, 1, on_line, input)};
        if (!input->port)
            return false;
    }
    weft_irq_follow_offsets(self->inputs[RISCV_TIMER_INPUT].port, on_counter_moved);
    self->program = weft_guest_create(instance, memory->process, on_host_answer, self);
    self->cache = weft_uplink_create(
        instance, &(weft_uplink_setup){.process = memory->process, .line = (uint32_t)settings->dcache_line});
    self->shown = SHOWN_NOTHING;
    self->state_probe = weft_probe_add(instance, memory->process, "state", WEFT_PROBE_STATE, states);
    self->interrupt_probe = weft_probe_add(instance, memory->process, "interrupts", WEFT_PROBE_INTERRUPT, NULL);
    memory->bus = weft_initiator_create(instance, &(weft_initiator_setup){.process = memory->process,
                                                                          .state = self,
                                                                          .response = on_response,
                                                                          .invalidate = on_invalidation});
    return memory->bus && self->program && self->cache &&
           weft_runner_create(instance, memory->process, memory->bus, NULL, NULL) &&
           weft_state_declare(instance, &(weft_state_setup){.context = self, .visit = visit});
}

static bool wire(void *state, weft_instance *instance)
{
    static const char *const modes[] = {"active", "sleep", NULL};
    cycle_core *self = state;
    if (weft_uplink_is_connected(self->cache))
        return weft_fail(instance, "cache", "the model cycle has no write-back coherence; use the model tlmt");
    const weft_clock *clock = weft_clock_follow(instance);
    weft_time until = WEFT_NEVER;
    const weft_time period = clock ? weft_clock_period(clock, 0, &until) : weft_period(instance);
    if (period == 0 || until != WEFT_NEVER)
        return weft_fail(instance, "model",
                         "its island changes its clock or stops it, which the model cycle cannot follow; use tlmt, or "
                         "take it off the island");
    if (period != weft_period(instance))
        weft_warn(instance, "the model cycle cannot follow its island's clock; give the core that `clock` itself");
    self->image = weft_guest_image(self->program);
    self->meter = weft_meter_add(instance, self->memory.process, modes);
    self->clock = weft_ticker_attach(instance, self->memory.process, cycle_core_step, self);
    return self->clock && riscv_declare(instance, &self->settings, self->image, self->inputs[RISCV_TIMER_INPUT].port);
}

static bool load(void *state, weft_instance *instance)
{
    cycle_core *self = state;
    const riscv_wiring wiring = {
        instance, &self->settings, self->program, self->memory.bus, self->inputs[0].port, self->inputs[1].port,
        false,    &self->mmu};
    if (!riscv_boot(&self->hart, &wiring) ||
        !riscv_marks_create(&self->settings.marks, instance, weft_guest_process(self->program), self->image))
        return false;
    self->memory.address_mask = self->hart.address_mask;
    weft_ignore(instance, "dmi dmi_samples predecode sample_period", "in the model cycle");
    riscv_note_idle_settings(&self->settings, instance, self->memory.bus, self->image);
    return true;
}

static double share(uint64_t count, uint64_t of)
{
    return of == 0 ? NAN : (double)count / (double)of;
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    (void)end;
    cycle_core *self = state;
    self->cpi = share(self->next_cycle - self->spent[USE_SLEEP], self->hart.retired);
    self->icache_miss_rate = share(self->memory.icache_misses, self->hart.retired);
    self->data_accesses = self->loads + self->stores;
    self->dcache_miss_rate = share(self->memory.dcache_misses, self->data_accesses);
}

#define COUNTER(key, member, ...)                                                                                      \
    {                                                                                                                  \
        .name = (key), .type = WEFT_STATISTIC_COUNTER, .offset = offsetof(cycle_core, member), .help = __VA_ARGS__     \
    }
#define PORT(key, speaks, role_text, member, ...)                                                                      \
    {                                                                                                                  \
        .name = (key), .protocol = &(speaks), .role = (role_text), .offset = offsetof(cycle_core, member),             \
        .help = __VA_ARGS__                                                                                            \
    }
#define INPUT(key, line, help_text)                                                                                    \
    PORT(key, weft_irq_protocol, "input", inputs[line].port, help_text, .optional = true)

const weft_component cycle_riscv_component = {
    .name = "riscv",
    .model = "cycle",
    .help = "The core as clocked state machines that sample interrupts in every cycle: a reference for timing",
    .state_size = sizeof(cycle_core),
    .params = riscv_parameters,
    .ports = WEFT_PORTS(PORT("bus", weft_initiator_protocol, "initiator", memory.bus, "for instructions and data"),
                        WEFT_GUEST(cycle_core, program, "the program, which sets the width and the entry"),
                        WEFT_UPLINK(cycle_core, cache, "only the model tlmt can stand below a cache", .optional = true),
                        INPUT("software_irq", 0, "the machine software interrupt"),
                        INPUT("timer_irq", 1, "the machine timer interrupt"),
                        INPUT("external_irq", 2, "the machine external interrupt"),
                        INPUT("supervisor_irq", 3, "the supervisor's external interrupt")),
    .statistics = WEFT_STATISTICS(
        COUNTER("instructions", hart.retired, "instructions retired", .total = "instructions"),
        COUNTER("cycles", next_cycle, "cycles of the clock"),
        WEFT_STATISTIC(REAL, cycle_core, cpi, "cycles an instruction, sleep left out", .weight = "instructions"),
        COUNTER("sleep_cycles", spent[USE_SLEEP], "cycles asleep in wfi"),
        COUNTER("fetch_stalls", spent[USE_FETCH], "cycles lost to fetching instructions"),
        COUNTER("load_stalls", spent[USE_LOAD], "cycles lost to loads that miss"),
        COUNTER("store_stalls", spent[USE_STORE], "cycles lost to a full write buffer, and to stores that miss"),
        COUNTER("uncached_stalls", spent[USE_UNCACHED], "cycles lost to uncached loads and stores"),
        COUNTER("atomic_stalls", spent[USE_ATOMIC], "cycles lost to atomics, load-reserved and store-conditional"),
        COUNTER("fence_stalls", spent[USE_FENCE], "cycles lost to fences"),
        COUNTER("tlb_stalls", spent[USE_TLB], "cycles lost to misses in the TLBs, page walks included"),
        COUNTER("host_stalls", spent[USE_HOST], "cycles lost to semihosting calls"),
        COUNTER("branch_stalls", spent[USE_BRANCH], "cycles lost to taken branches, jumps, wrong guesses and traps"),
        COUNTER("execute_stalls", spent[USE_EXECUTE],
                "cycles lost to multiplication, division, floating point and CSRs"),
        COUNTER("dependency_stalls", spent[USE_DEPENDENCY], "cycles lost waiting for late results"),
        COUNTER("access_stalls", spent[USE_ACCESS], "cycles lost to load_latency, store_latency and misaligned words"),
        COUNTER("mispredictions", mispredictions, "wrong guesses of the dynamic predictor"),
        COUNTER("paired", paired, "instructions that started in the same cycle as the one before"),
        COUNTER("loads", loads, "load instructions"), COUNTER("stores", stores, "store instructions"),
        COUNTER("atomics", atomics, "atomic, load-reserved and store-conditional requests"),
        COUNTER("uncached_accesses", memory.uncached_accesses, "loads and stores that went past the cache"),
        COUNTER("icache_misses", memory.icache_misses, "lines and uncached words fetched"),
        COUNTER("dcache_misses", memory.dcache_misses, "lines read into the data cache"),
        WEFT_STATISTIC(REAL, cycle_core, icache_miss_rate, "misses an instruction", .weight = "instructions"),
        WEFT_STATISTIC(REAL, cycle_core, dcache_miss_rate, "misses a load or store", .weight = "data_accesses"),
        WEFT_STATISTIC(INTEGER, cycle_core, data_accesses, "loads and stores", .hidden = true),
        RISCV_MMU_STATISTICS(cycle_core), COUNTER("write_backs", memory.write_backs, "dirty lines written to memory"),
        COUNTER("traps", traps, "exceptions and interrupts taken"),
        COUNTER("interrupts", interrupts, "interrupts taken"),
        COUNTER("invalidations", memory.invalidations, "invalidations that dropped a line")),
    .init = init,
    .expected_memory = expected_memory,
    .wire = wire,
    .load = load,
    .conclude = conclude,
};
