/* The fast models against the cycle-level ones, on whole programs. */
#include "tests/support/support.h"

#include <string.h>

enum { WORD_LIMIT = 64 };

typedef struct command_line {
    const char *words[WORD_LIMIT];
    size_t count;
} command_line;

static command_line line_of(const char *const *first, const char *const *second)
{
    command_line line = {0};
    for (; *first; first++)
        line.words[line.count++] = *first;
    for (; *second; second++)
        line.words[line.count++] = *second;
    return line;
}

static const json_t *compare(const char *const *words)
{
    const char *file = temp_path("comparison.json");
    const command_result run =
        run_weft(line_of(WORDS("compare", "--vary", "model=cycle,tlmt", "--no-speed", "--json", file), words).words);
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_eq(integer_at(run.json, "a/status"), 0);
    cr_assert_eq(integer_at(run.json, "b/status"), 0);
    return run.json;
}

static void assert_identical(const json_t *comparison, const char *kind, const char *about)
{
    const json_t *part = json_at(comparison, kind);
    cr_assert_gt(integer_at(part, "count_a"), 0);
    cr_assert(integer_at(part, "identical") == integer_at(part, "count_a") &&
                  integer_at(part, "count_a") == integer_at(part, "count_b"),
              "%s of %s: %s", kind, about, json_dumps(part, 0));
    cr_assert_eq(integer_at(comparison, "a/time_ps"), integer_at(comparison, "b/time_ps"), "%s", about);
    cr_assert(json_is_true(json_at(comparison, "same_console")), "%s", about);
}

Test(accuracy, irq_dates_are_those_of_the_clocked_model)
{
    for (const char *const *cores = WORDS("cores=9", "cores=15", "cores=25", "cores=39"); *cores; cores++) {
        const json_t *comparison =
            compare(WORDS("mpsoc", "--set", *cores, "--until", thorough() ? "1000000cycles" : "100000cycles"));
        assert_identical(comparison, "interrupts", *cores);
        assert_identical(comparison, "transactions", *cores);
    }
}

Test(accuracy, saturated_banks_finish_together)
{
    const char *const *counts = thorough() ? WORDS("cores=1", "cores=9", "cores=39", "cores=256") : WORDS("cores=7");
    for (; *counts; counts++)
        assert_identical(compare(WORDS("mpsoc", "--set", "workload=memory", "--set", *counts, "--set", "fifo_depth=3")),
                         "transactions", *counts);
}

Test(accuracy, interrupts_of_a_busy_core_are_taken_on_the_same_cycle)
{
    assert_identical(
        compare(WORDS("mpsoc", "--set", "workload=compute", "--set", "cores=3", "--until", "160000cycles")),
        "interrupts", "compute");
}

Test(accuracy, a_program_with_host_calls_and_floating_point_takes_the_same_cycles)
{
    needs_workloads();
    assert_identical(compare(WORDS("virt", "--elf", "builtin:lu", "--", "-n", "16")), "transactions", "lu");
}

static command_line random_core(uint64_t seed)
{
    static const char *const choices[][5] = {
        {"cores", "1", "2", "3", "4"},
        {"latency", "0", "1", "7", "20"},
        {"fifo_depth", "1", "2", "8", "8"},
        {"lookahead", "1", "37", "1000", "1000"},
        {"cpu.icache_size", "0", "256", "256", "4096"},
        {"cpu.icache_ways", "1", "1", "2", "4"},
        {"cpu.icache_line", "16", "16", "32", "64"},
        {"cpu.dcache_size", "0", "256", "512", "4096"},
        {"cpu.dcache_ways", "1", "2", "2", "4"},
        {"cpu.dcache_line", "16", "16", "32", "64"},
        {"cpu.write_policy", "through", "through", "back", "back"},
        {"cpu.write_buffer", "1", "2", "4", "8"},
        {"cpu.flush_on_fence", "on", "on", "off", "off"},
        {"cpu.branch_penalty", "0", "1", "1", "3"},
        {"cpu.multiply_latency", "1", "2", "2", "5"},
        {"cpu.clock", "200MHz", "200MHz", "500MHz", "125MHz"},
    };
    weft_random random = {seed};
    command_line line =
        line_of(WORDS("mpsoc", "--elf", build_path("tests/components/riscv/cycle/exercise.elf")), WORDS(NULL));
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        line.words[line.count++] = "--set";
        line.words[line.count++] = text_of("%s=%s", choices[i][0], choices[i][1 + weft_random_below(&random, 4)]);
    }
    return line;
}

static const char *text_of_line(const command_line *line)
{
    const char *text = "";
    for (size_t i = 0; i < line->count; i++)
        text = text_of("%s %s", text, line->words[i]);
    return text;
}

Test(accuracy, every_kind_of_access_takes_the_same_cycles_under_random_settings)
{
    for (uint64_t seed = 1; seed <= seed_count(12, 400); seed++) {
        const command_line line = random_core(seed);
        assert_identical(compare(line.words), "transactions", text_of_line(&line));
    }
}

Test(accuracy, both_cores_count_the_same_events)
{
    for (uint64_t seed = 1; seed <= seed_count(3, 100); seed++) {
        /* A long lookahead lets the last core fall asleep after its stop. */
        const command_line line = line_of(random_core(seed).words, WORDS("--set", "lookahead=1000"));
        const json_t *fast = run_weft(line_of(WORDS("run", "--workers", "1"), line.words).words).json;
        const json_t *clocked = run_weft(line_of(WORDS("run", "--set", "model=cycle"), line.words).words).json;
        const char *key;
        json_t *value;
        json_object_foreach (json_at(clocked, "result/components/cpu[0]"), key, value) {
            /* The clock goes on for a while after a stop, and the fast model's sleep does not. */
            if (strstr(key, "cycles"))
                continue;
            const json_t *other = json_at(fast, text_of("result/components/cpu[0]/%s", key));
            cr_assert(json_equal(value, other), "%s is %g, not %g, in%s", key, json_number_value(other),
                      json_number_value(value), text_of_line(&line));
        }
    }
}

/* A copy of mpsoc with one change. */
static const char *mpsoc_with(const char *old, const char *replacement)
{
    const char *text = file_contents(source_path("platforms/shipped/mpsoc.yaml"), NULL), *found = strstr(text, old);
    cr_assert_not_null(found);
    return temp_file("changed.yaml", text_of("%.*s%s%s", (int)(found - text), text, replacement, found + strlen(old)));
}

Test(accuracy, the_models_can_be_mixed)
{
    const char *console = WEFT("run", "mpsoc", "--until", "50000cycles", "--workers", "1").out;
    for (const char *const *type = WORDS("riscv", "crossbar"); *type; type++) {
        const char *mixed =
            mpsoc_with(text_of("%s\n    model: ${model}", *type), text_of("%s\n    model: cycle", *type));
        cr_assert_str_eq(WEFT("run", mixed, "--until", "50000cycles", "--workers", "1").out, console);
    }
}

Test(accuracy, both_models_spend_the_same_energy)
{
    double joules[2];
    for (size_t i = 0; i < 2; i++)
        joules[i] = real_at(WEFT("run", "mpsoc", "--set", "power=on", "--set", i ? "model=cycle" : "model=tlmt",
                                 "--until", "40000cycles", "--workers", "1")
                                .json,
                            "result/energy/total_j");
    cr_assert_float_eq(joules[1] / joules[0], 1, 1e-3);
}

Test(accuracy, the_clocked_model_has_one_result)
{
    assert_contains(ONE_RESULT("mpsoc", "--set", "model=cycle", "--until", "25000cycles").out, "cpu 0 irq 0 at ");
}

Test(accuracy, the_clock_stops_when_all_harts_sleep_for_good)
{
    const command_result run = WEFT("run", mpsoc_with("timer_irq: timer.irq[${index}]", ""), "--set", "model=cycle");
    cr_assert_eq(run.status, 3, "%s", run.err);
    assert_contains(run.err, "hart 0 sleeps in wfi at pc 0x8");
}

Test(accuracy, the_clocked_core_refuses_an_island_that_it_would_ignore)
{
    for (const char *const *step = WORDS("voltage: 0V", "clock: 50MHz", "voltage: 0.7V"); *step; step++) {
        const char *island = text_of("\ncomponents:\n  all: {type: island, steps: [{at: 1us, %s}]}\n", *step);
        const command_result run = WEFT("check", mpsoc_with("\ncomponents:\n", island), "--set", "model=cycle");
        if (step[1])
            assert_contains(run.err, "which the model cycle cannot follow");
        cr_assert_eq(run.status, step[1] ? 2 : 0, "%s", run.err);
    }
}
