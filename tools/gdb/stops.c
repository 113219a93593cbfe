/* Deciding that a hart stops. Breakpoints are never written to guest memory, where they would show. */
#include "tools/gdb/debugger.h"

#include <inttypes.h>

void debugger_stop(debugger *self, size_t hart, debugger_signal signal, packet *reply)
{
    self->state = DEBUGGER_STOPPED;
    self->stopped = self->selected = hart;
    self->signal = signal;
    reply->size = 0;
    packet_print(reply, "T%02xthread:%zx;", signal, hart + 1);
}

/* Tries the next instruction on a copy of the hart. */
static bool next_access(const debugger_hart *hart, riscv_access *access)
{
    riscv_hart copy = *hart->state;
    uint8_t bytes[4] = {0};
    if (!hart->access(hart->context, copy.pc, bytes, 2, false) ||
        !hart->access(hart->context, copy.pc, bytes, riscv_length(bytes[0]), false))
        return false;
    const uint32_t bits = bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    const riscv_instruction instruction = riscv_decode(bits, copy.xlen);
    return riscv_execute(&copy, &instruction, access) == RISCV_ACCESSES;
}

static bool is_watched(const debugger_point *point, const riscv_access *access)
{
    const bool reads = access->command != WEFT_WRITE && access->command != WEFT_STORE_CONDITIONAL;
    const bool writes = access->command != WEFT_READ && access->command != WEFT_LOAD_RESERVED;
    const bool overlaps =
        access->address - point->address < point->size || point->address - access->address < access->size;
    return overlaps && (point->kind == DEBUGGER_ACCESS || (point->kind == DEBUGGER_WRITE && writes) ||
                        (point->kind == DEBUGGER_READ && reads));
}

bool debugger_check(debugger *self, size_t index, packet *reply)
{
    const debugger_hart *hart = &self->harts[index];
    const uint64_t pc = hart->state->pc;
    if (hart->order == DEBUGGER_HOLD)
        return false;
    bool stops = hart->order == DEBUGGER_STEP && (pc != hart->pc || hart->state->retired != hart->retired);
    for (size_t i = 0; i < self->point_count; i++)
        stops |= self->points[i].address == pc && self->points[i].kind <= DEBUGGER_HARDWARE;
    if (stops) {
        debugger_stop(self, index, DEBUGGER_TRAP, reply);
        return true;
    }

    /* On RISC-V, GDB expects to hear of an access before it happens, and steps over it by itself. */
    riscv_access access;
    if (self->watch_count == 0 || !next_access(hart, &access))
        return false;
    for (const debugger_point *point = self->points; point < self->points + self->point_count; point++) {
        if (is_watched(point, &access)) {
            static const char *const names[] = {
                [DEBUGGER_WRITE] = "watch", [DEBUGGER_READ] = "rwatch", [DEBUGGER_ACCESS] = "awatch"};
            debugger_stop(self, index, DEBUGGER_TRAP, reply);
            packet_print(reply, "%s:%" PRIx64 ";", names[point->kind],
                         access.address > point->address ? access.address : point->address);
            return true;
        }
    }
    return false;
}
