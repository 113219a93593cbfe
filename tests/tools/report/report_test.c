/* --report, in headless Chromium. */
#include "tests/tools/report/browser.h"

#include <string.h>

/* One master keeps the bus busy for 95 of 100 cycles. The other gets its word in 5 instead of 4. */
static const char busy_bus[] = "format: 1\n"
                               "params: {note: none}\n"
                               "clock: 1ns\n"
                               "components:\n"
                               "  bus: {type: ahb}\n"
                               "  dma: {type: bus-script, bus: bus, steps: [[0, write, 0, 380]]}\n"
                               "  dsp: {type: bus-script, bus: bus, steps: [[95, read, 0, 4]]}\n"
                               "  ram: {type: ram, bus: bus, base: 0, size: 1KiB, latency: 0}\n";

static const char head_on[] =
    "format: 1\n"
    "components:\n"
    "  bus: {type: ahb, count: 2}\n"
    "  out: {type: bridge, count: 2, from: 'bus[${index}]', to: 'bus[${1 - index}]'}\n"
    "  m: {type: bus-script, count: 2, bus: 'bus[${index}]', steps: [[0, read, '${4 - 4 * index}']]}\n"
    "  ram: {type: ram, count: 2, bus: 'bus[${index}]', base: '${4 * index}', size: 4}\n";

static const char ring[] =
    "format: 1\n"
    "components:\n"
    "  ring: {type: noc, topology: graph, links: [[0, 1], [1, 2], [2, 3], [1, 4]], routing: table,\n"
    "         traffic: uniform, load: 0.1, warmup: 100, measure: 400}\n";

#define HOSTILE "</script><img src=x onerror=alert(1)>"

Test(report, is_drawn_in_a_browser, .init = need_browser)
{
    FILE *page = open_page();
    add_frame(page, "bus", 0, WORDS(temp_file("<b>\xff.yaml", busy_bus), "--set", "note=" HOSTILE));
    add_frame(page, "deadlock", 3, WORDS(temp_file("head-on.yaml", head_on)));
    add_frame(page, "banks", 0, WORDS("mpsoc", "--set", "workload=memory", "--set", "power=on", "--until", "200us"));
    add_frame(page, "asleep", 0, WORDS("mpsoc", "--set", "cores=2", "--until", "5ms"));
    add_frame(page, "clusters", 0, WORDS("manycore", "--set", "workload=compute", "--until", "100us"));
    add_frame(page, "saturated", 0,
              WORDS("noc", "--set", "load=0.9", "--set", "warmup=200", "--set", "measure=300", "--set", "drain=100"));
    add_frame(page, "untimed", 0, WORDS("noc", "--set", "model=untimed", "--set", "warmup=0", "--set", "measure=100"));
    add_frame(page, "graph", 0, WORDS(temp_file("ring.yaml", ring)));
    const char *const *const shapes = WORDS("noc.sides=3 2 2", "noc.chiplet_width=2", "noc.topology=dragonfly",
                                            "noc.topology=flattened_butterfly", "noc.topology=fat_tree");
    for (const char *const *shape = shapes; *shape; shape++)
        add_frame(page, *shape, 0, WORDS("noc", "--set", *shape, "--set", "warmup=0", "--set", "measure=100"));
    add_frame(page, "empty", 0, WORDS("mpsoc", "--set", "power=on", "--until", "1ps"));
    add_frame(page, "caches", 0, WORDS("cmp", "--set", "power=on", "--", "-n", "1024"));

    add_frame(
        page, "regions", 0,
        WORDS(temp_file("busy.yaml", busy_bus), "--span", "<b>early=:50", "--every", "50", "--metric", "ram.writes"));

    const char *seen = visit(page);
    for (const char *const *shape = shapes; *shape; shape++)
        assert_shown(seen, *shape, WORDS("Links of noc"));
    assert_shown(seen, "regions", WORDS("sections: bottleneck regions timeline contention"));
    assert_shown(seen, "bus",
                 WORDS("sections: bottleneck contention latency platform host",
                       "verdict: bus (ahb) is busy 96% of the time", "| dsp 1 1 |", "| write 1 98 98 98 98 |",
                       "| read 1 5 5 5 5 |", "0x00000000-0x000003ff ram 1 KiB", "&lt;b&gt;?.yaml",
                       "note=&lt;/script&gt;&lt;img src=x"));
    assert_shown(seen, "deadlock",
                 WORDS("verdict: The platform did not run to its end", "waits for out[0] to answer m[0]"));
    assert_shown(seen, "banks",
                 WORDS("sections: bottleneck cores contention latency power platform host",
                       "verdict: code (rom) is busy", "Hottest guest functions", "tip: cpu[5] instructions: 1 ",
                       "Floorplan", "illustrative"));
    assert_shown(seen, "asleep", WORDS("verdict: The cores sleep"));
    assert_shown(seen, "clusters",
                 WORDS("verdict: The cores are limited by their own instructions", "Links of requests",
                       "Links of responses", "Balance of cluster[*].bank"));
    assert_shown(seen, "saturated", WORDS("verdict: noc is saturated", "tip: (4, 4):", "(4, 4) → (5, 4): "));
    assert_shown(seen, "untimed", WORDS("verdict: noc has no measured contention", "Packet latency in noc"));
    assert_shown(seen, "graph", WORDS("verdict: The busiest link of ring", "router 2 → router 3: "));
    assert_shown(seen, "caches",
                 WORDS("sections: bottleneck cores caches contention", "Misses by level and cause", "| cluster[*].llc ",
                       "| the last level ", "Most contended lines", "| 0x8"));
    assert_shown(seen, "empty", WORDS("sections: bottleneck"));
}

Test(report, needs_nothing_else_and_changes_nothing)
{
    const command_result plain = WEFT("run", "ahb", "--set", "transfers=50", "--workers", "1");
    const command_result run = ONE_RESULT("ahb", "--set", "transfers=50", "--report", temp_path("report.html"));
    cr_assert(json_equal(json_at(run.json, "result"), json_at(plain.json, "result")));
    cr_assert(json_equal(json_at(run.json, "digest"), json_at(plain.json, "digest")));
    const char *page = file_contents(temp_path("report.html"), NULL);
    assert_contains(page, "default-src 'none'");
    for (const char *const *reference = WORDS(" src=", "<link", "@import", "fetch("); *reference; reference++)
        cr_assert(!strstr(page, *reference), "%s", *reference);
}
