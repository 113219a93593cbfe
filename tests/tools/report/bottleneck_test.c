/* The report's verdict names what gains most when it is made twice as fast, which is found here by trying each. */
#include "tests/tools/report/browser.h"

#include <string.h>

typedef struct candidate {
    const char *name, *relief;
} candidate;

static const char *best_relief(const char *platform, const char *setting, const candidate *candidates)
{
    const char *best = NULL;
    uint64_t shortest = UINT64_MAX;
    for (const candidate *each = candidates; each->name; each++) {
        const command_result run = WEFT("run", platform, "--workers", "1", "--set", setting, "--set", each->relief);
        const uint64_t time = integer_at(run.json, "result/time_ps");
        best = time < shortest ? each->name : best;
        shortest = weft_min(shortest, time);
    }
    return best;
}

static const char memories[] =
    "format: 1\n"
    "params: {latency: 10}\n"
    "components:\n"
    "  xbar: {type: crossbar, width: 64}\n"
    "  ram: {type: ram, bus: xbar, base: 0, size: 1MiB, latency: '${latency}'}\n"
    "  dram: {type: dram, bus: xbar, base: 1MiB, size: 1MiB, banks: 1}\n"
    "  source: {type: bus-traffic, count: 8, bus: xbar, base: 0, size: 2MiB, max_bytes: 64, transfers: 200}\n";

Test(bottleneck, is_what_gains_most, .init = need_browser)
{
    static const candidate banks[] = {{"code", "code.latency=10"}, {"data", "data.latency=10"}, {0}};
    static const candidate fast[] = {{"ram", "ram.latency=5"}, {"dram", "dram.banks=2"}, {0}};
    static const candidate slow[] = {{"ram", "ram.latency=50"}, {"dram", "dram.banks=2"}, {0}};
    const char *file = temp_file("memories.yaml", memories);
    const struct {
        const char *platform, *setting;
        const candidate *candidates;
    } cases[] = {{"mpsoc", "workload=memory", banks}, {file, "latency=10", fast}, {file, "latency=100", slow}};
    FILE *page = open_page();
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        add_frame(page, cases[at].setting, 0, WORDS(cases[at].platform, "--set", cases[at].setting));
    add_frame(page, "brief", 0,
              WORDS("noc", "--set", "width=20", "--set", "height=20", "--set", "load=0.1", "--set", "warmup=200",
                    "--set", "measure=200"));
    const char *seen = visit(page);
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        assert_shown(
            seen, cases[at].setting,
            WORDS(text_of("verdict: %s (", best_relief(cases[at].platform, cases[at].setting, cases[at].candidates))));
    /* Half of what its bisection carries. */
    assert_shown(seen, "brief",
                 WORDS("verdict: The busiest link", "keeps up with its load", "chance decides", "| 0 100% |"));
}
