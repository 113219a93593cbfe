#include "tests/support/support.h"

Test(phold, gives_one_result)
{
    cr_assert_eq(ONE_RESULT("phold", "--set", "processes=24", "--until", "40cycles").status, 0);
}

/* A chain of delays with mean m = 2 and variance v = 1 has t/m + (v - m^2)/2m^2 = t/2 - 3/8 events by time t,
 * with variance tv/m^3. For 16,384 chains and t = 100 that is 813,056, with a standard deviation of 453. */
Test(phold, handles_as_many_events_as_renewal_theory_says)
{
    const command_result run = WEFT("run", "phold", "--workers", "1", "--until", "100cycles");
    cr_assert_float_eq(real_at(run.json, "result/events"), 813056, 4 * 453);
}

Test(phold, refuses_a_share_above_one)
{
    assert_contains(WEFT("run", "phold", "--set", "remote=25").err, "from 0 to 1");
}
