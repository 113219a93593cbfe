#include "engine/model/quantity.h"
#include "tests/support/support.h"

typedef struct example {
    const char *text;
    uint64_t value;
    const char *problem;
} example;

static void check(const char *(*parse)(const char *, uint64_t *), const example *examples)
{
    for (const example *each = examples; each->text; each++) {
        uint64_t value = 0;
        const char *problem = parse(each->text, &value);
        if (each->problem) {
            cr_assert_not_null(problem, "\"%s\" was accepted", each->text);
            assert_contains(problem, each->problem);
        } else {
            cr_assert_null(problem, "\"%s\" %s", each->text, problem);
            cr_assert_eq(value, each->value, "\"%s\" gave %llu", each->text, (unsigned long long)value);
        }
    }
}

#define READS(input, result)                                                                                           \
    {                                                                                                                  \
        .text = (input), .value = (result)                                                                             \
    }
#define REFUSES(input, cause)                                                                                          \
    {                                                                                                                  \
        .text = (input), .problem = (cause)                                                                            \
    }

Test(quantity, counts)
{
    check(quantity_count,
          WEFT_LIST(example, READS("0", 0), READS(" 1_000 ", 1000), READS("1e6", 1000000), READS("2.0", 2),
                    READS("0x8000_0000", 0x80000000), READS("0X1e3", 0x1e3), READS("0b101", 5), READS("0o17", 15),
                    READS("007", 7), READS("18446744073709551615", UINT64_MAX), READS("0xffffffffffffffff", UINT64_MAX),
                    REFUSES("18446744073709551616", "too large"), REFUSES("0x10000000000000000", "too large"),
                    REFUSES("1e999999999999", "too large"), REFUSES("0x100000000000000000000000000000000", "too large"),
                    REFUSES("-1", "negative"), REFUSES("1.5", "whole"), REFUSES("1e-99999", "whole"),
                    REFUSES("010", "ambiguous"), REFUSES("1,000", "ambiguous"), REFUSES("", "not a number"),
                    REFUSES("four", "not a number"), REFUSES("4 cores", "plain number"),
                    REFUSES("0x", "plain number")));
}

Test(quantity, sizes)
{
    check(quantity_bytes, WEFT_LIST(example, READS("64KiB", 65536), READS("64 kib", 65536), READS("1.5MiB", 3 << 19),
                                    READS("128M", 128 << 20), READS("4GiB", 1ULL << 32), READS("0B", 0),
                                    READS("0x1B", 27), REFUSES("64KB", "ambiguous"), REFUSES("0.3KiB", "whole"),
                                    REFUSES("16777216TiB", "too large"), REFUSES("5ns", "not a size")));
}

static const char *time_at_200_mhz(const char *text, uint64_t *value)
{
    return quantity_time(text, 5000, value);
}

static const char *cycles_at_200_mhz(const char *text, uint64_t *value)
{
    return quantity_cycles(text, 5000, value);
}

Test(quantity, times)
{
    check(time_at_200_mhz,
          WEFT_LIST(example, READS("1.5us", 1500000), READS("0.1 \xc2\xb5s", 100000), READS("10MS", 10000000000),
                    READS("1000cycles", 5000000), READS("1 cycle", 5000), READS("3", 15000), READS("1e-9s", 1000),
                    REFUSES("0.5ps", "picosecond"), REFUSES("0.5", "add a unit"), REFUSES("4700000s", "53 days"),
                    REFUSES("18446744073709551615cycles", "53 days"), REFUSES("10m", "not a time")));
    check(cycles_at_200_mhz, WEFT_LIST(example, READS("7", 7), READS("10ns", 2), READS("11ns", 3)));
}

Test(quantity, clocks)
{
    check(quantity_period,
          WEFT_LIST(example, READS("200MHz", 5000), READS("200 MHz", 5000), READS("200mhz", 5000),
                    READS("200\xc2\xa0MHz", 5000), READS("1.5GHz", 667), READS("5ns", 5000),
                    READS("1Hz", 1000000000000), REFUSES("200", "ambiguous"), REFUSES("0MHz", "above zero"),
                    REFUSES("1e9GHz", "range"), REFUSES("1e999Hz", "range"), REFUSES("200MiB", "not a clock")));
}

Test(quantity, reals_and_flags)
{
    double real = 0;
    cr_assert(!quantity_real("0.1", &real) && real == 0.1);
    cr_assert(!quantity_real("25 %", &real) && real == 0.25);
    cr_assert(!quantity_real("-.5e1", &real) && real == -5);
    cr_assert(!quantity_real("0.30000000000000004", &real) && real == 0.1 + 0.2);
    cr_assert(quantity_real("nan", &real) && quantity_real("inf", &real) && quantity_real("1e400", &real));
    assert_contains(quantity_real("0,2", &real), "decimal point");
    bool flag = false;
    cr_assert(!quantity_flag("ON", &flag) && flag);
    cr_assert(!quantity_flag("no", &flag) && !flag);
    cr_assert(quantity_flag("", &flag) && quantity_flag("on|true", &flag));
}
