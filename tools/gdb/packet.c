#include "tools/gdb/packet.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { ESCAPE = '}', ESCAPE_BIT = 0x20, CONTROL_C = 3 };

static int digit_of(char character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    const int lower = character | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

static void take_content(packet_reader *reader, char byte)
{
    const bool escaped = reader->place == PACKET_ESCAPED;
    reader->sum += (uint8_t)byte;
    reader->place = !escaped && byte == ESCAPE ? PACKET_ESCAPED : PACKET_INSIDE;
    if (reader->packet.size == PACKET_LIMIT)
        reader->damaged = true;
    else if (reader->place == PACKET_INSIDE)
        reader->packet.text[reader->packet.size++] = (char)(escaped ? byte ^ ESCAPE_BIT : byte);
}

packet_event packet_feed(packet_reader *reader, char byte)
{
    if (byte == '$') {
        reader->place = PACKET_INSIDE;
        reader->packet.size = reader->sum = reader->damaged = 0;
        return PACKET_NOTHING;
    }
    switch (reader->place) {
    case PACKET_BETWEEN:
        return byte == CONTROL_C ? PACKET_INTERRUPT : byte == '-' ? PACKET_RESEND : PACKET_NOTHING;
    case PACKET_SUM_HIGH:
        reader->damaged |= digit_of(byte) != reader->sum >> 4;
        reader->place = PACKET_SUM_LOW;
        return PACKET_NOTHING;
    case PACKET_SUM_LOW:
        reader->place = PACKET_BETWEEN;
        reader->packet.text[reader->packet.size] = 0;
        return reader->damaged || digit_of(byte) != (reader->sum & 15) ? PACKET_DAMAGED : PACKET_READY;
    default:
        if (byte == '#')
            reader->place = PACKET_SUM_HIGH;
        else
            take_content(reader, byte);
        return PACKET_NOTHING;
    }
}

static const char digits[] = "0123456789abcdef";

size_t packet_frame(const packet *contents, char *frame)
{
    size_t size = 0;
    frame[size++] = '$';
    for (size_t i = 0; i < contents->size; i++) {
        const char byte = contents->text[i];
        const bool special = byte == '$' || byte == '#' || byte == '*' || byte == ESCAPE;
        if (special)
            frame[size++] = ESCAPE;
        frame[size++] = (char)(special ? byte ^ ESCAPE_BIT : byte);
    }
    uint8_t sum = 0;
    for (size_t i = 1; i < size; i++)
        sum += (uint8_t)frame[i];
    frame[size++] = '#';
    frame[size++] = digits[sum >> 4];
    frame[size++] = digits[sum & 15];
    return size;
}

void packet_print(packet *self, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): wrong for a file that is compiled twice */
    vsnprintf(self->text + self->size, sizeof self->text - self->size, format, values);
    va_end(values);
    self->size += strlen(self->text + self->size);
}

void packet_put_hex(packet *self, const void *bytes, size_t size)
{
    for (const uint8_t *byte = bytes; size > 0 && self->size + 2 <= PACKET_LIMIT; size--, byte++) {
        self->text[self->size++] = digits[*byte >> 4];
        self->text[self->size++] = digits[*byte & 15];
    }
    self->text[self->size] = 0;
}

bool packet_take(const char **at, const char *prefix)
{
    const size_t length = strlen(prefix);
    const bool present = strncmp(*at, prefix, length) == 0;
    *at += present ? length : 0;
    return present;
}

bool packet_take_number(const char **at, uint64_t *value)
{
    const char *start = *at;
    for (*value = 0; digit_of(**at) >= 0; ++*at) {
        if (*value >> 60)
            return false;
        *value = *value << 4 | (uint64_t)digit_of(**at);
    }
    return *at > start;
}

bool packet_take_hex(const char **at, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++, *at += 2) {
        if (digit_of((*at)[0]) < 0 || digit_of((*at)[1]) < 0)
            return false;
        bytes[i] = (uint8_t)(digit_of((*at)[0]) * 16 + digit_of((*at)[1]));
    }
    return true;
}
