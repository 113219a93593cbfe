/* Regions between given times, and timelines. */
#include "tests/tools/fixture.h"

#include <math.h>
#include <string.h>

/* The reads reach the memory at 5, 105, 205, ... ns. */
Test(spans, count_what_falls_inside)
{
    const command_result run = ONE_RESULT(scripted_platform(), "--set", "reads=10", "--span", "a=5ns:205ns", "--span",
                                          "b=6ns:206ns", "--span", "b=800ns:", "--span", "late=1ms:");
    cr_assert_eq(integer_at(run.json, "result/regions/a/components/ram/reads"), 2);
    cr_assert_eq(integer_at(run.json, "result/regions/a/time_ps"), 200000);
    cr_assert_eq(integer_at(run.json, "result/regions/b/components/ram/reads"), 4);
    cr_assert_eq(integer_at(run.json, "result/regions/b/time_ps"), 200000 + 120000);
    cr_assert_eq(integer_at(run.json, "result/regions/b/entries"), 2);
    cr_assert_eq(integer_at(run.json, "result/regions/b/start_ps"), 6000);
    cr_assert_null(json_at(run.json, "result/regions/late"));
    assert_contains(run.err, "a: 200 ns");
    assert_contains(run.err, "\"late\" was never open");
}

static const char *const *with(const char *const *words, const char *const *more)
{
    static const char *all[32];
    size_t count = 0;
    for (; *words; words++)
        all[count++] = *words;
    for (; *more; more++)
        all[count++] = *more;
    all[count] = NULL;
    return all;
}

/* Means are the same to rounding, and what has no value in a region is null there. */
static void assert_like(json_t *part, json_t *whole, const char *name)
{
    const char *key = NULL;
    json_t *inner = NULL;
    json_object_foreach (part, key, inner)
        if (strcmp(key, "entries") != 0 && strcmp(key, "start_ps") != 0 && strcmp(key, "end_ps") != 0)
            assert_like(inner, json_object_get(whole, key), text_of("%s/%s", name, key));
    if (json_is_real(part))
        cr_assert_float_eq(json_real_value(part), json_real_value(whole), 1e-12 * fabs(json_real_value(whole)), "%s",
                           name);
    else if (!json_is_object(part) && !json_is_null(part))
        cr_assert(json_equal(part, whole), "%s", name);
}

/* Returns how many numbers it has checked. */
static size_t assert_adds_up(json_t *whole, json_t *const parts[3], const char *name)
{
    size_t count = 0;
    const char *key = NULL;
    json_t *inner = NULL;
    json_object_foreach (whole, key, inner)
        count += assert_adds_up(inner,
                                (json_t *const[]){json_object_get(parts[0], key), json_object_get(parts[1], key),
                                                  json_object_get(parts[2], key)},
                                key);
    if (!json_is_integer(parts[0]) && !(json_is_real(parts[0]) && strcmp(name + strlen(name) - 2, "_j") == 0))
        return count;
    const double sum = json_number_value(parts[0]) + json_number_value(parts[1]) + json_number_value(parts[2]);
    cr_assert_float_eq(sum, json_number_value(whole), 1e-12 * fabs(sum), "%s", name);
    return 1;
}

static void check_tiling(const char *const *run)
{
    const char *const *spans = WORDS("--span", "a=:1501", "--span", "b=1501:2777", "--span", "c=2777:");
    const char *const tiled[] = {"--set",  "power=on", "--until", "4000",    spans[0], spans[1], spans[2],
                                 spans[3], spans[4],   spans[5],  "--chaos", "5",      NULL};
    const command_result plain = run_weft(with(run, WORDS("--set", "power=on", "--until", "4000")));
    const command_result early = run_weft(with(run, WORDS("--set", "power=on", "--until", "1501")));
    const command_result chaotic = run_weft(with(run, tiled));
    const command_result cut =
        assert_one_result(with(run + 1, WORDS("--set", "power=on", "--until", "4000", spans[0], spans[1], spans[2],
                                              spans[3], spans[4], spans[5])));
    json_t *result = json_at(cut.json, "result"), *regions = json_incref(json_at(result, "regions"));
    cr_assert(json_equal(result, json_at(chaotic.json, "result")));
    json_object_del(result, "regions");
    cr_assert(json_equal(result, json_at(plain.json, "result")));
    cr_assert(json_equal(json_at(cut.json, "digest"), json_at(plain.json, "digest")));
    assert_like(json_at(regions, "a"), json_at(early.json, "result"), "a");
    json_t *const parts[] = {json_at(regions, "a"), json_at(regions, "b"), json_at(regions, "c")};
    cr_assert_gt(real_at(parts[1], "energy/total_j"), 0);
    cr_assert_gt(assert_adds_up(result, parts, "result"), 10);
    json_decref(regions);
}

Test(spans, tile_cores_on_a_crossbar)
{
    needs_workloads();
    check_tiling(WORDS("run", "mpsoc", "--set", "workload=memory"));
    check_tiling(WORDS("run", "mpsoc", "--set", "workload=compute", "--set", "model=cycle"));
}

Test(spans, tile_clusters)
{
    needs_workloads();
    check_tiling(WORDS("run", "cmp", "--set", "cores_per_cluster=1"));
    check_tiling(WORDS("run", "manycore", "--set", "workload=compute", "--set", "cores_per_cluster=1"));
}

Test(spans, tile_networks_buses_and_memories)
{
    check_tiling(WORDS("run", "noc", "--set", "width=3", "--set", "height=3", "--set", "warmup=500"));
    check_tiling(WORDS("run", "ahb"));
    check_tiling(WORDS("run", "dram"));
}

/* The write of 50 words keeps the data lines busy for 50 cycles. */
Test(spans, have_their_own_means)
{
    const char *platform = temp_file("tie.yaml", "format: 1\n"
                                                 "clock: 1GHz\n"
                                                 "components:\n"
                                                 "  bus: {type: ahb}\n"
                                                 "  dma: {type: bus-script, bus: bus, steps: [[100, write, 0, 200]]}\n"
                                                 "  dsp: {type: bus-script, bus: bus, steps: [[900, read, 0, 4]]}\n"
                                                 "  ram: {type: ram, bus: bus, base: 0, size: 1KiB, latency: 0}\n");
    const json_t *json = WEFT("run", platform, "--span", "idle=:50", "--span", "busy=50:250").json;
    cr_assert_eq(real_at(json, "result/regions/idle/components/bus/utilisation"), 0);
    cr_assert(json_is_null(json_at(json, "result/regions/idle/components/bus/wait_mean")));
    cr_assert_float_eq(real_at(json, "result/regions/busy/components/bus/utilisation"), 50.0 / 200, 1e-12);
}

Test(spans, can_end_the_run)
{
    const command_result run =
        ONE_RESULT(scripted_platform(), "--set", "reads=1000", "--span", "a=:250ns", "--until-region", "a");
    cr_assert_eq(run.status, 0);
    cr_assert_eq(integer_at(run.json, "result/time_ps"), 250000);
    cr_assert_eq(integer_at(run.json, "result/regions/a/components/ram/reads"), 3);
}

Test(spans, reach_sweep_and_compare)
{
    scripted_platform();
    /* The last read ends at 210 ns plus the latency. */
    const command_result swept = run_shell("$WEFT sweep scripted.yaml --vary latency=10,30 --span a.b=100ns: --csv - "
                                           "--metric regions.a.b.time_ps --metric regions.a.b.ram.reads | python3 -c '"
                                           "import csv, sys\n"
                                           "for row in csv.DictReader(sys.stdin):\n"
                                           "  print(row[\"regions.a.b.time_ps\"], row[\"regions.a.b.ram.reads\"])'");
    cr_assert_str_eq(swept.out, "120000 2\n140000 2\n", "%s", swept.err);
    assert_contains(run_shell("$WEFT sweep scripted.yaml --vary reads=1,2 --span a=: --metric regions.b.time_ps").err,
                    "no run has the metric");
    assert_contains(run_shell("$WEFT compare scripted.yaml --vary latency=10,40 --span a=100ns: --no-speed").out,
                    "a: 120 ns in A, 150 ns in B, +25.0000%");
}

Test(timelines, have_a_row_for_each_interval)
{
    scripted_platform();
    for (const char *const *workers = WORDS("1", "2", "each"); *workers; workers++)
        cr_assert_str_eq(
            run_shell(text_of("$WEFT run scripted.yaml --set reads=4 --workers %s --timeline t.csv >console "
                              "--every 80ns --metric ram.reads --metric ram.writes; cat t.csv",
                              *workers))
                .out,
            "start_ps,end_ps,ram.reads,ram.writes\n"
            "0,80000,1,0\n80000,160000,1,0\n160000,240000,1,0\n240000,320000,1,0\n320000,320000,0,0\n");
    assert_contains(run_shell("$WEFT run noc --timeline - --every 100 --until 200").out,
                    "start_ps,end_ps,noc.flits,noc.flit_hops,noc.accepted,noc.latency_mean\n");
}

Test(spans, mistakes_are_refused)
{
    scripted_platform();
    const char *const *cases = WORDS(
        "--span a", "NAME=FROM:TO", "--span =1:2", "NAME=FROM:TO", "--span a=5:5", "must end after it starts",
        "--span a=soon:", "--span: \"soon\"", "--span $'\\xff=1:2'", "UTF-8", "--until-region a", "no region has that",
        "--region main", "has a function \"main\"", "--timeline t.csv", "without --every", "--every 5",
        "without --timeline", "--metric ram.reads", "without --every", "--timeline t.csv --every 0", "above zero",
        "--timeline t.csv --every 5", "choose its columns", "--timeline t.csv --every 5 --metric xbar.wait_max",
        "cannot show \"xbar.wait_max\"", "--timeline /dev/full --every 1 --set reads=9 --metric ram.reads", "No space");
    for (; *cases; cases += 2) {
        const command_result run = run_shell(text_of("$WEFT run scripted.yaml %s", cases[0]));
        cr_assert_eq(run.status, 2, "%s", cases[0]);
        assert_contains(run.err, cases[1]);
    }
}

/* A source of light traffic has an alarm for its next packet, long after the run's last event. */
Test(spans, end_with_a_run_that_drains)
{
#define LIGHT "noc", "--set", "width=2", "--set", "height=2", "--set", "load=0.001", "--set", "noc.vc_allocator=islip"
    const uint64_t end = integer_at(WEFT("run", LIGHT).json, "result/time_ps");
    const unsigned long long later = end + 1;
    const command_result run =
        ONE_RESULT(LIGHT, "--span", text_of("all=:%llups", later), "--span", text_of("late=%llups:", later));
    cr_assert_eq(integer_at(run.json, "result/regions/all/time_ps"), end);
    cr_assert_eq(integer_at(run.json, "result/regions/all/end_ps"), end);
    cr_assert_null(json_at(run.json, "result/regions/late"));
}
