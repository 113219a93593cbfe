/* The controller's commands under the checker, and the skipping of clocks against its twin. */
#include "tests/components/memory/controller/checker.h"
#include "tests/components/memory/controller/traces.h"

#include <inttypes.h>
#include <string.h>

enum { CLOCKS = 30000, LOG_LIMIT = 4 * CLOCKS, MODELS = 3 };

static const char *const models[MODELS] = {"model=ddr3-1600", "model=ddr4-3200", "model=hbm2"};
static const datasheet sheets[MODELS] = {
    {1250, {11, 8, 4, 11, 11, 28, 6, 12, 4, 4, 5, 5, 6, 6, 24, 1, 208, 6240}, 0x10000, 0, 0xe000, 0x1fff, false, false},
    {625,
     {22, 16, 4, 22, 22, 52, 12, 24, 4, 8, 4, 8, 4, 12, 34, 1, 560, 12480},
     0x20000,
     0x6000,
     0x18000,
     0x1fff,
     false,
     false},
    {1000, {14, 4, 2, 14, 14, 34, 5, 16, 1, 2, 4, 6, 6, 8, 30, 2, 260, 3900}, 0, 0x6000, 0x1800, 0x7ff, true, false},
};

static struct {
    logged_command commands[LOG_LIMIT];
    size_t count;
    weft_time period;
} seen;

static bool wants_commands(void *context, const weft_probe_info *probe)
{
    (void)context;
    return strcmp(probe->name, "commands") == 0;
}

static bool note_command(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    (void)context;
    const char *label = probe->labels[sample->value];
    if (seen.count == LOG_LIMIT || sample->start % seen.period)
        return false;
    seen.commands[seen.count++] = (logged_command){(int64_t)(sample->start / seen.period), sample->address,
                                                   (char)(strcmp(label, "refresh") == 0 ? 'F' : *label - 'a' + 'A')};
    return true;
}

/* From a few lines, where reads and writes meet in the queues, to the whole channel. */
static trace_shape random_shape(uint64_t seed)
{
    weft_random random = {seed};
    trace_shape shape = {.clocks = CLOCKS, .seed = seed};
    shape.lines = 16U << weft_random_below(&random, 20);
    shape.jumps = weft_random_below(&random, 101);
    shape.writes = weft_random_below(&random, 101);
    shape.gap = 1U << weft_random_below(&random, 5);
    return shape;
}

/* Fills `seen`, and returns the first violation. */
static const char *check_run(const datasheet *sheet, const char *model, trace_shape shape, const char *setting)
{
    weft_simulation *simulation = load_yaml(
        dram_platform(), NULL, WORDS(model, text_of("trace=%s", trace_file(shape)), "dram.log_commands=on", setting));
    seen.count = 0;
    seen.period = sheet->period;
    weft_observe(simulation, &(weft_observer){.wants = wants_commands, .sample = note_command});
    const run_result run =
        run_simulation(simulation, &(weft_run_options){.until = CLOCKS * sheet->period, .workers = 1});
    cr_assert_neq(run.outcome, WEFT_FAILED);
    cr_assert_gt(seen.count, 100);
    return first_violation(sheet, seen.commands, seen.count);
}

Test(legality, random_traces_break_no_rule)
{
    for (uint64_t seed = 0; seed < seed_count(36, 1200); seed++) {
        datasheet sheet = sheets[seed % MODELS];
        sheet.closes_rows = seed % 4 == 3;
        const char *broken = check_run(&sheet, models[seed % MODELS], random_shape(seed),
                                       sheet.closes_rows ? "dram.policy=closed" : NULL);
        cr_assert_null(broken, "seed %" PRIu64 ": %s", seed, broken);
    }
}

/* So the checker can see each rule broken, and the controller does not wait longer than it must. */
Test(legality, every_rule_is_met_to_the_clock)
{
    const trace_shape busy = {1 << 24, 60, 33, 4, CLOCKS, 1};
    cr_assert_null(check_run(&sheets[1], models[1], busy, NULL));
    for (int figure = 0; figure < FIGURES; figure++) {
        datasheet stricter = sheets[1];
        stricter.clocks[figure] = figure == REFI ? stricter.clocks[REFI] / 2 : stricter.clocks[figure] + 1;
        cr_assert(first_violation(&stricter, seen.commands, seen.count), "figure %d", figure);
    }
}

Test(legality, a_mapping_moves_the_fields)
{
    const trace_shape busy = {1 << 24, 30, 33, 4, CLOCKS, 1};
    datasheet sheet = sheets[1];
    sheet.group_mask = 0x180, sheet.rank_mask = 0x200, sheet.column_mask = 0xfc7f, sheet.bank_mask = 0x30000;
    const char *broken = check_run(&sheet, models[1], busy, "dram.mapping=row bank column rank group column:1");
    cr_assert_null(broken, "%s", broken);
    cr_assert(first_violation(&sheets[1], seen.commands, seen.count));
}

/* Odd clocks, sizes and queues, and pauses of many refreshes. */
static const char *random_platform(uint64_t seed)
{
    weft_random random = {seed};
    const char *yaml =
        text_of("components:\n  xbar: {type: crossbar, width: 32}\n  dram:\n    type: dram\n    bus: xbar\n"
                "    base: 0\n    size: 1GiB\n    model: %s\n    policy: %s\n",
                models[seed % MODELS] + strlen("model="), seed % 4 ? "open" : "closed");
    for (const char *const *key =
             WORDS("latency", "idle_writes", "read_queue", "write_queue", "bank_queue", "hit_limit");
         *key; key++)
        yaml =
            text_of("%s    %s: %u\n", yaml, *key, (strchr(*key, 'q') || **key == 'h') + weft_random_below(&random, 6));
    yaml = text_of("%s    ranks: %u\n", yaml, 1U << weft_random_below(&random, 3));
    yaml = text_of("%s    read_patience: %uns\n", yaml, weft_random_below(&random, 500));
    for (int master = 0; master < 8; master++)
        yaml = text_of("%s  m%d: {type: bus-traffic, bus: xbar, base: 0, size: %u, transfers: %d, pause: %d}\n", yaml,
                       master, 256U << weft_random_below(&random, 14), master ? 100 : 4, master ? 20 : 40000);
    return text_of("clock: %ups\n%s", 300 + weft_random_below(&random, 3000), yaml);
}

Test(twin, skipping_clocks_changes_nothing)
{
    for (uint64_t seed = 0; seed < seed_count(24, 600); seed++) {
        const char *yaml = random_platform(seed);
        const run_result fast = seed < MODELS ? assert_one_result_of(yaml, NULL, NULL, 0)
                                              : run_simulation(load_yaml(yaml, NULL, NULL), NULL);
        const run_result plain = run_simulation(load_yaml(yaml, NULL, WORDS("dram.skip_clocks=off")), NULL);
        cr_assert_eq(fast.outcome, WEFT_FINISHED, "%s", yaml);
        cr_assert(json_equal(json_at(fast.json, "result"), json_at(plain.json, "result")), "%s", yaml);
        cr_assert(json_equal(json_at(fast.json, "digest"), json_at(plain.json, "digest")), "%s", yaml);

        const json_t *dram = json_at(fast.json, "result/components/dram");
        cr_assert_eq(integer_at(dram, "requests"), 704);
        cr_assert_geq(integer_at(dram, "read_bursts") + integer_at(dram, "merged_reads") +
                          integer_at(dram, "forwarded_reads"),
                      integer_at(dram, "bytes_read") / 64);
    }
}
