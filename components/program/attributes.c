#include "components/program/attributes.h"

#include <string.h>

/* The section starts with a version, a length, the vendor's name, the tag of the whole file and another length. */
enum { VENDOR = 5, FIRST_ATTRIBUTE = 16, TAG_ARCHITECTURE = 5, NUMBER_GOES_ON = 0x80 };

const char *attributes_architecture(const uint8_t *bytes, size_t size)
{
    if (size < FIRST_ATTRIBUTE || bytes[0] != 'A' || memcmp(bytes + VENDOR, "riscv", sizeof "riscv") != 0)
        return NULL;
    /* An odd tag has a string, and an even one a number. */
    for (size_t at = FIRST_ATTRIBUTE; at < size; at++) {
        const uint8_t tag = bytes[at++];
        const size_t value = at;
        while (at < size && (tag % 2 ? bytes[at] != 0 : bytes[at] >= NUMBER_GOES_ON))
            at++;
        if (at < size && tag == TAG_ARCHITECTURE)
            return (const char *)bytes + value;
    }
    return NULL;
}
