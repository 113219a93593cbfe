/* What passes between the kernel and its agent in a core. Addresses are physical, unless they are said to be virtual.
 */
#ifndef WEFT_PROGRAM_LINUX_MESSAGES_H
#define WEFT_PROGRAM_LINUX_MESSAGES_H

#include <weft/weft.h>

typedef enum os_message_kind {
    /* From an agent. The first three carry the thread's registers. */
    OS_CALLED,
    OS_EXCEPTED, /* `value` is the cause, and `address` what it concerns */
    OS_SUMMONED,
    OS_LOADED, /* carries the bytes */
    OS_FILLED, /* the frame at `address` has its contents */

    /* From the kernel, taking effect on arrival. */
    OS_MAP,    /* carries a word for each page from the virtual `address` on: its frame and rights, or 0 */
    OS_FORGET, /* `value` bytes from the virtual `address` */
    OS_FORGET_CODE,
    OS_SUMMON,

    /* From the kernel: orders, which the core carries out one after another. */
    OS_LOAD,   /* `value` bytes, a page at most */
    OS_STORE,  /* what it carries */
    OS_CLEAR,  /* `value` bytes */
    OS_ATOMIC, /* on 4 bytes; the operation is in the upper half of `value` */
    OS_FENCE,  /* for code too, if `value` is 1 */
    OS_REPORT, /* send OS_FILLED */
    OS_IDLE,
    OS_RUN,   /* carries registers */
    OS_EXIT,  /* with the code `value` */
    OS_CRASH, /* carries the reason */
} os_message_kind;

typedef struct os_message {
    uint32_t kind, size;
    uint64_t address, value;
} os_message;

/* The `size` bytes that follow it. */
static inline const uint8_t *os_data(const os_message *message)
{
    return (const uint8_t *)(message + 1);
}

/* Returns room for `header.size` bytes, as weft_send() does. */
static inline void *os_send(const weft_link *link, weft_time arrives, os_message header)
{
    os_message *message = weft_send(link, arrives, sizeof header + header.size);
    *message = header;
    return message + 1;
}

#endif
