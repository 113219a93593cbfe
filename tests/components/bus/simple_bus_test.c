/* The simple bus and the very simple bus, on cases worked by hand. A word that is asked for at the rising edge n
 * of a free simple bus moves at the falling edge after it, and is there at n + 1. */
#include "tests/support/support.h"

static const char *console_of(const char *bus, const char *a, const char *b, const char *more)
{
    return assert_one_result_of(text_of("clock: 1ns\n"
                                        "components:\n"
                                        "  bus: {%s}\n"
                                        "  a: {type: bus-script, bus: bus, steps: [%s]}\n"
                                        "  b: {type: bus-script, bus: bus, steps: [%s]}\n"
                                        "  fast: {type: ram, bus: bus, base: 0, size: 0x80, latency: 0}\n"
                                        "  slow: {type: ram, bus: bus, base: 0x80, size: 0x80, latency: 2}\n"
                                        "%s",
                                        bus, a, b, more),
                                NULL, NULL, 0)
        .console;
}

Test(simple_bus, a_more_important_master_breaks_into_a_burst)
{
    cr_assert_str_eq(console_of("type: simple-bus", "[1, read, 0, 8]", "[0, write, 0, 16, 0x2222222211111111]", ""),
                     "a 1-3 0x11111111\nb 0-6\n");
}

Test(simple_bus, a_word_with_wait_states_is_not_interrupted)
{
    cr_assert_str_eq(console_of("type: simple-bus", "[1, write, 0]", "[0, write, 0x80, 8]", ""), "a 1-4\nb 0-7\n");
    cr_assert_str_eq(console_of("type: simple-bus, slaves: [[fast, 1]]", "[1, write, 0]", "[0, write, 0, 8]", ""),
                     "a 1-4\nb 0-6\n");
}

Test(simple_bus, a_lock_lasts_for_its_burst_or_fades_after_two_words)
{
    const char *a = "[1, write, 0]", *b = "[0, write, 0, 16, 0, on]";
    cr_assert_str_eq(console_of("type: simple-bus", a, b, ""), "b 0-4\na 1-5\n");
    cr_assert_str_eq(console_of("type: simple-bus, locks: fading", a, b, ""), "a 1-3\nb 0-5\n");
}

Test(simple_bus, a_lock_reserves_the_bus_for_a_locked_request_in_the_next_cycle)
{
    const char *bus = "type: simple-bus, masters: [[a, 1], [b, 2, on]]";
    cr_assert_str_eq(console_of(bus, "[1, write, 0]", "[0, write, 0], [1, write, 0]", ""), "b 0-1\nb 1-2\na 1-3\n");
    cr_assert_str_eq(console_of(bus, "[2, write, 0]", "[0, write, 0], [2, write, 0]", ""), "b 0-1\na 2-3\nb 2-4\n");
}

Test(simple_bus, a_burst_runs_on_into_the_next_memory_and_stops_at_a_hole)
{
    cr_assert_str_eq(
        console_of("type: simple-bus", "[0, write, 0x7e, 4, 0x44332211], [0, read, 0x80]", "[10, read, 0xfc, 16]", ""),
        "a 0-4\na 0-7 0x4433\nb 10-14 error\n");
}

Test(simple_bus, the_arbiter_can_be_replaced)
{
    const char *a = "[0, write, 0, 12]", *b = "[0, write, 0, 8]";
    cr_assert_str_eq(console_of("type: simple-bus", a, b, ""), "a 0-3\nb 0-5\n");
    cr_assert_str_eq(console_of("type: simple-bus, arbiter: fair", a, b, "  fair: {type: round-robin-arbiter}\n"),
                     "b 0-4\na 0-5\n");
    assert_contains(refusal_of("components:\n"
                               "  bus: {type: simple-bus, count: 2, arbiter: fair}\n"
                               "  fair: {type: round-robin-arbiter}\n",
                               NULL, NULL),
                    "give each bus its own arbiter");
}

Test(simple_bus, round_robin_respects_a_lock)
{
    cr_assert_str_eq(console_of("type: simple-bus, arbiter: fair", "[1, write, 0]", "[0, write, 0, 16, 0, on]",
                                "  fair: {type: round-robin-arbiter}\n"),
                     "b 0-4\na 1-5\n");
}

Test(very_simple_bus, is_a_mutex_held_for_a_cycle_a_byte)
{
    cr_assert_str_eq(
        console_of("type: very-simple-bus", "[2, read, 0, 3]", "[0, write, 0, 10, 7], [1, read, 0x80]", ""),
        "b 0-10\na 2-13 0x7\nb 1-19 0x0\n");
    cr_assert_str_eq(console_of("type: very-simple-bus, width: 4", "[0, write, 0, 10]", "[0, read, 0x100]", ""),
                     "a 0-3\nb 0-4 error\n");
}

/* Makes one non-blocking write at time 0, and prints its status at each of the next rising edges. */
typedef struct {
    uint64_t address;
    bool impatient;
    weft_bus_master *bus;
    weft_process *process;
} watcher;

static void watch(void *state, weft_time now)
{
    watcher *self = state;
    if (!now || self->impatient)
        weft_bus_write(self->bus, self->address, 7, false);
    const weft_bus_status status = weft_bus_get_status(self->bus);
    weft_print(self->process, now, &"ORWE"[status], 1);
    if (status == WEFT_BUS_REQUEST || status == WEFT_BUS_WAIT) {
        weft_wake_at(self->process, now + 1000);
        return;
    }
    uint32_t word = 0;
    if (weft_bus_direct_read(self->bus, self->address, &word) && weft_bus_direct_write(self->bus, 0, word + 1))
        weft_bus_direct_read(self->bus, 0, &word);
    weft_print(self->process, now, text_of("%u", word), 1);
}

static bool start_watching(void *state)
{
    watch(state, 0);
    return true;
}

static bool watcher_init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start_watching, .wake = watch};
    watcher *self = state;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_bus_master_create(instance, self->process, self);
    return self->bus != NULL;
}

static const weft_component watcher_component = {
    .name = "watcher",
    .state_size = sizeof(watcher),
    .params =
        WEFT_PARAMS(WEFT_PARAM(ADDRESS, watcher, address, NULL, ""), WEFT_PARAM(FLAG, watcher, impatient, "off", "")),
    .ports = WEFT_PORTS(WEFT_BUS_MASTER(watcher, bus, "")),
    .init = watcher_init,
};

/* Another master has the bus for the first two cycles, and the memory has two wait states. */
static run_result run_watcher(const char *settings)
{
    static const weft_component *const components[] = {&watcher_component, NULL};
    return run_simulation(load_yaml(text_of("clock: 1ns\n"
                                            "components:\n"
                                            "  bus: {type: simple-bus, slaves: [[slow, 2]]}\n"
                                            "  first: {type: bus-traffic, bus: bus, base: 0, size: 8, min_bytes: 8,\n"
                                            "          max_bytes: 8, transfers: 1}\n"
                                            "  dsp: {type: watcher, bus: bus, %s}\n"
                                            "  fast: {type: ram, bus: bus, base: 0, size: 8, latency: 0}\n"
                                            "  slow: {type: ram, bus: bus, base: 8, size: 8, latency: 0}\n",
                                            settings),
                                    components, NULL),
                          NULL);
}

Test(simple_bus, a_request_goes_through_its_statuses)
{
    cr_assert_str_eq(run_watcher("address: 8").console, "RRRWWO8");
    cr_assert_str_eq(run_watcher("address: 16").console, "RRRE0");
    cr_assert_str_eq(run_watcher("address: 9").console, "RRRE0");
}

Test(simple_bus, a_request_while_one_is_pending_names_the_master)
{
    const run_result run = run_watcher("address: 8, impatient: on");
    cr_assert_eq(run.outcome, WEFT_FAULTED);
    assert_contains(weft_error(run.simulation), "\"dsp\" made a request for 0x8 while its last one was pending");
}
