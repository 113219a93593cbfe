#include "components/memory/controller/settings.h"

#include <inttypes.h>
#include <math.h>

static bool is_power_of_two(weft_instance *instance, const char *key, uint64_t value)
{
    return !(value & (value - 1)) ||
           weft_fail(instance, key, "%s is %" PRIu64 ", but must be a power of two", key, value);
}

static bool check_shape(const dram_settings *self, weft_instance *instance)
{
#define POWER_OF_TWO(field) is_power_of_two(instance, #field, self->field)
    if (!POWER_OF_TWO(ranks) || !POWER_OF_TWO(bank_groups) || !POWER_OF_TWO(banks) || !POWER_OF_TWO(rows) ||
        !POWER_OF_TWO(row_size) || !POWER_OF_TWO(burst) || !POWER_OF_TWO(width))
        return false;
    if (self->bank_groups > self->banks)
        return weft_fail(instance, "banks", "%" PRIu64 " banks cannot fill %" PRIu64 " groups; lower bank_groups",
                         self->banks, self->bank_groups);
    if (self->burst > self->row_size)
        return weft_fail(instance, "row_size", "a row must hold a burst; raise row_size to %" PRIu64, self->burst);
    if (self->burst < 2 * self->width)
        return weft_fail(instance, "burst", "the bus moves %" PRIu64 " bytes in a clock; raise burst to that",
                         2 * self->width);
    return true;
}

static void round_times(dram_settings *self)
{
    dram_times *t = &self->clocks;
    uint64_t *const least[] = {&t->t_cas,   &t->t_cwl,   &t->t_rcd,   &t->t_rp,   &t->t_ras,   &t->t_rtp,
                               &t->t_wr,    &t->t_rtrs,  &t->t_faw,   &t->t_rfc,  &t->t_ccd_s, &t->t_ccd_l,
                               &t->t_rrd_s, &t->t_rrd_l, &t->t_wtr_s, &t->t_wtr_l};
    *t = self->given;
    for (size_t at = 0; at < sizeof least / sizeof *least; at++)
        *least[at] = (*least[at] + self->t_ck - 1) / self->t_ck;
    t->t_refi /= self->t_ck;
    self->burst_clocks = self->burst / (2 * self->width);
    self->patience_clocks = self->read_patience / self->t_ck;
}

/* Between two refreshes there must be time to close every bank, and then to open a row and use it. */
static bool check_times(const dram_settings *self, weft_instance *instance)
{
    const dram_times *t = &self->clocks;
    if (t->t_ras < t->t_rcd)
        return weft_fail(instance, "t_ras", "a row could close before its first column; raise t_ras to t_rcd");
    const uint64_t closing =
        weft_max(t->t_ras, weft_max(t->t_rtp, t->t_cwl + self->burst_clocks + t->t_wr)) + t->t_rp + self->banks + 1;
    const uint64_t using = t->t_faw + weft_max(t->t_rrd_s, t->t_rrd_l) + t->t_rcd + t->t_cas + t->t_cwl + t->t_rtrs +
                           weft_max(t->t_wtr_s, t->t_wtr_l) + weft_max(t->t_ccd_s, t->t_ccd_l) + self->burst_clocks;
    const uint64_t least = t->t_rfc + self->ranks * closing + using;
    if (self->given.t_refi && t->t_refi < least)
        return weft_fail(instance, "t_refi",
                         "refresh would leave no time for an access; raise t_refi to %" PRIu64 "ns, or make it 0",
                         (least * self->t_ck + 999) / 1000);
    return true;
}

/* A command costs what its current adds to the standby current, for as long as it lasts. */
static bool derive_energies(dram_settings *self, weft_instance *instance)
{
    const dram_times *t = &self->clocks;
    const double volts = self->vdd * (double)self->devices, burst = (double)self->burst_clocks;
    const struct {
        const char *key, *floor;
        double milliamp_clocks;
        uint64_t *femtojoules;
    } costs[] = {
        {"idd3n", "idd2n", self->idd3n - self->idd2n, &self->open_fj},
        {"idd0", "idd3n", (self->idd0 - self->idd3n) * (double)t->t_ras + (self->idd0 - self->idd2n) * (double)t->t_rp,
         &self->activate_fj},
        {"idd4r", "idd3n", (self->idd4r - self->idd3n) * burst, &self->read_fj},
        {"idd4w", "idd3n", (self->idd4w - self->idd3n) * burst, &self->write_fj},
        {"idd5", "idd3n", (self->idd5 - self->idd3n) * (double)t->t_rfc, &self->refresh_fj},
    };
    for (size_t at = 0; at < sizeof costs / sizeof *costs; at++) {
        if (costs[at].milliamp_clocks < 0)
            return weft_fail(instance, costs[at].key, "%s includes the standby current, so it cannot be below %s",
                             costs[at].key, costs[at].floor);
        *costs[at].femtojoules = (uint64_t)llround(volts * costs[at].milliamp_clocks * (double)self->t_ck);
    }
    self->standby_nw = (uint64_t)llround(volts * self->idd2n * (double)self->ranks * 1e6);
    return true;
}

bool dram_settings_derive(dram_settings *self, weft_instance *instance)
{
    if (!check_shape(self, instance))
        return false;
    round_times(self);
    return check_times(self, instance) && derive_energies(self, instance);
}
