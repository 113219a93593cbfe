#include "engine/model/text.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef enum encoding { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;

typedef struct reader {
    const uint8_t *next, *end;
    encoding kind;
} reader;

enum { BROKEN = 0x110000 };

/* Windows-1252 differs from Latin-1 only from 0x80 to 0x9f. */
static const uint16_t windows_1252[32] = {0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
                                          0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd,
                                          0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                          0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};

static bool is_surrogate(uint32_t point)
{
    return (point & ~0x7ffU) == 0xd800;
}

static reader detect(const uint8_t *bytes, size_t size)
{
    reader source = {bytes, bytes + size, UTF8};
    if (size < 2)
        return source;
    /* Without a mark, the zero half of a first ASCII letter gives UTF-16 away. */
    if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] != 0 && bytes[1] == 0))
        source.kind = UTF16_LITTLE;
    else if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (bytes[0] == 0 && bytes[1] != 0))
        source.kind = UTF16_BIG;
    return source;
}

/* A byte that starts no valid sequence is Windows-1252, so a file edited in both encodings reads too. */
static uint32_t read_utf8(reader *source)
{
    const uint32_t first = *source->next++;
    if (first < 0x80)
        return first;
    const size_t more = first >= 0xf0 ? 3 : first >= 0xe0 ? 2 : 1;
    bool valid = first >= 0xc2 && first <= 0xf4 && (size_t)(source->end - source->next) >= more;
    uint32_t point = first & (0x3fU >> more);
    for (size_t at = 0; valid && at < more; at++) {
        valid = (source->next[at] & 0xc0) == 0x80;
        point = point << 6 | (source->next[at] & 0x3fU);
    }
    const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    if (!valid || point < least[more] || point >= BROKEN || is_surrogate(point))
        return first < 0xa0 ? windows_1252[first - 0x80] : first;
    source->next += more;
    return point;
}

static uint32_t read_unit(reader *source)
{
    if (source->end - source->next < 2)
        return BROKEN;
    const uint32_t first = source->next[0], second = source->next[1];
    source->next += 2;
    return source->kind == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static uint32_t read_utf16(reader *source)
{
    const uint32_t high = read_unit(source);
    if (!is_surrogate(high))
        return high;
    const uint32_t low = read_unit(source);
    if (high >= 0xdc00 || !is_surrogate(low) || low < 0xdc00)
        return BROKEN;
    return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff));
}

/* Returns the length, and writes only if `text` is not NULL. */
static size_t write_utf8(char *text, uint32_t point)
{
    const uint32_t more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    const uint32_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    if (text) {
        text[0] = (char)(lead[more] | point >> 6 * more);
        for (uint32_t at = 1; at <= more; at++)
            text[at] = (char)(0x80 | (point >> 6 * (more - at) & 0x3f));
    }
    return more + 1;
}

/* Measures if `text` is NULL. */
static const char *convert(reader source, char *text, size_t *size)
{
    size_t length = 0;
    for (uint32_t last = 0; source.next < source.end;) {
        const uint32_t point = source.kind == UTF8 ? read_utf8(&source) : read_utf16(&source);
        if (point == 0)
            return "it holds zero bytes, so it is not text; save it as UTF-8";
        if (point == BROKEN)
            return "its UTF-16 is damaged or cut short; save it as UTF-8";
        if (point != 0xfeff && !(point == '\n' && last == '\r'))
            length += write_utf8(text ? text + length : NULL, point == '\r' ? '\n' : point);
        last = point;
    }
    *size = length;
    return NULL;
}

char *text_decode(const void *bytes, size_t size, size_t *text_size, const char **problem)
{
    const reader source = detect(bytes, size);
    *problem = convert(source, NULL, text_size);
    if (*problem)
        return NULL;
    char *text = malloc(*text_size + 1);
    if (!text) {
        *problem = "out of memory";
        return NULL;
    }
    convert(source, text, text_size);
    text[*text_size] = '\0';
    return text;
}
