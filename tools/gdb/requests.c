/* Each request's handler gets the text after its name, and returns false for an error. */
#include "tools/gdb/debugger.h"
#include "tools/gdb/registers.h"

#include <string.h>

typedef bool handler(debugger *self, const char *at, packet *reply);

static bool agree(packet *reply)
{
    packet_print(reply, "OK");
    return true;
}

/* Gives 0 for "any" and for "all". */
static bool take_thread(const debugger *self, const char **at, size_t *thread)
{
    uint64_t number = 0;
    const bool valid = packet_take(at, "-1") || (packet_take_number(at, &number) && number <= self->hart_count);
    *thread = number;
    return valid;
}

static bool take_range(const char **at, uint64_t *start, uint64_t *size)
{
    return packet_take_number(at, start) && packet_take(at, ",") && packet_take_number(at, size);
}

/* The connection. */

static bool list_features(debugger *self, const char *at, packet *reply)
{
    (void)at;
    packet_print(reply, "PacketSize=%x;qXfer:features:read+;QStartNoAckMode+;vContSupported+%s", PACKET_LIMIT,
                 self->harts[0].auxiliary ? ";qXfer:auxv:read+" : "");
    return true;
}

static bool stop_acknowledging(debugger *self, const char *at, packet *reply)
{
    (void)at;
    self->unacknowledged = true;
    return agree(reply);
}

static bool describe_target(debugger *self, const char *at, packet *reply)
{
    char text[REGISTERS_DESCRIPTION_LIMIT];
    registers_describe(self->harts[0].state, text);
    uint64_t offset, size;
    if (!packet_take(&at, "target.xml:") || !take_range(&at, &offset, &size) || offset > strlen(text))
        return false;
    size = size < PACKET_LIMIT / 2 ? size : PACKET_LIMIT / 2;
    packet_print(reply, "%c%.*s", strlen(text + offset) > size ? 'm' : 'l', (int)size, text + offset);
    return true;
}

/* From it GDB learns where a Linux program and its loader are. */
static bool send_auxiliary(debugger *self, const char *at, packet *reply)
{
    const uint64_t *words = self->harts[self->selected].auxiliary;
    uint64_t offset, size, count = 2;
    if (!words || !take_range(&at, &offset, &size))
        return false;
    while (words[count - 2])
        count += 2;
    const uint64_t total = count * sizeof *words, start = weft_min(offset, total);
    const uint64_t end = start + weft_min(size, total - start);
    packet_print(reply, end < total ? "m" : "l");
    memcpy(reply->text + reply->size, (const char *)words + start, end - start);
    reply->size += end - start;
    return true;
}

static bool detach(debugger *self, const char *at, packet *reply)
{
    (void)at;
    self->state = DEBUGGER_DETACHED;
    return agree(reply);
}

static bool kill_run(debugger *self, const char *at, packet *reply)
{
    (void)at;
    self->state = DEBUGGER_KILLED;
    return agree(reply);
}

/* Threads. */

static bool repeat_stop(debugger *self, const char *at, packet *reply)
{
    (void)at;
    debugger_stop(self, self->stopped, self->signal, reply);
    return true;
}

static bool name_current_thread(debugger *self, const char *at, packet *reply)
{
    if (!*at) /* qCRC begins in the same way */
        packet_print(reply, "QC%zx", self->selected + 1);
    return true;
}

static bool list_more_threads(debugger *self, const char *at, packet *reply)
{
    (void)at;
    if (self->listed == self->hart_count)
        packet_print(reply, "l");
    while (self->listed < self->hart_count && reply->size < PACKET_LIMIT / 2)
        packet_print(reply, "%c%zx", reply->size == 0 ? 'm' : ',', ++self->listed);
    return true;
}

static bool list_threads(debugger *self, const char *at, packet *reply)
{
    self->listed = 0;
    return list_more_threads(self, at, reply);
}

static bool name_thread(debugger *self, const char *at, packet *reply)
{
    size_t thread;
    if (!take_thread(self, &at, &thread) || thread == 0)
        return false;
    packet_put_hex(reply, self->harts[thread - 1].name, strlen(self->harts[thread - 1].name));
    return true;
}

static bool check_thread(debugger *self, const char *at, packet *reply)
{
    size_t thread;
    return take_thread(self, &at, &thread) && agree(reply);
}

static bool select_thread(debugger *self, const char *at, packet *reply)
{
    const bool to_resume = packet_take(&at, "c");
    size_t thread;
    if ((!to_resume && !packet_take(&at, "g")) || !take_thread(self, &at, &thread))
        return false;
    if (to_resume)
        self->to_resume = thread;
    else if (thread > 0)
        self->selected = thread - 1;
    return agree(reply);
}

/* Registers and memory. */

static bool read_registers(debugger *self, const char *at, packet *reply)
{
    (void)at;
    for (uint64_t number = 0; number < REGISTERS_GENERAL; number++)
        registers_read(self->harts[self->selected].state, number, reply);
    return true;
}

static bool write_registers(debugger *self, const char *at, packet *reply)
{
    for (uint64_t number = 0; number < REGISTERS_GENERAL; number++)
        if (!registers_write(self->harts[self->selected].state, number, &at))
            return false;
    return agree(reply);
}

static bool read_register(debugger *self, const char *at, packet *reply)
{
    uint64_t number;
    return packet_take_number(&at, &number) && registers_read(self->harts[self->selected].state, number, reply);
}

static bool write_register(debugger *self, const char *at, packet *reply)
{
    uint64_t number;
    return packet_take_number(&at, &number) && packet_take(&at, "=") &&
           registers_write(self->harts[self->selected].state, number, &at) && agree(reply);
}

/* A range that runs out of memory gives the part before. */
static bool read_memory(debugger *self, const char *at, packet *reply)
{
    const debugger_hart *hart = &self->harts[self->selected];
    uint8_t bytes[PACKET_LIMIT / 2];
    uint64_t address, size;
    if (!take_range(&at, &address, &size))
        return false;
    size = size < sizeof bytes ? size : sizeof bytes;
    while (size > 0 && (size - 1 > UINT64_MAX - address || !hart->access(hart->context, address, bytes, size, false)))
        size /= 2;
    packet_put_hex(reply, bytes, size);
    return size > 0;
}

static bool write_memory(debugger *self, const char *at, packet *reply)
{
    uint8_t bytes[PACKET_LIMIT / 2];
    uint64_t address, size;
    if (!take_range(&at, &address, &size) || size > sizeof bytes || size > UINT64_MAX - address ||
        !packet_take(&at, ":") || !packet_take_hex(&at, bytes, size))
        return false;
    /* Every hart's caches must take the new bytes. */
    for (const debugger_hart *hart = self->harts; hart < self->harts + self->hart_count; hart++)
        if (!hart->access(hart->context, address, bytes, size, true) && hart == &self->harts[self->selected])
            return false;
    return agree(reply);
}

/* Breakpoints and watchpoints. */

/* Returns its place in the list, or the end of the list. */
static debugger_point *take_point(debugger *self, const char *at, debugger_point *point)
{
    uint64_t kind;
    if (!packet_take_number(&at, &kind) || kind > DEBUGGER_ACCESS || !packet_take(&at, ",") ||
        !take_range(&at, &point->address, &point->size))
        return NULL;
    point->kind = (debugger_kind)kind;
    debugger_point *found = self->points;
    while (found < self->points + self->point_count &&
           (found->kind != point->kind || found->address != point->address || found->size != point->size))
        found++;
    return found;
}

static bool insert_point(debugger *self, const char *at, packet *reply)
{
    debugger_point point, *found = take_point(self, at, &point);
    if (!found || found == self->points + DEBUGGER_POINT_LIMIT)
        return false;
    if (found == self->points + self->point_count) {
        self->points[self->point_count++] = point;
        self->watch_count += point.kind >= DEBUGGER_WRITE;
    }
    return agree(reply);
}

static bool remove_point(debugger *self, const char *at, packet *reply)
{
    debugger_point point, *found = take_point(self, at, &point);
    if (found && found < self->points + self->point_count) {
        *found = self->points[--self->point_count];
        self->watch_count -= point.kind >= DEBUGGER_WRITE;
    }
    return found && agree(reply);
}

/* Resuming. A hart takes the first order that names it. */

static void give_order(debugger *self, size_t thread, debugger_order order)
{
    for (size_t i = 0; i < self->hart_count; i++) {
        debugger_hart *hart = &self->harts[i];
        if (self->state == DEBUGGER_STOPPED) {
            hart->order = DEBUGGER_HOLD;
            hart->pc = hart->state->pc;
            hart->retired = hart->state->retired;
        }
        if ((thread == 0 || thread == i + 1) && hart->order == DEBUGGER_HOLD)
            hart->order = order;
    }
    self->state = DEBUGGER_RUNNING;
}

static bool resume(debugger *self, const char *at, packet *reply)
{
    if (packet_take(&at, "?")) {
        packet_print(reply, "vCont;c;C;s;S");
        return true;
    }
    while (packet_take(&at, ";")) {
        const bool steps = *at == 's' || *at == 'S';
        uint64_t signal; /* a hart has nothing to deliver it to */
        size_t thread = 0;
        const bool known = packet_take(&at, "c") || packet_take(&at, "s") ||
                           ((packet_take(&at, "C") || packet_take(&at, "S")) && packet_take_number(&at, &signal));
        if (!known || (packet_take(&at, ":") && !take_thread(self, &at, &thread))) {
            self->state = DEBUGGER_STOPPED;
            break;
        }
        give_order(self, thread, steps ? DEBUGGER_STEP : DEBUGGER_CONTINUE);
    }
    return self->state == DEBUGGER_RUNNING;
}

static bool continue_plainly(debugger *self, const char *at, packet *reply)
{
    (void)reply;
    if (!*at)
        give_order(self, self->to_resume, DEBUGGER_CONTINUE);
    return !*at;
}

static bool step_plainly(debugger *self, const char *at, packet *reply)
{
    (void)reply;
    if (!*at)
        give_order(self, self->to_resume > 0 ? self->to_resume : self->selected + 1, DEBUGGER_STEP);
    return !*at;
}

static const struct {
    const char *name;
    handler *handle;
} requests[] = {
    {"qSupported", list_features},
    {"QStartNoAckMode", stop_acknowledging},
    {"qXfer:features:read:", describe_target},
    {"qXfer:auxv:read::", send_auxiliary},
    {"D", detach},
    {"k", kill_run},
    {"vKill", kill_run},
    {"?", repeat_stop},
    {"qC", name_current_thread},
    {"qfThreadInfo", list_threads},
    {"qsThreadInfo", list_more_threads},
    {"qThreadExtraInfo,", name_thread},
    {"T", check_thread},
    {"H", select_thread},
    {"g", read_registers},
    {"G", write_registers},
    {"p", read_register},
    {"P", write_register},
    {"m", read_memory},
    {"M", write_memory},
    {"Z", insert_point},
    {"z", remove_point},
    {"vCont", resume},
    {"c", continue_plainly},
    {"s", step_plainly},
};

/* An empty reply tells GDB that a request is not known. */
bool debugger_handle(debugger *self, const packet *request, packet *reply)
{
    reply->text[reply->size = 0] = 0;
    const char *at = request->text;
    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) {
        if (!packet_take(&at, requests[i].name))
            continue;
        if (!requests[i].handle(self, at, reply))
            packet_print(reply, "E01");
        break;
    }
    return self->state != DEBUGGER_RUNNING && request->text[0] != 'k';
}
