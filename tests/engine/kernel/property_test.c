/* Random graphs with tied timestamps give what a sequential event list gives, however they are run. */
#include "toy.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <stdlib.h>

static void check_seeds(uint64_t first, uint64_t count, weft_run_options options)
{
    static toy_outcome expected, alone, actual;
    uint64_t events = 0;
    count *= getenv("WEFT_THOROUGH") ? 50 : 1;
    for (uint64_t seed = first << 32; seed < (first << 32) + count; seed++) {
        options.chaos = options.chaos ? seed : 0;
        toy_run_sequentially(seed, &expected);
        cr_assert_null(toy_run_on_kernel(seed, (weft_run_options){.workers = 1}, &alone));
        const char *error = toy_run_on_kernel(seed, options, &actual);
        cr_assert_null(error, "seed %lu: %s", seed, error);
        cr_assert_arr_eq(actual.hashes, expected.hashes, sizeof expected.hashes, "seed %lu", seed);
        cr_assert_str_eq(actual.console, expected.console, "seed %lu", seed);
        cr_assert_eq(actual.exit_code, expected.exit_code, "seed %lu", seed);
        cr_assert_eq(actual.digest, alone.digest, "seed %lu", seed);
        events += expected.events;
    }
    cr_assert_gt(events, 100 * count, "the graphs died out too early to test anything");
}

Test(property, one_worker)
{
    check_seeds(1, 60, (weft_run_options){.workers = 1});
}

Test(property, two_workers)
{
    check_seeds(2, 30, (weft_run_options){.workers = 2});
}

Test(property, three_workers)
{
    check_seeds(3, 20, (weft_run_options){.workers = 3});
}

Test(property, seven_workers_with_the_smallest_rings)
{
    check_seeds(4, 10, (weft_run_options){.workers = 7, .ring_slots = 2});
}

Test(property, a_worker_each)
{
    check_seeds(5, 10, (weft_run_options){.workers = WEFT_WORKERS_EACH});
}

Test(property, more_workers_than_processes)
{
    check_seeds(6, 5, (weft_run_options){.workers = 1000});
}

Test(property, automatic_workers)
{
    check_seeds(7, 10, (weft_run_options){.workers = WEFT_WORKERS_AUTO});
}

Test(property, chaos)
{
    check_seeds(8, 30, (weft_run_options){.chaos = 1});
}

Test(property, on_one_cpu)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    cr_assert_eq(sched_setaffinity(0, sizeof one, &one), 0);
    check_seeds(9, 20, (weft_run_options){.workers = 4});
}
