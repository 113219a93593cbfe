/* The closed forms against the clocked hardware, under random settings and traffic. */
#include "tests/engine/fabric/actors.h"
#include "tests/support/support.h"

static uint32_t between(weft_random *random, uint32_t least, uint32_t most)
{
    return least + weft_random_below(random, most - least + 1);
}

static const char *random_platform(uint64_t seed)
{
    static const char *const answers[] = {"at_once", "at_once", "deferred", "mixed"};
    static const char *const clocks[] = {"1GHz", "1GHz", "400MHz", "2GHz"};
    weft_random random = {seed};
    const uint32_t request = between(&random, 1, 6), response = between(&random, 1, 6);
    const uint32_t width = 1U << between(&random, 0, 5), depth = between(&random, 1, 12);
    const uint32_t targets = between(&random, 1, 3);
    const char *yaml = text_of("params: {model: tlmt}\nclock: 1GHz\ncomponents:\n"
                               "  xbar: {type: crossbar, model: \"${model}\", request_latency: %u, "
                               "response_latency: %u, width: %u, fifo_depth: %u}\n",
                               request, response, width, depth);
    for (uint32_t i = 0; i < targets; i++) {
        const uint32_t latency = between(&random, 0, 4), jitter = between(&random, 0, 4);
        const uint32_t kind = between(&random, 0, 3), clock = between(&random, 0, 3);
        yaml = text_of("%s  m%u: {type: store, bus: xbar, base: %u, latency: %u, jitter: %u, answers: %s, clock: %s}\n",
                       yaml, i, i * 4096, latency * latency, jitter * jitter, answers[kind], clocks[clock]);
    }
    for (uint32_t i = between(&random, 1, 5); i > 0; i--) {
        const uint32_t gap = between(&random, 0, 10), clock = between(&random, 0, 3);
        yaml = text_of("%s  a%u_%u: {type: script, bus: xbar, random: 40, targets: %u, gap: %u, clock: %s}\n", yaml, i,
                       (uint32_t)seed, targets, gap * gap, clocks[clock]);
    }
    return yaml;
}

Test(models, agree_on_every_response)
{
    for (uint64_t seed = 1; seed <= seed_count(100, 5000); seed++) {
        const char *yaml = random_platform(seed);
        const run_result fast = run_simulation(load_yaml(yaml, actors, NULL), NULL);
        const run_result clocked = run_simulation(load_yaml(yaml, actors, WORDS("model=cycle")), NULL);
        cr_assert_eq(fast.outcome, WEFT_FINISHED, "%s%s", yaml, weft_error(fast.simulation));
        cr_assert_str_eq(fast.console, clocked.console, "%s", yaml);
        for (const char *const *key = WORDS("words", "wait_max", "target_wait_cycles", "target_busy_cycles"); *key;
             key++) {
            const char *path = text_of("result/components/xbar/%s", *key);
            cr_assert(json_equal(json_at(fast.json, path), json_at(clocked.json, path)), "%s of\n%s", *key, yaml);
        }
    }
}

Test(models, each_has_one_result)
{
    for (uint64_t seed = 1; seed <= seed_count(2, 100); seed++) {
        assert_one_result_of(random_platform(seed), actors, NULL, 0);
        assert_one_result_of(random_platform(seed), actors, WORDS("model=cycle"), 0);
    }
}
