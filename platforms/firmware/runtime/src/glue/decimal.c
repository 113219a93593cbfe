/* Printing floating point exactly. m * 2^-k is m * 5^k with k decimal places, so a number is one large integer. */
#include "hosted.h"

enum { LIMB = 1000000000, LIMB_DIGITS = 9, FRACTION_BITS = 112, EXPONENT_BIAS = 16383, EXPONENT_MASK = 0x7fff };
_Static_assert(__LDBL_MANT_DIG__ == FRACTION_BITS + 1, "long double is IEEE 754's binary128");

typedef struct decimal {
    uint32_t *limbs; /* the least significant first */
    int count, places;
} decimal;

static uint32_t power_of(uint32_t base, int exponent)
{
    uint32_t power = 1;
    while (exponent-- > 0)
        power *= base;
    return power;
}

static void multiply_add(decimal *self, int first, uint32_t factor, uint64_t carry)
{
    for (int i = first; i < self->count || carry; i++) {
        if (i == self->count)
            self->limbs[self->count++] = 0;
        carry += (uint64_t)self->limbs[i] * factor;
        self->limbs[i] = (uint32_t)(carry % LIMB);
        carry /= LIMB;
    }
}

/* The digit that counts 10^weight. */
static uint32_t digit_at(const decimal *self, int weight)
{
    const int index = weight + self->places;
    if (index < 0 || index >= self->count * LIMB_DIGITS)
        return 0;
    return self->limbs[index / LIMB_DIGITS] / power_of(10, index % LIMB_DIGITS) % 10;
}

/* The weight of the first digit; 0 for zero. */
static int magnitude_of(const decimal *self)
{
    int weight = self->count * LIMB_DIGITS - self->places;
    while (self->count && !digit_at(self, weight))
        weight--;
    return self->count ? weight : 0;
}

/* To the nearest multiple of 10^weight, and ties to even. The digits below that are left as they are. */
static void round_at(decimal *self, int weight)
{
    const uint32_t next = digit_at(self, weight - 1);
    bool up = next > 5 || (next == 5 && digit_at(self, weight) % 2);
    for (int below = weight - 2; next == 5 && !up && below >= -self->places; below--)
        up = digit_at(self, below) != 0;
    const int index = weight + self->places;
    if (up)
        multiply_add(self, index / LIMB_DIGITS, 1, power_of(10, index % LIMB_DIGITS));
}

typedef struct sink {
    FILE *stream; /* NULL only counts */
    int count;
    bool failed;
} sink;

static void emit(sink *to, int character, int times)
{
    for (; times > 0; times--, to->count++)
        to->failed |= to->stream && fputc(character, to->stream) == EOF;
}

/* A rounded number, as `%f` or `%e` shows it; or else `word`. */
typedef struct figure {
    const char *word;
    const decimal *number;
    int first, units, decimals; /* the weights of the first digit and of the one before the point */
    bool point;
    char exponent; /* its letter, or 0 */
} figure;

static void emit_figure(sink *to, const figure *shown)
{
    for (const char *letter = shown->word; letter && *letter; letter++)
        emit(to, *letter, 1);
    for (int weight = shown->first; !shown->word && weight >= shown->units - shown->decimals; weight--) {
        emit(to, to->stream ? (int)('0' + digit_at(shown->number, weight)) : '0', 1);
        emit(to, '.', weight == shown->units && shown->point);
    }
    if (!shown->exponent)
        return;
    emit(to, shown->exponent, 1);
    emit(to, shown->units < 0 ? '-' : '+', 1);
    for (int power = 1000, size = abs(shown->units); power > 0; power /= 10)
        emit(to, '0' + size / power % 10, size >= power || power <= 10);
}

static int emit_padded(FILE *stream, conversion how, const figure *shown)
{
    sink measure = {0}, out = {.stream = stream};
    emit_figure(&measure, shown);
    const int padding = how.width - measure.count - (how.sign != 0);
    const bool zeros = how.zeros && !how.left && !shown->word;
    emit(&out, ' ', how.left || zeros ? 0 : padding);
    emit(&out, how.sign, how.sign != 0);
    emit(&out, '0', zeros ? padding : 0);
    emit_figure(&out, shown);
    emit(&out, ' ', how.left ? padding : 0);
    return out.failed ? EOF : out.count;
}

static figure figure_of(decimal *number, conversion how)
{
    const char kind = how.letter | ('a' - 'A');
    int decimals = how.precision < 0 ? 6 : how.precision;
    decimals -= kind == 'g' && decimals > 0;
    round_at(number, (kind == 'f' ? 0 : magnitude_of(number)) - decimals);
    const int magnitude = magnitude_of(number);
    figure shown = {.number = number, .first = magnitude, .units = magnitude, .decimals = decimals};
    if (kind == 'f' || (kind == 'g' && magnitude >= -4 && magnitude <= decimals)) {
        shown.first = magnitude > 0 ? magnitude : 0;
        shown.units = 0;
        shown.decimals -= kind == 'g' ? magnitude : 0;
    } else {
        shown.exponent = kind == how.letter ? 'e' : 'E';
    }
    while (kind == 'g' && !how.alternative && shown.decimals > 0 && !digit_at(number, shown.units - shown.decimals))
        shown.decimals--;
    shown.point = shown.decimals > 0 || how.alternative;
    return shown;
}

int weft_print_float(FILE *stream, conversion how, long double value)
{
    uint16_t halves[8];
    memcpy(halves, &value, sizeof halves);
    const int biased = halves[7] & EXPONENT_MASK;
    how.sign = halves[7] > EXPONENT_MASK ? '-' : how.sign;
    halves[7] = biased != 0;
    int last = 0;
    while (last < 7 && halves[last] == 0)
        last++;
    if (biased == EXPONENT_MASK) {
        const char *const words[2][2] = {{"INF", "NAN"}, {"inf", "nan"}};
        return emit_padded(stream, how, &(figure){.word = words[how.letter >= 'a'][last < 7]});
    }

    /* The significand has up to 35 digits. A factor of 2 adds less than a third of one, and one of 5 less than 0.7. */
    int exponent = last == 7 && !biased ? 0 : (biased ? biased : 1) - EXPONENT_BIAS - FRACTION_BITS + 16 * last;
    uint32_t limbs[(exponent < 0 ? -exponent * 7 / 10 : exponent / 3) / LIMB_DIGITS + 7];
    decimal number = {.limbs = limbs, .places = exponent < 0 ? -exponent : 0};
    for (int i = 7; i >= last; i--)
        multiply_add(&number, 0, 1 << 16, halves[i]);
    const uint32_t base = exponent < 0 ? 5 : 2;
    for (exponent = abs(exponent); exponent > 0; exponent -= 13)
        multiply_add(&number, 0, power_of(base, exponent < 13 ? exponent : 13), 0);
    const figure shown = figure_of(&number, how);
    return emit_padded(stream, how, &shown);
}
