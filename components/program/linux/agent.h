/* The part of the kernel that runs in a core. It keeps no state of the program: it forwards the thread's traps, and
 * moves bytes for the kernel by the core's own loads and stores. */
#ifndef WEFT_PROGRAM_LINUX_AGENT_H
#define WEFT_PROGRAM_LINUX_AGENT_H

#include "components/program/ending.h"
#include "components/program/linux/messages.h"

typedef struct os_agent {
    weft_guest *guest;
    const weft_link *to_kernel;
    weft_time latency;
    ending_hart ending;

    bool idle, waiting;
    os_message trap; /* to be sent after the core's stores are done; its size is 0 once it has been */
    weft_registers registers;
    uint8_t *orders; /* messages, each padded to 8 bytes */
    size_t first, end, capacity;
    uint32_t done, asked; /* bytes of the first order, and of the access under way */
    uint8_t loaded[WEFT_PAGE];
} os_agent;

/* The caller has set the first four members. */
void agent_start(os_agent *self);
/* Receives from the kernel. */
void agent_receive(void *context, const weft_packet *packet);

#endif
