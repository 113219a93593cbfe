#include "tools/sweep/sweep.h"

#include <math.h>

/* The 97.5th percentile of Student's t. Past the table, Fisher's expansion is right to three decimals. */
static double student_t(size_t degrees)
{
    static const double table[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060, 2.2622, 2.2281};
    if (degrees <= sizeof table / sizeof *table)
        return table[degrees - 1];
    const double n = (double)degrees;
    return 1.959964 + (2.372272 + (2.822499 + 2.555850 / n) / n) / n;
}

estimate estimate_of(const sweep *self, const sweep_point *point, const char *column)
{
    size_t count = 0;
    double mean = 0;
    double squares = 0;
    /* Welford's method: equal values give no spread, however large they are. */
    for (size_t seed = 0; seed < self->seed_count; seed++) {
        const double next = row_value(point->rows[seed], column);
        if (isnan(next))
            continue;
        const double step = next - mean;
        mean += step / (double)++count;
        squares += step * (next - mean);
    }
    return (estimate){
        .count = count,
        .mean = count > 0 ? mean : NAN,
        .margin = count > 1 ? student_t(count - 1) * sqrt(squares / (double)(count - 1) / (double)count) : NAN,
    };
}
