/* An initiator that replays a trace in DRAMsim3's form: an address, READ or WRITE, and a cycle on each line. */
#include "components/memory/memory.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t,"

typedef struct {
    uint64_t address;
    weft_time time;
    bool writes;
} trace_row;

typedef struct {
    const char *file;
    uint64_t base, bytes, outstanding;
    weft_initiator *bus;
    weft_process *process;
    weft_time period;
    weft_random random;
    trace_row *rows;
    uint64_t count, issued;
    uint64_t reads, writes, read_ps;
    double read_latency_mean;
    weft_instance *instance;
} trace;

static bool is_full(const trace *self)
{
    return self->issued - self->reads - self->writes == self->outstanding;
}

static void issue_due(void *state, weft_time now)
{
    trace *self = state;
    for (; self->issued < self->count && !is_full(self); self->issued++) {
        const trace_row *row = &self->rows[self->issued];
        if (row->time > now) {
            weft_wake_at(self->process, row->time);
            return;
        }
        const uint64_t address = self->base + row->address - row->address % self->bytes;
        uint64_t data[WEFT_REQUEST_LIMIT / sizeof(uint64_t)];
        for (size_t word = 0; row->writes && word * sizeof *data < self->bytes; word++)
            data[word] = weft_random_next(&self->random);
        weft_issue(self->bus, now,
                   &(weft_request){.address = address,
                                   .size = (uint16_t)self->bytes,
                                   .command = row->writes ? WEFT_WRITE : WEFT_READ},
                   data);
    }
}

static bool start(void *state)
{
    weft_wake_at(((trace *)state)->process, 0);
    return true;
}

static void take_response(void *state, weft_request *response, weft_time time)
{
    trace *self = state;
    if (response->status != WEFT_DONE)
        weft_fault(self->process, time, "%s found no memory for its request at 0x%" PRIx64 "; enlarge the memory",
                   weft_path(self->instance), response->address);
    if (is_full(self))
        weft_wake_at(self->process, time);
    ++*(response->command == WEFT_WRITE ? &self->writes : &self->reads);
    self->read_ps += response->command == WEFT_WRITE ? 0 : time - response->issued;
}

/* Takes one word and the blanks after it. */
static bool take_number(const char **at, int base, uint64_t *value)
{
    char *end = NULL;
    errno = 0;
    *value = isxdigit((unsigned char)**at) ? strtoull(*at, &end, base) : 0;
    if (!end || errno || end != *at + strcspn(*at, BLANKS "#\n"))
        return false;
    *at = end + strspn(end, BLANKS);
    return true;
}

static bool take_word(const char **at, const char *word)
{
    const size_t length = strcspn(*at, BLANKS "#\n");
    if (length != strlen(word) || strncasecmp(*at, word, length) != 0)
        return false;
    *at += length + strspn(*at + length, BLANKS);
    return true;
}

/* Returns what is wrong with it, or NULL. */
static const char *parse_row(const trace *self, const char *at, trace_row *row)
{
    uint64_t cycle;
    if (!take_number(&at, 16, &row->address))
        return "the address is not a hexadecimal number of 64 bits";
    row->writes = take_word(&at, "write") || take_word(&at, "w");
    if (!row->writes && !take_word(&at, "read") && !take_word(&at, "r"))
        return "the request is neither READ nor WRITE";
    if (!take_number(&at, 10, &cycle) || cycle >= WEFT_NEVER / self->period)
        return "the cycle is missing, too late or not a whole number";
    row->time = cycle * self->period;
    return strchr("#\n", *at) ? NULL : "there is more after the cycle";
}

static bool read_rows(trace *self, weft_instance *instance)
{
    size_t size, lines = 1;
    const char *text = weft_read_text(instance, "file", &size);
    for (const char *at = text; at && (at = strchr(at, '\n')); at++)
        lines++;
    if (!text || !(self->rows = weft_alloc(instance, lines, sizeof *self->rows)))
        return false;
    for (uint32_t line = 1; *text; line++) {
        text += strspn(text, BLANKS);
        const char *problem = strchr("#\n", *text) ? NULL : parse_row(self, text, &self->rows[self->count++]);
        if (problem)
            return weft_fail_in(instance, self->file, line, "%s; write a line like 0x1f40 READ 12", problem);
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
    return self->count || weft_fail(instance, "file", "%s has no requests", self->file);
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = issue_due};
    trace *self = state;
    self->instance = instance;
    self->period = weft_period(instance);
    self->random = weft_random_stream(instance, 0);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = self->process, .state = self, .response = take_response});
    return self->bus && read_rows(self, instance);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance, (void)end;
    trace *self = state;
    self->read_latency_mean = self->reads ? (double)self->read_ps / (double)(self->period * self->reads) : NAN;
}

const weft_component dram_trace_component = {
    .name = "dram-trace",
    .help = "An initiator that replays a trace of reads and writes in DRAMsim3's form",
    .state_size = sizeof(trace),
    .params = WEFT_PARAMS(
        WEFT_PARAM(FILE, trace, file, NULL, "a hexadecimal address, READ or WRITE, and a cycle on each line"),
        WEFT_PARAM(ADDRESS, trace, base, "0", "added to every address"),
        WEFT_PARAM(BYTES, trace, bytes, "64", "size of a request; its address is rounded down to a multiple",
                   .least = 1, .most = WEFT_REQUEST_LIMIT),
        WEFT_PARAM(COUNT, trace, outstanding, "512", "most requests under way", .least = 1)),
    .ports = WEFT_PORTS(WEFT_INITIATOR(trace, bus, "any interconnect")),
    .statistics = WEFT_STATISTICS(
        WEFT_STATISTIC(COUNTER, trace, reads, "reads answered"),
        WEFT_STATISTIC(COUNTER, trace, writes, "writes answered"),
        WEFT_STATISTIC(COUNTER, trace, read_ps, "", .hidden = true),
        WEFT_STATISTIC(REAL, trace, read_latency_mean, "cycles from a read to its response", .weight = "reads")),
    .init = init,
    .conclude = conclude,
};
