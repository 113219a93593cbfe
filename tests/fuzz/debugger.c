/* GDB's packets, without a socket. */
#include "tests/fuzz/fuzz.h"

#include "tools/gdb/debugger.h"

#include <string.h>

enum { HARTS = 2, MEMORY_SIZE = 8192 };

static bool access_memory(void *context, uint64_t address, void *bytes, size_t size, bool write)
{
    if (address > MEMORY_SIZE || size > MEMORY_SIZE - address)
        return false;
    char *memory = (char *)context + address;
    memcpy(write ? memory : bytes, write ? bytes : memory, size);
    return true;
}

static void handle(debugger *stub, const packet *request)
{
    packet reply = {0};
    char frame[PACKET_FRAME_LIMIT];
    if (stub->state != DEBUGGER_STOPPED)
        return;
    debugger_handle(stub, request, &reply);
    for (size_t hart = 0; hart < HARTS && stub->state == DEBUGGER_RUNNING; hart++)
        debugger_check(stub, hart, &reply);
    if (stub->state == DEBUGGER_RUNNING)
        debugger_stop(stub, 0, DEBUGGER_INTERRUPT, &reply);
    packet_frame(&reply, frame);
}

/* The input is read twice: as frames, and, since few of those have the right checksum, as a request a line. */
void fuzz_debugger(const char *data, size_t size)
{
    char memory[MEMORY_SIZE] = {0};
    riscv_hart states[HARTS] = {0};
    debugger_hart harts[HARTS];
    for (size_t hart = 0; hart < HARTS; hart++) {
        riscv_reset(&states[hart], size % 2 ? 64 : 32, hart, 0, 100000);
        harts[hart] =
            (debugger_hart){.state = &states[hart], .name = "cpu", .context = memory, .access = access_memory};
    }
    debugger stub = {.harts = harts, .hart_count = HARTS};
    packet_reader reader = {0};
    packet line = {0};
    for (size_t at = 0; at < size; at++) {
        if (packet_feed(&reader, data[at]) == PACKET_READY)
            handle(&stub, &reader.packet);
        if (data[at] == '\n') {
            line.text[line.size] = '\0';
            handle(&stub, &line);
            line.size = 0;
        } else if (line.size < PACKET_LIMIT) {
            line.text[line.size++] = data[at];
        }
    }
}
