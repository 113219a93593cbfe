/* The wires' word-wide counting against a byte at a time. */
#include "tests/components/power/fixture.h"

enum { WIDTH_LIMIT = 64, SIZE_LIMIT = 200 };

typedef struct driver {
    uint64_t width, expected;
    weft_random random;
    weft_process *process;
    weft_wires *wires;
} driver;

static bool drive(void *state)
{
    driver *self = state;
    uint8_t lanes[2][WIDTH_LIMIT] = {0}, data[SIZE_LIMIT];
    uint64_t last = 0;
    for (int round = 0; round < 2000; round++) {
        const uint32_t grain = 1U << weft_random_below(&self->random, 7), reads = weft_random_below(&self->random, 2);
        const uint64_t address = weft_random_next(&self->random) / grain * grain;
        const size_t size = grain * (1 + weft_random_below(&self->random, 3));
        for (size_t at = 0; at < size; at++) {
            uint8_t *lane = &lanes[reads][(address % self->width + at) % self->width];
            data[at] = (uint8_t)weft_random_next(&self->random);
            self->expected += (uint64_t)__builtin_popcount(*lane ^ data[at]);
            *lane = data[at];
        }
        self->expected += (uint64_t)__builtin_popcountll(address ^ last);
        last = address;
        weft_wires_carry(self->wires, WEFT_WIRES_ADDRESS | (reads ? WEFT_WIRES_READ_DATA : WEFT_WIRES_WRITE_DATA),
                         address, data, size);
    }
    return true;
}

static bool wire(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = drive};
    driver *self = state;
    self->random = weft_random_stream(instance, self->width);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->wires = weft_wires_add(weft_meter_add(instance, self->process, NULL), instance, (uint32_t)self->width);
    return self->wires;
}

static const weft_component driver_component = {
    .name = "driver",
    .state_size = sizeof(driver),
    .params = WEFT_PARAMS(WEFT_PARAM(BYTES, driver, width, NULL, "of the bus", .least = 1, .most = WIDTH_LIMIT)),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, driver, expected, "transitions, counted byte by byte")),
    .wire = wire,
};

Test(wires, match_a_count_by_bytes_at_every_width)
{
    const weft_component *const drivers[] = {&driver_component, NULL};
    const run_result run =
        run_simulation(load_yaml("components: {bus: {type: driver, count: 64, width: '${index + 1}'}}", drivers,
                                 WORDS("power=on", "power.sampling=exact")),
                       NULL);
    for (int at = 0; at < WIDTH_LIMIT; at++)
        cr_assert_eq(account_of(run, text_of("bus[%d]", at))->own.transitions,
                     real_at(run.json, text_of("result/components/bus[%d]/expected", at)), "width %d", at + 1);
}
