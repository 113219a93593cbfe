#include "tests/platforms/echo.h"

static const char *platform_with(const char *value)
{
    return text_of("params: {n: 7, load: 0.1, size: 64KiB, tick: 5ns, f: 200 mhz, kind: mesh, fast: yes, none: ''}\n"
                   "components:\n  e:\n    type: echo\n    text: \"%s\"\n",
                   value);
}

static void assert_values(const char *const *pairs)
{
    for (; *pairs; pairs += 2) {
        const char *got = echo_at(build_echoes(platform_with(pairs[0]), NULL), "e")->text;
        cr_assert_str_eq(got, pairs[1], "%s gave %s, not %s", pairs[0], got, pairs[1]);
    }
}

Test(expressions, arithmetic)
{
    assert_values(WORDS("${1 + 2 * 3}", "7", "${(1 + 2) * 3}", "9", "${10 - 3 - 2}", "5", "${n / 2}", "3.5", "${8 / 2}",
                        "4", "${n // 2}", "3", "${-n // 2}", "-4", "${n % 4}", "3", "${(0 - 1) % 4}", "3",
                        "${load * 3}", "0.3", "${2.5 * 4}", "10", "${1e3 + 1e-1}", "1000.1", "${7.5 // 2}", "3",
                        "${0x1e+1}", "31", "${1 << 4 | 3}", "19", "${0xff >> 4 & 6 ^ 1}", "7", "${n & 1 == 1}", "on"));
}

Test(expressions, addresses_keep_all_64_bits)
{
    assert_values(WORDS("${hex(0xffff_ffff_ffff_0000 + 0xffff)}", "0xffffffffffffffff",
                        "${hex(0x8000_0000_0000_0001 / 1)}", "0x8000000000000001", "${hex(0x8000_0000 + n * size)}",
                        "0x80070000", "${0x20_0000_0000_0001 > 0x20_0000_0000_0000}", "on"));
}

Test(expressions, units)
{
    assert_values(WORDS("${size}", "64KiB", "${size / 2}", "32768", "${2 * tick + 1 us}", "1010000ps", "${1us / tick}",
                        "200", "${f / 2}", "100000000Hz", "${1.5GHz > f}", "on", "${100cycles + 1}", "101cycles",
                        "${1KiB == 1024}", "on", "${tick > 0}", "on", "${10ns / 3}", "3333ps"));
}

Test(expressions, decimal_fractions_come_out_as_on_paper)
{
    assert_values(WORDS("${4.1GHz == 4100MHz}", "on", "${4.1GHz // 1Hz}", "4100000000", "${ceil(0.07 * 100)}", "7",
                        "${floor(0.29 * 100)}", "29", "${0.3 // load}", "3", "${0.3 % load}", "0", "${7.5 % 2}", "1.5",
                        "${load * 3 <= 0.3}", "on", "${1.00000000000001 > 1}", "on", "${1e-20 > 0}", "on",
                        "${floor(1e15 + 0.75)}", "1000000000000000"));
}

Test(expressions, conditions_and_text)
{
    assert_values(WORDS("${n > 5 ? 'big' : 'small'}", "big", "${n < 5 ? 1 : n <= 7 ? 2 : 3}", "2", "${kind == 'mesh'}",
                        "on", "${kind != 'mesh' || !fast}", "off", "${fast == on && n >= 7}", "on", "${fast == 'true'}",
                        "on", "${none == ''}", "on", "${'builtin:' + kind + n}", "builtin:mesh7",
                        "a[${n}].b${'}'}${n + 1}", "a[7].b}8", "$${n} costs $5", "${n} costs $5",
                        "${n > 9 ? 1 : unset}", "default", "${(n > 1) == fast}", "on", "${1 < n && n < 3}", "off"));
}

Test(expressions, branches_not_taken_cannot_fail)
{
    assert_values(WORDS("${n == 7 ? 1 : 1 / 0}", "1", "${n == 0 ? kind * 2 : 2}", "2", "${n == 0 && 1 / 0}", "off",
                        "${n || -kind}", "on", "${off ? (kind ? 1 : 2) : 3}", "3"));
}

Test(expressions, functions)
{
    assert_values(WORDS("${min(n, 3, 9)}", "3", "${max(tick, 1ns)}", "5000ps", "${ceil(log2(n))}", "3",
                        "${floor(sqrt(50))}", "7", "${pick(n % 3, 1MHz, 2MHz, 3MHz)}", "2MHz"));
}

Test(expressions, mistakes_name_their_place_and_cause)
{
    static const char *const cases[][2] = {
        {"${siz}", "did you mean \"size\""},
        {"${off ? siz : 1}", "there is no param \"siz\""},
        {"${kind == torus}", "text needs quotes: 'torus'"},
        {"${index}", "comes with a `count`"},
        {"${n / 0}", "division by zero"},
        {"${n % 0}", "division by zero"},
        {"${tick + 3}", "units do not fit"},
        {"${tick * tick}", "units do not fit"},
        {"${kind + 1}", "\"mesh\" is not a number"},
        {"${64KB * 2}", "is ambiguous"},
        {"${0xffff_ffff_ffff_ffff + 1}", "too large"},
        {"${0xffff_ffff_ffff_ffff * 0xffff_ffff_ffff_ffff}", "too large"},
        {"${1e300 * 1e300}", "too large"},
        {"${0x1_0000_0000_0000_0000_0000 / 0x1_0000_0000_0000_0000}", "is too large"},
        {"${1 << 64}", "0 to 63"},
        {"${load & 1}", "whole numbers"},
        {"${kind ? 1 : 2}", "neither on nor off"},
        {"${n +}", "expected a value"},
        {"${(n}", "expected )"},
        {"${n", "expected an operator or }"},
        {"${'a}", "closing ' is missing"},
        {"${pick(2, 1, 2)}", "has 2 values"},
        {"${log2(0)}", "positive number"},
        {"${maks(1, 2)}", "there is no function \"maks\""},
        {"a${unset}", "part of a longer value"},
        {"${'a' + unset}", "part of a longer value"},
        {"${1 < n < 3}", "comparisons do not chain"},
        {"${hex(tick)}", "without a unit"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const char *error = refusal_of(platform_with(cases[at][0]), echo_components, NULL);
        assert_contains(error, "test.yaml:5:11: error:");
        assert_contains(error, cases[at][1]);
    }
}
