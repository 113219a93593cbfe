#include "engine/model/quantity.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef unsigned __int128 wide;

/* digits * 10^exponent, kept exact so that "0.1us" is 100000 ps on every host. */
typedef struct number {
    wide digits;
    int exponent;
    bool negative;
    char suffix[16];
} number;

typedef struct suffix {
    const char *names;
    uint64_t scale;
} suffix;

static const char too_large[] = "is too large";
static const char too_long[] = "is too long: simulated time ends at 53 days";

static const suffix byte_suffixes[] = {{"||b|byte|bytes|", 1},     {"|k|ki|kib|", 1ULL << 10},
                                       {"|m|mi|mib|", 1ULL << 20}, {"|g|gi|gib|", 1ULL << 30},
                                       {"|t|ti|tib|", 1ULL << 40}, {0}};
static const suffix time_suffixes[] = {{"|ps|", 1},
                                       {"|ns|", 1000},
                                       {"|us|\xc2\xb5s|\xce\xbcs|", 1000000},
                                       {"|ms|", 1000000000},
                                       {"|s|sec|second|seconds|", 1000000000000},
                                       {0}};
/* Nobody means millihertz, so case does not matter here either. */
static const suffix frequency_suffixes[] = {
    {"|hz|", 1}, {"|khz|", 1000}, {"|mhz|", 1000000}, {"|ghz|", 1000000000}, {0}};
static const char cycle_names[] = "||cycle|cycles|";

static bool is_one_of(const char *word, const char *names)
{
    const size_t length = strlen(word);
    for (const char *bar = names; bar[1] != '\0'; bar = strchr(bar + 1, '|'))
        if (strcspn(bar + 1, "|") == length && strncasecmp(bar + 1, word, length) == 0)
            return true;
    return false;
}

static uint64_t scale_of(const char *name, const suffix *suffixes)
{
    while (suffixes->names && !is_one_of(name, suffixes->names))
        suffixes++;
    return suffixes->scale;
}

static unsigned digit_value(char letter)
{
    if (letter >= '0' && letter <= '9')
        return (unsigned)(letter - '0');
    const int lower = letter | 0x20;
    return lower >= 'a' && lower <= 'f' ? (unsigned)(lower - 'a' + 10) : 16;
}

static const char *skip_blanks(const char *text)
{
    for (;;) {
        text += strspn(text, " \t");
        if (strncmp(text, "\xc2\xa0", 2) != 0) /* the no-break space of word processors */
            return text;
        text += 2;
    }
}

static const char *scan_digits(const char *text, unsigned base, bool fraction, number *found)
{
    for (; digit_value(*text) < base || (*text == '_' && digit_value(text[1]) < base); text++) {
        if (*text == '_')
            continue;
        if (found->digits >> 72 == 0 && found->exponent > -9999) {
            found->digits = found->digits * base + digit_value(*text);
            found->exponent -= fraction;
        } else if (!fraction && found->exponent < 9999) {
            found->exponent++;
        }
    }
    return text;
}

static const char *scan_exponent(const char *text, number *found)
{
    if (*text != 'e' && *text != 'E')
        return text;
    const char *next = text + 1 + (text[1] == '+' || text[1] == '-');
    if (digit_value(*next) > 9)
        return text;
    int exponent = 0;
    for (; digit_value(*next) <= 9; next++)
        if (exponent < 99999)
            exponent = exponent * 10 + (int)digit_value(*next);
    found->exponent += text[1] == '-' ? -exponent : exponent;
    return next;
}

static const char *scan(const char *text, number *found)
{
    text = skip_blanks(text);
    *found = (number){.negative = *text == '-'};
    text += *text == '-' || *text == '+';
    const int prefix = *text == '0' ? text[1] | 0x20 : 0;
    const unsigned base = prefix == 'x' ? 16 : prefix == 'o' ? 8 : prefix == 'b' ? 2 : 10;
    if (base != 10 && digit_value(text[2]) < base) {
        text = scan_digits(text + 2, base, false, found);
        if (found->exponent != 0) /* it counts the digits that did not fit as decimal ones */
            return too_large;
    } else {
        if (digit_value(text[*text == '.']) > 9)
            return "is not a number";
        const bool padded = *text == '0' && (digit_value(text[1]) <= 9 || text[1] == '_');
        text = scan_digits(text, 10, false, found);
        if (*text == '.')
            text = scan_digits(text + 1, 10, true, found);
        else if (padded && found->digits > 7)
            return "is ambiguous: drop the leading zero, or write 0x for hexadecimal or 0o for octal";
        text = scan_exponent(text, found);
    }
    if (*text == ',' && digit_value(text[1]) <= 9)
        return "is ambiguous: write a decimal point as in 1.5, and group digits as in 1_500";
    text = skip_blanks(text);
    size_t length = strlen(text);
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t'))
        length--;
    memcpy(found->suffix, text, length < sizeof found->suffix ? length : sizeof found->suffix - 1);
    return NULL;
}

/* `fraction` is the problem with a value that is not whole. */
static const char *to_integer(const number *found, uint64_t scale, const char *fraction, uint64_t *value)
{
    wide product;
    if (found->negative && found->digits != 0)
        return "is negative";
    if (__builtin_mul_overflow(found->digits, scale, &product))
        return too_large;
    for (int exponent = found->exponent; exponent < 0 && product != 0; exponent++) {
        if (product % 10 != 0)
            return fraction;
        product /= 10;
    }
    for (int exponent = found->exponent; exponent > 0 && product != 0 && product <= UINT64_MAX; exponent--)
        product *= 10;
    if (product > UINT64_MAX)
        return too_large;
    *value = (uint64_t)product;
    return NULL;
}

static double to_real(const number *found, int shift)
{
    /* With no decimal point in the text, the locale has no say. */
    const uint64_t split = UINT64_C(1000000000000000000);
    char text[64];
    snprintf(text, sizeof text, "%s%llu%018llue%d", found->negative ? "-" : "",
             (unsigned long long)(found->digits / split), (unsigned long long)(found->digits % split),
             found->exponent + shift);
    return strtod(text, NULL);
}

const char *quantity_count(const char *text, uint64_t *value)
{
    number found;
    const char *problem = scan(text, &found);
    if (problem)
        return problem;
    if (found.suffix[0] != '\0')
        return "is not a plain number, such as 1000, 1_000 or 0x3e8";
    return to_integer(&found, 1, "is not a whole number", value);
}

const char *quantity_bytes(const char *text, uint64_t *value)
{
    number found;
    const char *problem = scan(text, &found);
    if (problem)
        return problem;
    if (is_one_of(found.suffix, "|kb|mb|gb|tb|"))
        return "is ambiguous between powers of 1000 and of 1024: write KiB, MiB, GiB or TiB, or a number of bytes";
    const uint64_t scale = scale_of(found.suffix, byte_suffixes);
    if (scale == 0)
        return "is not a size: the units are B, KiB, MiB, GiB and TiB";
    return to_integer(&found, scale, "is not a whole number of bytes", value);
}

static const char *to_time(const number *found, uint64_t scale, const char *fraction, weft_time *value)
{
    weft_time time = 0;
    const char *problem = to_integer(found, scale, fraction, &time);
    if (problem == too_large || time >= WEFT_NEVER)
        return too_long;
    if (!problem)
        *value = time;
    return problem;
}

const char *quantity_time(const char *text, weft_time period, weft_time *value)
{
    number found;
    const char *problem = scan(text, &found);
    if (problem)
        return problem;
    if (is_one_of(found.suffix, cycle_names)) {
        uint64_t cycles;
        const char *fraction = "is not a whole number of cycles; for a time, add a unit such as ns or ms";
        return to_integer(&found, 1, fraction, &cycles) == fraction ? fraction : to_time(&found, period, NULL, value);
    }
    const uint64_t scale = scale_of(found.suffix, time_suffixes);
    if (scale == 0)
        return "is not a time: the units are ps, ns, us, ms, s and cycles";
    return to_time(&found, scale, "is finer than a picosecond", value);
}

const char *quantity_cycles(const char *text, weft_time period, weft_cycles *value)
{
    weft_time time = 0;
    const char *problem = quantity_time(text, period, &time);
    if (!problem)
        *value = (time + period - 1) / period;
    return problem;
}

const char *quantity_period(const char *text, weft_time *value)
{
    number found;
    const char *problem = scan(text, &found);
    if (problem)
        return problem;
    if (found.suffix[0] == '\0')
        return "is ambiguous: give a frequency such as 200MHz, or a period such as 5ns";
    const uint64_t hertz = scale_of(found.suffix, frequency_suffixes),
                   picoseconds = scale_of(found.suffix, time_suffixes);
    if (hertz == 0 && picoseconds == 0)
        return "is not a clock: the units are Hz, kHz, MHz and GHz, or ps, ns, us and ms for a period";
    const double amount = to_real(&found, 0);
    if (amount <= 0)
        return "is not above zero";
    const double period = hertz ? 1e12 / (amount * (double)hertz) : amount * (double)picoseconds;
    if (period < 1 || period > 1e12)
        return "is outside the range of clocks, 1Hz to 1000GHz";
    *value = (weft_time)llround(period);
    return NULL;
}

static const char *to_finite(const number *found, int shift, double *value)
{
    const double real = to_real(found, shift);
    if (!isfinite(real))
        return too_large;
    *value = real;
    return NULL;
}

const char *quantity_frequency(const char *text, double *value)
{
    number found;
    const char *problem = scan(text, &found);
    if (problem)
        return problem;
    uint64_t scale = scale_of(found.suffix, frequency_suffixes);
    if (scale == 0)
        return "is not a frequency: the units are Hz, kHz, MHz and GHz";
    int shift = 0;
    for (; scale > 1; scale /= 10)
        shift++;
    return to_finite(&found, shift, value);
}

const char *quantity_real(const char *text, double *value)
{
    number found;
    const char *problem = scan(text, &found);
    if (problem)
        return problem;
    if (!is_one_of(found.suffix, "||%|"))
        return "is not a plain number, such as 0.25 or 25%";
    return to_finite(&found, found.suffix[0] == '%' ? -2 : 0, value);
}

const char *quantity_flag(const char *text, bool *value)
{
    const bool on = is_one_of(text, "|on|true|yes|1|");
    if (!on && !is_one_of(text, "|off|false|no|0|"))
        return "is neither on nor off";
    *value = on;
    return NULL;
}

static const char *show(double amount, double step, const char *const *names, char text[QUANTITY_TEXT_SIZE])
{
    for (; amount >= step && names[1]; names++)
        amount /= step;
    snprintf(text, QUANTITY_TEXT_SIZE, "%.4g %s", amount, *names);
    return text;
}

const char *quantity_show_time(weft_time time, char text[QUANTITY_TEXT_SIZE])
{
    return show((double)time, 1000, (const char *const[]){"ps", "ns", "us", "ms", "s", NULL}, text);
}

const char *quantity_show_bytes(uint64_t bytes, char text[QUANTITY_TEXT_SIZE])
{
    return show((double)bytes, 1024, (const char *const[]){"B", "KiB", "MiB", "GiB", "TiB", "PiB", NULL}, text);
}
