/* Random graphs with tied timestamps give what a sequential event list gives, however they are run. */
#include "toy.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <stdlib.h>

static void check_seeds(uint64_t series, uint64_t count, weft_run_options options)
{
    const char *problem = toy_check(series, count * (getenv("WEFT_THOROUGH") ? 50 : 1), options);
    cr_assert_null(problem, "%s", problem);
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
