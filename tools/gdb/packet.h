/* The syntax of GDB's remote protocol: frames, and the fields inside them. */
#ifndef WEFT_TOOLS_GDB_PACKET_H
#define WEFT_TOOLS_GDB_PACKET_H

#include <weft/base.h>

enum { PACKET_LIMIT = 4096, PACKET_FRAME_LIMIT = 2 * PACKET_LIMIT + 4 };

/* The contents of a frame, with no escapes. A zero byte follows them. */
typedef struct packet {
    size_t size;
    char text[PACKET_LIMIT + 1];
} packet;

typedef enum packet_event {
    PACKET_NOTHING,
    PACKET_READY,
    PACKET_DAMAGED, /* a wrong checksum, or too long */
    PACKET_RESEND,
    PACKET_INTERRUPT,
} packet_event;

/* Starts as zeros. */
typedef struct packet_reader {
    enum { PACKET_BETWEEN, PACKET_INSIDE, PACKET_ESCAPED, PACKET_SUM_HIGH, PACKET_SUM_LOW } place;
    uint8_t sum;
    bool damaged;
    packet packet;
} packet_reader;

packet_event packet_feed(packet_reader *reader, char byte);
/* Returns the size of the frame, for which there must be PACKET_FRAME_LIMIT bytes. */
size_t packet_frame(const packet *contents, char *frame);

/* These append, and drop what does not fit. */
void packet_print(packet *self, const char *format, ...) WEFT_PRINTF(2);
void packet_put_hex(packet *self, const void *bytes, size_t size);

/* These move `*at` past what they have read. */
bool packet_take(const char **at, const char *prefix);
bool packet_take_number(const char **at, uint64_t *value);
bool packet_take_hex(const char **at, uint8_t *bytes, size_t size);

#endif
