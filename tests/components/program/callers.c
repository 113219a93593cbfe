/* Several harts make host calls with random arguments on the same files. */
#include "tests/components/program/guest.h"

#include <string.h>
#include <sys/stat.h>

enum { MEMORY = 4096, BLOCK = 64 };

/* A core with a memory of its own, whose accesses take no time. */
typedef struct caller {
    uint64_t calls;
    weft_guest *program;
    const weft_image *image;
    weft_process *process;
    uint64_t pc; /* of a call in the program */
    uint64_t answers, waits;
    weft_random random;
    uint8_t memory[MEMORY];
} caller;

static uint64_t any_word(caller *self)
{
    const uint64_t words[] = {
        0, 1, 2, 3, 3, 4, 4, 6, 8, 511, 512, 1023, 3000, UINT64_MAX, weft_random_next(&self->random)};
    return words[weft_random_below(&self->random, sizeof words / sizeof *words)];
}

/* The calls that end a run are left out. */
static weft_call_step begin_call(caller *self, weft_time now)
{
    static const uint8_t operations[] = {1,   1,   1,   2,   3,    4,    5,    5,    6,    6,    8,    9,   0xa,
                                         0xc, 0xd, 0xe, 0xf, 0x10, 0x11, 0x12, 0x13, 0x15, 0x16, 0x30, 0x31};
    memcpy(self->memory, "a\0b/..\0:tt", 11);
    const uint32_t size = self->image->xlen / 8;
    for (uint32_t i = 0; i < 4; i++)
        memcpy(self->memory + BLOCK + i * size, &(uint64_t){any_word(self)}, size);
    const uint64_t argument = weft_random_below(&self->random, 16) ? BLOCK : any_word(self);
    const uint64_t registers[32] = {[10] = operations[weft_random_below(&self->random, sizeof operations)], argument};
    return weft_call_begin(self->program, &(weft_call){.pc = self->pc, .registers = registers}, now);
}

static void drive(caller *self, weft_call_step step, weft_time now)
{
    while (step.action <= WEFT_CALL_STORE && step.address <= MEMORY - step.size) {
        if (step.address % step.size != 0)
            weft_fault(self->process, now, "a misaligned access");
        uint64_t value = step.action == WEFT_CALL_STORE ? step.value : 0;
        uint8_t *place = self->memory + step.address;
        if (step.action == WEFT_CALL_STORE)
            memcpy(place, &value, step.size);
        else
            memcpy(&value, place, step.size);
        step = weft_call_resume(self->program, value, now);
    }
    self->waits += step.action == WEFT_CALL_WAIT;
    self->answers += step.action == WEFT_CALL_RETURN;
    weft_digest(self->process, step.value);
    if (step.action != WEFT_CALL_WAIT && --self->calls > 0)
        weft_wake_at(self->process, now + 5000000);
}

static void wake(void *state, weft_time now)
{
    drive(state, begin_call(state, now), now);
}

static void answered(void *state, weft_time now)
{
    caller *self = state;
    drive(self, weft_call_resume(self->program, 0, now), now);
}

static bool start(void *state)
{
    caller *self = state;
    self->image = weft_guest_image(self->program);
    const weft_segment *code = self->image->segments;
    const uint8_t *marks = memmem(code->bytes, code->size, (const uint32_t[]){0x01f01013, 0x00100073}, 8);
    self->pc = code->address + (uint64_t)(marks - code->bytes) + 4;
    weft_wake_at(self->process, 0);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = wake};
    caller *self = state;
    self->random = weft_random_stream(instance, 0);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->program = weft_guest_create(instance, self->process, answered, self);
    return self->process && self->program;
}

static const weft_component component = {
    .name = "caller",
    .help = "Makes random host calls",
    .state_size = sizeof(caller),
    .params = WEFT_PARAMS(WEFT_PARAM(COUNT, caller, calls, NULL, "how many")),
    .ports = WEFT_PORTS(WEFT_GUEST(caller, program, "the host")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, caller, answers, "calls that returned"),
                                  WEFT_STATISTIC(COUNTER, caller, waits, "requests sent to the host")),
    .init = init,
};

/* Each run needs an empty folder. */
static run_result run_callers(const char *name, uint32_t workers)
{
    const char *folder = temp_path(text_of("%s-%u", name, workers));
    cr_assert_eq(mkdir(folder, 0700), 0);
    const char *yaml = text_of("clock: 200MHz\n"
                               "components:\n"
                               "  xbar: {type: crossbar}\n"
                               "  ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 16MiB}\n"
                               "  program: {type: program, bus: xbar, elf: '%s', host_dir: '%s', args: one two}\n"
                               "  hart: {type: caller, count: 3, calls: %u, program: program}\n",
                               guest_program(name), folder, thorough() ? 100000 : 1000);
    return run_simulation(load_yaml(yaml, (const weft_component *const[]){&component, NULL}, NULL),
                          &(weft_run_options){.workers = workers});
}

Test(callers, random_calls_are_answered_in_one_order)
{
    for (const char *const *name = WORDS("hosted32", "hosted64"); *name; name++) {
        const run_result one = run_callers(*name, 1), two = run_callers(*name, 2);
        cr_assert_eq(one.outcome, WEFT_FINISHED, "%s", weft_error(one.simulation));
        cr_expect_gt(integer_at(one.json, "result/components/hart[0]/answers"), 500);
        cr_expect_gt(integer_at(one.json, "result/components/hart[0]/waits"), 200);
        cr_expect_eq(weft_result_digest(one.simulation), weft_result_digest(two.simulation));
    }
}
