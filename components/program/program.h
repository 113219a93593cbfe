/* The `program` component reads an ELF file, loads it into memory, and serves the host calls of the
 * cores that run it. A core reaches it through a port declared with PROGRAM_PORT. */
#ifndef WEFT_PROGRAM_PROGRAM_H
#define WEFT_PROGRAM_PROGRAM_H

#include <weft/weft.h>

#define PROGRAM_NO_ADDRESS UINT64_MAX

/* The bytes that the file holds for one range of physical addresses. */
typedef struct program_segment {
    uint64_t address, size;
    const uint8_t *bytes;
    bool executable, writable;
} program_segment;

typedef struct program_symbol {
    uint64_t address, size; /* a label's size reaches to the next symbol */
    const char *name;
} program_symbol;

/* Constant from the component's `init` on, so every process may read it. */
typedef struct program_image {
    uint32_t xlen; /* 32 or 64 */
    uint64_t entry;
    uint64_t tohost; /* or PROGRAM_NO_ADDRESS; stores to it go to program_tohost() */
    size_t segment_count;
    const program_segment *segments;
    size_t symbol_count;
    const program_symbol *symbols; /* functions and code labels, by rising address */
} program_image;

/* A member of the core's state. */
typedef struct program_port {
    /* The core sets these in `init`. `answered` ends a SEMIHOST_WAIT, as an event of `process`; a core
     * that makes no host calls leaves it NULL. */
    weft_process *process;
    void *context;
    void (*answered)(void *context, weft_time now);
    bool observer; /* not a core: it wants only the image, and is not counted as a hart */
    /* The connection sets these, so they are valid from `wire` on. */
    const program_image *image;
    struct semihost_call *call; /* NULL if host calls are off: then `ebreak` always traps */
} program_port;

extern const weft_component *const program_components[];
extern const weft_protocol program_protocol;
/* `field` is a program_port. */
#define PROGRAM_PORT(state, field, ...) WEFT_PORT(program_protocol, "core", false, state, field, __VA_ARGS__)

/* The function or label that holds `address`, or NULL. */
const program_symbol *program_symbol_at(const program_image *image, uint64_t address);
/* Writes "0x80000124 (main+0x10)", or the address alone. */
void program_describe(const program_image *image, uint64_t address, char *text, size_t size);
/* For a store of `value` to the image's `tohost`. Returns true if that has stopped the run. */
bool program_tohost(const program_port *port, weft_time time, uint64_t value);

#endif
