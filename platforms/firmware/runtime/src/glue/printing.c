/* The linker sends the calls that print here. Picolibc locks a stream for each character at most, so these keep a
 * call's output in one piece. And they print floating point exactly, where it knows 17 digits and no long double. */
#include "hosted.h"

#include <stdint.h>

int __real_vfprintf(FILE *stream, const char *format, va_list values);

/* What follows a %, as far as its letter. */
static size_t modifiers_length(const char *text)
{
    return strspn(text, "-+ #0123456789.*'hljztL");
}

static bool has_floats(const char *format)
{
    while ((format = strchr(format, '%'))) {
        format += 1 + modifiers_length(format + 1);
        if (!*format)
            break;
        if (strchr("aAeEfFgG", *format++))
            return true;
    }
    return false;
}

static int print_plainly(FILE *stream, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const int count = __real_vfprintf(stream, format, values);
    va_end(values);
    return count;
}

static int read_amount(const char **format, va_list *values)
{
    int amount = 0;
    if (**format == '*') {
        ++*format;
        return va_arg(*values, int);
    }
    for (; **format >= '0' && **format <= '9'; ++*format)
        amount = amount * 10 + **format - '0';
    return amount;
}

static conversion read_conversion(const char **format, va_list *values)
{
    conversion how = {.precision = -1};
    for (; **format && strchr("-+ #0'", **format); ++*format) {
        how.left |= **format == '-';
        how.zeros |= **format == '0';
        how.alternative |= **format == '#';
        if (**format == '+' || (**format == ' ' && !how.sign))
            how.sign = **format;
    }
    how.width = read_amount(format, values);
    how.left |= how.width < 0;
    how.width = abs(how.width);
    if (**format == '.') {
        ++*format;
        how.precision = read_amount(format, values);
    }
    return how;
}

/* Hands one conversion back to picolibc. `sizes` are its length modifiers, and its letter. */
static int print_other(FILE *stream, conversion how, const char *sizes, size_t length, va_list *values)
{
    char format[16] = "%", *end = format + 1;
    const char flags[] = {how.left ? '-' : 0, how.zeros ? '0' : 0, how.alternative ? '#' : 0, how.sign, '*'};
    for (size_t i = 0; i < sizeof flags; i++)
        if (flags[i])
            *end++ = flags[i];
    if (how.precision >= 0)
        end = stpcpy(end, ".*");
    memcpy(end, *sizes == 'L' ? sizes + 1 : sizes, length - (*sizes == 'L'));
#define PRINT(value)                                                                                                   \
    (how.precision >= 0 ? print_plainly(stream, format, how.width, how.precision, value)                               \
                        : print_plainly(stream, format, how.width, value))
    if (how.letter == 'a' || how.letter == 'A')
        return *sizes == 'L' ? PRINT((double)va_arg(*values, long double)) : PRINT(va_arg(*values, double));
    if (how.letter == 's' || how.letter == 'p' || how.letter == 'n')
        return PRINT(va_arg(*values, void *));
    if (*sizes == 'j' || (length == 3 && *sizes == 'l'))
        return PRINT(va_arg(*values, long long));
    return strchr("lzt", *sizes) ? PRINT(va_arg(*values, long)) : PRINT(va_arg(*values, int));
#undef PRINT
}

static int print_piece(FILE *stream, const char **format, va_list *values)
{
    const char first = *(*format)++;
    if (first != '%' || **format == '%') {
        *format += first == '%';
        return fputc(first, stream) == EOF ? EOF : 1;
    }
    conversion how = read_conversion(format, values);
    const char *sizes = *format;
    const size_t length = strspn(sizes, "hljztL") + 1;
    how.letter = sizes[length - 1];
    if (!how.letter || length > 3)
        return fail_with(EINVAL);
    *format += length;
    if (!strchr("eEfFgG", how.letter))
        return print_other(stream, how, sizes, length, values);
    return weft_print_float(stream, how, *sizes == 'L' ? va_arg(*values, long double) : va_arg(*values, double));
}

static int print_formatted(FILE *stream, const char *format, va_list given)
{
    if (!has_floats(format))
        return __real_vfprintf(stream, format, given);
    va_list values;
    va_copy(values, given);
    int total = 0;
    while (*format && total >= 0) {
        const int count = print_piece(stream, &format, &values);
        total = count < 0 ? EOF : total + count;
    }
    va_end(values);
    return total;
}

static pthread_mutex_t output_mutex = {.type = PTHREAD_MUTEX_RECURSIVE};

/* A string's stream, which has no flush function, needs no lock. */
#define DEFINE_LOCKED(type, name, stream, parameters, call)                                                            \
    type __real_##name parameters;                                                                                     \
    type __wrap_##name parameters                                                                                      \
    {                                                                                                                  \
        if (!(stream)->flush)                                                                                          \
            return call;                                                                                               \
        pthread_mutex_lock(&output_mutex);                                                                             \
        const type result = call;                                                                                      \
        pthread_mutex_unlock(&output_mutex);                                                                           \
        return result;                                                                                                 \
    }

DEFINE_LOCKED(int, vfprintf, stream, (FILE * stream, const char *format, va_list values),
              print_formatted(stream, format, values))
DEFINE_LOCKED(int, puts, stdout, (const char *text), __real_puts(text))
DEFINE_LOCKED(int, fputs, stream, (const char *text, FILE *stream), __real_fputs(text, stream))
DEFINE_LOCKED(size_t, fwrite, stream, (const void *data, size_t size, size_t count, FILE *stream),
              __real_fwrite(data, size, count, stream))
