#include "engine/ports/ledger/switcher.h"
#include "tests/components/power/fixture.h"

enum { N = 100 };

/* Offers a value `count` times, and returns how often it was measured. */
static unsigned offer(switcher *self, unsigned count, double value, unsigned *moves)
{
    unsigned measured = 0;
    for (; count > 0; count--)
        if (switcher_wants(self)) {
            measured++;
            *moves += switcher_add(self, N, value, 1);
        }
    return measured;
}

static double mean_of(const switcher *self)
{
    return (double)self->mean / (1 << SWITCHER_FRACTION_BITS);
}

Test(switcher, skips_n_averages_n_then_samples_one_in_n)
{
    switcher self = {0};
    unsigned moves = 0;
    cr_assert_eq(offer(&self, N, 1000, &moves), N);
    cr_assert_eq(offer(&self, N / 2, 4, &moves) + offer(&self, N / 2, 6, &moves), N);
    cr_assert_eq(mean_of(&self), 5);
    assert_near(offer(&self, 2000 * N, 5, &moves), 2000, 0.05);
    cr_assert_eq(moves, 0);
}

static unsigned moves_after_a_change(double before, double after, double *mean)
{
    switcher self = {0};
    unsigned moves = 0;
    offer(&self, 2 * N, before, &moves);
    offer(&self, 1000 * N, after, &moves);
    *mean = mean_of(&self);
    return moves;
}

Test(switcher, a_move_must_pass_both_one_percent_and_two_in_n)
{
    double mean;
    cr_assert_eq(moves_after_a_change(100, 100.9, &mean), 0);
    cr_assert_eq(mean, 100);
    cr_assert_eq(moves_after_a_change(0.5, 0.515, &mean), 0);
    cr_assert_eq(moves_after_a_change(100, 102, &mean), 1);
    cr_assert_eq(mean, 102);
}

/* The data rests for 40 writes, and then changes in four bits each time. */
static run_result run_two_phases(const char *drift)
{
    const char *steps =
        "{count: 200, index: i, at: '${i * 30}', command: write, address: 0, value: '${i < 40 ? 0 : i % 2 * 60}'}";
    return run_simulation(
        load_yaml(scripted(steps, ""), NULL, WORDS("power=on", "power.sampling=switcher", "power.samples=5", drift)),
        NULL);
}

Test(switcher, a_drift_warns_or_fails)
{
    run_result run = run_two_phases("power.drift=warn");
    assert_contains(weft_warning(run.simulation, 0), "a mean of bit transitions moved");
    assert_near(account_of(run, "xbar")->own.transitions, 2 * 159 * 4, 0.1);
    cr_assert_null(weft_warning(run_two_phases("power.drift=ignore").simulation, 0));
    run = run_two_phases("power.drift=fail");
    cr_assert_eq(run.outcome, WEFT_FAULTED);
    assert_contains(weft_error(run.simulation), "has moved; set power.sampling=exact");
}
