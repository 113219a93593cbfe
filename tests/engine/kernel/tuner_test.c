/* The tuner on a made-up host, whose clock and speeds the test sets. */
#include "engine/kernel/placement/tuner.h"

#include <criterion/criterion.h>

enum { ROUND_NS = 500000, CHANGE_NS = 200000, ROUNDS = 20000 };

typedef double speed_function(uint32_t workers, uint64_t since_change);

static int changes;

/* Returns the mean speed over ten seconds, as a share of the best. A picosecond takes a nanosecond of work. */
static double tuned(uint32_t first, uint32_t most, double enough, speed_function *speed, double best)
{
    tuner self;
    uint64_t now = 1, changed = 1;
    double time = 0;
    tuner_init(&self, TUNER_MEASURING, first, most, 0);
    self.enough = enough;
    tuner_begin(&self, now, CHANGE_NS);
    for (int round = 0; round < ROUNDS; round++) {
        time += speed(self.workers, now - changed) * ROUND_NS;
        now += ROUND_NS;
        if (tuner_wants_change(&self, (tuner_reading){(weft_time)time, now, (uint64_t)time})) {
            tuner_begin(&self, changed = now += CHANGE_NS, CHANGE_NS);
            changes++;
        }
    }
    return time / (double)now / best;
}

static double efficiency(uint32_t most, speed_function *speed, double best)
{
    return tuned(most, most, 0, speed, best);
}

/* 1.75 at two workers, 2.5 at four, 1 at eight. */
static double best_at_four(uint32_t workers, uint64_t since_change)
{
    (void)since_change;
    return workers == 1 ? 1 : workers == 2 ? 1.75 : workers == 4 ? 2.5 : 8.0 / workers;
}

static double linear(uint32_t workers, uint64_t since_change)
{
    (void)since_change;
    return workers;
}

/* New threads get a whole CPU for 6 ms, and then share one with another program. */
static double busy_host(uint32_t workers, uint64_t since_change)
{
    return workers == 1 ? 1 : since_change < 6000000 ? 1.8 : 0.5;
}

Test(tuner, folds_to_the_best_number_of_workers)
{
    cr_assert_gt(efficiency(128, best_at_four, 2.5), 0.95);
}

Test(tuner, keeps_workers_that_pay)
{
    cr_assert_gt(efficiency(128, linear, 128), 0.95);
}

Test(tuner, backs_off_on_a_busy_host)
{
    cr_assert_gt(efficiency(2, busy_host, 1), 0.95);
}

Test(tuner, climbs_from_a_low_guess)
{
    cr_assert_gt(tuned(1, 128, 0.5, linear, 128), 0.95);
}

Test(tuner, makes_no_trial_where_the_work_cannot_pay)
{
    tuned(1, 128, 2, linear, 1);
    cr_assert_eq(changes, 0);
}

Test(tuner, doubts_busy_workers_only_once)
{
    efficiency(2, linear, 2);
    cr_assert_eq(changes, 2, "there and back");
}

/* Two workers do 1.3 times the work, but a picosecond takes 1 to 16 ns of it, in phases as short as the samples. */
Test(tuner, is_not_misled_by_the_phases_of_a_program)
{
    tuner self;
    weft_random phases = {1};
    uint64_t now = 1;
    double time = 0, work = 0, density = 1;
    tuner_init(&self, TUNER_MEASURING, 1, 2, 0);
    tuner_begin(&self, now, CHANGE_NS);
    for (int round = 0; round < ROUNDS; round++) {
        const double done = (self.workers == 1 ? 1 : 1.3) * ROUND_NS;
        density = round % 10 ? density : 1 + weft_random_below(&phases, 16);
        work += done;
        time += done / density;
        if (tuner_wants_change(&self, (tuner_reading){(weft_time)time, now += ROUND_NS, (uint64_t)work}))
            tuner_begin(&self, now += CHANGE_NS, CHANGE_NS);
    }
    cr_assert_gt(work / (double)now / 1.3, 0.95);
}
