/* The model layer through its public calls, with a source that sends numbers to a sink. */
#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

typedef struct sink {
    weft_process *process;
    uint64_t received, largest, reserve;
    double mean;
    weft_probe *probe;
    weft_instance *instance;
} sink;

typedef struct burst {
    weft_time at;
    uint64_t value;
} burst;

typedef struct source {
    weft_process *process;
    weft_link *out;
    weft_table sends;
    uint32_t colour;
    const char *notes;
} source;

static void receive(void *context, const weft_packet *packet)
{
    sink *self = context;
    const uint64_t value = *(const uint64_t *)packet->data;
    self->received++;
    self->mean += (double)value;
    self->largest = value > self->largest ? value : self->largest;
    weft_warn(self->instance, "got %02u", (unsigned)value);
    if (self->probe)
        weft_record(self->probe, &(weft_sample){.time = packet->time, .value = value});
}

static bool join(const weft_end *client, const weft_end *server)
{
    const source *from = weft_state_of(client->instance);
    sink *to = weft_state_of(server->instance);
    *(weft_link **)client->field = weft_link_add(from->process, to->process, 1, receive, to, 0);
    return from->out != NULL;
}

static const weft_protocol numbers = {.name = "numbers", .connect = join};

static bool start_source(void *state)
{
    const source *self = state;
    const burst *sends = self->sends.rows;
    for (size_t at = 0; at < self->sends.count; at++)
        *(uint64_t *)weft_send(self->out, sends[at].at, sizeof(uint64_t)) = sends[at].value;
    return true;
}

static bool init_source(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start_source};
    source *self = state;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    const char *notes = *self->notes ? weft_read_text(instance, "notes", NULL) : "";
    if (notes && *notes)
        weft_warn(instance, "%s", notes);
    return self->process && notes;
}

static bool init_sink(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {0};
    sink *self = state;
    self->instance = instance;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->probe = weft_probe_add(instance, self->process, "value", WEFT_PROBE_SIGNAL, NULL);
    return self->process && weft_expect_memory(instance, self->reserve);
}

static void conclude_sink(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    (void)end;
    sink *self = state;
    self->mean /= (double)self->received;
}

static const weft_component source_component = {
    .name = "source",
    .state_size = sizeof(source),
    .params = WEFT_PARAMS(WEFT_PARAM(CHOICE, source, colour, "red", "unused", .choices = "red|green|sky_blue"),
                          WEFT_PARAM(FILE, source, notes, "", "repeated as a warning"),
                          WEFT_PARAM(TABLE, source, sends, "", "what to send", .row_size = sizeof(burst),
                                     .columns = WEFT_PARAMS(WEFT_PARAM(TIME, burst, at, NULL, "arrival", .least = 1),
                                                            WEFT_PARAM(COUNT, burst, value, "7", "", .most = 99)))),
    .ports = WEFT_PORTS(WEFT_PORT(numbers, "output", false, source, out, "where numbers go")),
    .init = init_source,
};

static const weft_component sink_component = {
    .name = "sink",
    .state_size = sizeof(sink),
    .params = WEFT_PARAMS(WEFT_PARAM(BYTES, sink, reserve, "0", "memory to expect")),
    .ports = WEFT_PORTS(WEFT_PORT(numbers, "input", true, sink, process, "where numbers come")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, sink, received, "", .total = "all.received"),
                                  WEFT_STATISTIC(MAXIMUM, sink, largest, "", .total = "all.largest", .hidden = true),
                                  WEFT_STATISTIC(REAL, sink, mean, "", .total = "all.mean", .weight = "received")),
    .init = init_sink,
    .conclude = conclude_sink,
};

static const weft_component *const both[] = {&source_component, &sink_component, NULL};
static weft_simulation *simulation;
static weft_instance *root, *sender;

#define AT(line) (&(weft_place){"soc.yaml", (line), 3})

static void set_up(void)
{
    simulation = weft_create();
    cr_assert(simulation && weft_register(simulation, both));
    root = weft_root(simulation);
    cr_assert(weft_add(root, "drain", "sink", NULL, AT(1)));
    sender = weft_add(root, "tap", "source", NULL, AT(2));
}

static void tear_down(void)
{
    weft_destroy(simulation);
}

static void restart(void)
{
    tear_down();
    set_up();
}

static void assert_refused(const char *message)
{
    cr_assert_not(weft_build(simulation));
    cr_assert_str_eq(weft_error(simulation), message);
    cr_assert_eq(weft_run(simulation, NULL), WEFT_FAILED);
    cr_assert_null(weft_result_json(simulation));
    restart();
}

static void assert_setting_refused(const char *key, const char *value, const char *message)
{
    weft_connect(sender, "out", "drain", AT(3));
    weft_set(sender, key, value, AT(4));
    assert_refused(text_of("soc.yaml:4:3: error: %s", message));
}

TestSuite(model, .init = set_up, .fini = tear_down);

Test(model, bad_settings_name_place_cause_and_way_out)
{
    assert_setting_refused("color", "red", "source has no parameter or port \"color\"; did you mean \"colour\"?");
    assert_setting_refused("colour", "gren", "tap: colour cannot be \"gren\"; did you mean \"green\"?");
    assert_setting_refused("colour[0]", "red", "colour takes one value, not a list");
    assert_setting_refused("clock", "0Hz", "tap: clock \"0Hz\" is not above zero");
    assert_setting_refused("sends", "1", "sends takes a list of rows with the keys at, value");
    assert_setting_refused("sends[0].valeu", "1", "a row of sends has no key \"valeu\"; did you mean \"value\"?");
    assert_setting_refused("sends[0].value", "1", "tap: sends[0] needs \"at\" (arrival)");
    assert_setting_refused("sends[0].at", "0", "tap: sends[0].at is 0, but must be at least 1 ps");
    assert_setting_refused("sends[999999999].at", "1", "tap: sends has empty rows; fill or remove them");
    assert_setting_refused("notes", "/no/such", "cannot read \"/no/such\": No such file or directory");
    assert_setting_refused("notes", "/", "cannot read \"/\": Is a directory");
    assert_setting_refused("colour", "\033[2J", "tap: colour cannot be \"?[2J\"; choose from red, green, sky_blue");
}

Test(model, a_choice_takes_any_case_and_hyphens)
{
    weft_connect(sender, "out", "drain", NULL);
    weft_set(sender, "colour", "Sky-Blue", NULL);
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
    cr_assert_eq(((const source *)weft_state_of(sender))->colour, 2);
}

Test(model, a_default_follows_the_instances_own_clock_and_no_neighbours_setting)
{
    typedef struct pause {
        weft_time length;
        uint32_t colour;
        bool loud;
    } pause;
    const weft_component component = {
        .name = "pause",
        .state_size = sizeof(pause),
        .params = WEFT_PARAMS(WEFT_PARAM(TIME, pause, length, "3", ""), WEFT_PARAM(FLAG, pause, loud, "on", ""),
                              WEFT_PARAM(CHOICE, pause, colour, "green", "", .choices = "red|green")),
    };
    cr_assert(weft_register(simulation, (const weft_component *const[]){&component, NULL}));
    weft_connect(sender, "out", "drain", NULL);
    weft_instance *pauses[5];
    for (unsigned at = 0; at < 5; at++)
        pauses[at] = weft_add(root, text_of("pause[%u]", at), "pause", NULL, NULL);
    weft_set(pauses[0], "length", "7", NULL);
    weft_set(pauses[3], "clock", "5ns", NULL);
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
    const weft_time lengths[] = {7000, 3000, 3000, 15000, 3000};
    for (unsigned at = 0; at < 5; at++) {
        const pause *state = weft_state_of(pauses[at]);
        cr_assert(state->length == lengths[at] && state->colour == 1 && state->loud, "pause[%u]", at);
    }
    restart();
}

Test(model, a_path_has_512_bytes_at_most)
{
    weft_instance *group = weft_add(root, text_of("%0500d", 0), "group", NULL, NULL);
    cr_assert(weft_add(group, "eleven_long", "sink", NULL, NULL));
    cr_assert_null(weft_add(group, "twelve_bytes", "sink", NULL, NULL));
    assert_refused("error: the path of \"twelve_bytes\" is longer than 512 bytes; use shorter names");
}

Test(model, bad_instances)
{
    cr_assert_null(weft_add(root, "other", "snik", NULL, AT(5)));
    assert_refused("soc.yaml:5:3: error: there is no component type \"snik\"; did you mean \"sink\"? (a plugin's types "
                   "need --plugin FILE, or \"plugins:\" in the platform)");
    cr_assert_null(weft_add(root, "drain", "sink", NULL, AT(5)));
    assert_refused("soc.yaml:5:3: error: \"drain\" exists already (line 1); rename one");
    cr_assert_null(weft_add(root, "a.b", "sink", NULL, NULL));
    assert_refused("error: \"a.b\" cannot be a name; use letters, digits, _ and -");
    cr_assert_not(weft_register(simulation, both));
    assert_refused("error: the component \"source\" is registered already; give it another name or model");
}

Test(model, bad_connections)
{
    assert_refused("soc.yaml:2:3: error: tap: the port \"out\" is not connected; add `out: NAME` (where numbers go)");
    weft_connect(sender, "out", "drian", AT(3));
    assert_refused("soc.yaml:3:3: error: tap.out is connected to \"drian\", but there is no \"drian\"; did you mean "
                   "\"drain\"?");
    weft_connect(sender, "out", "tap.out", AT(3));
    assert_refused("soc.yaml:3:3: error: tap.out (numbers output) cannot be connected to tap.out (numbers output)");
    weft_connect(sender, "out", "drain.process[1]", AT(3));
    assert_refused("soc.yaml:3:3: error: the port process of \"drain\" has no numbered lines; drop the [1]");
    weft_connect(sender, "out", "drain", AT(3));
    weft_connect(weft_add(root, "second", "sink", NULL, NULL), "process", "tap", AT(6));
    assert_refused("soc.yaml:6:3: error: tap.out is connected to \"drain\" already (line 3); keep one connection");
}

Test(model, a_platform_too_large_for_the_host_is_refused)
{
    weft_connect(sender, "out", "drain", NULL);
    weft_set(weft_add(root, "huge", "sink", NULL, AT(7)), "reserve", "1024TiB", NULL);
    cr_assert_not(weft_build(simulation));
    assert_contains(weft_error(simulation), "soc.yaml:7:3: error: huge: the platform needs at least 1 PiB, but");
}

Test(model, files_are_relative_to_where_they_were_named)
{
    temp_file("notes.txt", "\xef\xbb\xbfhello");
    weft_connect(sender, "out", "drain", NULL);
    weft_set(sender, "notes", "notes.txt", &(weft_place){temp_path("soc.yaml"), 1, 1});
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
    cr_assert_str_eq(weft_warning(simulation, 0), "warning: tap: hello");
}

static void send(weft_instance *from, unsigned row, const char *at, const char *value)
{
    cr_assert(weft_set(from, text_of("sends[%u].at", row), at, NULL));
    cr_assert(!value || weft_set(from, text_of("sends[%u].value", row), value, NULL));
}

static bool log_sample(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    const char **log = context;
    *log = text_of("%s%s=%u@%u ", *log, weft_path(probe->instance), (unsigned)sample->value, (unsigned)sample->time);
    return true;
}

static bool wants_inner(void *context, const weft_probe_info *probe)
{
    (void)context;
    return weft_parent(probe->instance) != root;
}

Test(model, scopes_clocks_observers_and_totals)
{
    weft_instance *group = weft_add(root, "slow[0]", "group", NULL, NULL);
    weft_instance *inner = weft_add(group, "tap", "source", NULL, NULL);
    cr_assert(weft_add(group, "drain", "sink", NULL, NULL) && weft_add(group, "unused", "sink", NULL, NULL));
    cr_assert(weft_connect(inner, "out", "drain", NULL) && weft_connect(sender, "out", "/drain", NULL));
    send(sender, 0, "3cycles", "10");
    send(sender, 1, "1us", "40");
    send(inner, 0, "2", NULL);
    cr_assert(weft_set(root, "clock", "200MHz", NULL) && weft_set(group, "clock", "100MHz", NULL));
    const char *all = "", *some = "";
    weft_observe(simulation, &(weft_observer){.context = &all, .sample = log_sample});
    weft_observe(simulation, &(weft_observer){.context = &some, .sample = log_sample, .wants = wants_inner});

    cr_assert_eq(weft_run(simulation, &(weft_run_options){.workers = 2}), WEFT_FINISHED, "%s", weft_error(simulation));
    cr_assert_str_eq(all, "drain=10@15000 slow[0].drain=7@20000 drain=40@1000000 ");
    cr_assert_str_eq(some, "slow[0].drain=7@20000 ");
    char *text = weft_result_json(simulation);
    json_t *json = json_loads(text, 0, NULL);
    cr_assert_eq(integer_at(json, "result/time_ps"), 1000000);
    cr_assert_eq(integer_at(json, "result/all/received"), 3);
    cr_assert_eq(integer_at(json, "result/all/largest"), 40);
    cr_assert_eq(real_at(json, "result/all/mean"), 19);
    cr_assert_eq(real_at(json, "result/components/drain/mean"), 25);
    cr_assert(json_is_null(json_at(json, "result/components/slow[0].unused/mean")));
    cr_assert(!json_at(json, "result/components/drain/largest") && !json_at(json, "partial"));
    json_decref(json);
    free(text);
}

Test(model, totals_keep_all_64_bits)
{
    weft_instance *other = weft_add(root, "other", "sink", NULL, NULL);
    cr_assert(weft_connect(sender, "out", "drain", NULL) && weft_build(simulation));
    sink *first = weft_state_of(weft_find(sender, "drain")), *second = weft_state_of(other);
    first->received = UINT64_C(10000000000000000000);
    second->received = first->largest = 5;
    second->largest = UINT64_MAX;
    cr_assert_eq(weft_run(simulation, &(weft_run_options){.workers = 1}), WEFT_FINISHED);
    char *text = weft_result_json(simulation);
    assert_contains(text, "\"received\": \"10000000000000000005\"");
    assert_contains(text, "\"largest\": \"18446744073709551615\"");
    free(text);
}

Test(model, a_mean_needs_the_counter_that_weights_it)
{
    const weft_component component = {
        .name = "gauge",
        .state_size = sizeof(sink),
        .statistics = WEFT_STATISTICS(WEFT_STATISTIC(REAL, sink, mean, "", .total = "mean", .weight = "received")),
    };
    cr_assert_not(weft_register(simulation, (const weft_component *const[]){&component, NULL}));
    assert_refused("error: the component \"gauge\" has a .weight that names none of its counters");
}

Test(model, an_interrupted_run_is_marked_partial)
{
    weft_connect(sender, "out", "drain", NULL);
    send(sender, 0, "1s", NULL);
    weft_interrupt(simulation);
    cr_assert_eq(weft_run(simulation, NULL), WEFT_INTERRUPTED);
    char *text = weft_result_json(simulation);
    assert_contains(text, "\"partial\": true");
    free(text);
}

Test(model, warnings_are_bounded_and_do_not_depend_on_their_order)
{
    weft_connect(sender, "out", "drain", NULL);
    for (unsigned row = 0; row < 60; row++)
        send(sender, row, text_of("%u", row + 1), text_of("%u", (59 - row) / 2));
    cr_assert_eq(weft_run(simulation, &(weft_run_options){.workers = 1}), WEFT_FINISHED);
    for (unsigned at = 0; at < 16; at++)
        cr_assert_str_eq(weft_warning(simulation, at), text_of("warning: drain: got %02u", at));
    cr_assert_str_eq(weft_warning(simulation, 16), "warning: drain has more warnings than these 16");
    cr_assert_null(weft_warning(simulation, 17));
}

Test(model, random_streams_depend_on_seed_path_and_number)
{
    const uint64_t first = weft_random_stream(sender, 0).state;
    cr_assert_neq(first, weft_random_stream(sender, 1).state);
    cr_assert_neq(first, weft_random_stream(root, 0).state);
    restart();
    cr_assert_eq(first, weft_random_stream(sender, 0).state);
    weft_set_seed(simulation, 1);
    cr_assert_neq(first, weft_random_stream(sender, 0).state);
}

Test(model, many_instances_build)
{
    weft_connect(sender, "out", "drain", NULL);
    for (unsigned at = 0; at < 50000; at++) {
        char name[32];
        snprintf(name, sizeof name, "tile[%u]", at);
        weft_connect(weft_add(weft_add(root, name, "group", NULL, NULL), "tap", "source", NULL, NULL), "out", "drain",
                     NULL);
    }
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
}
