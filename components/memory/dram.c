/* One DRAM channel, served in order. Its banks work in parallel and share the data bus. Refresh has no events: it
 * fills the start of each interval, so an access works out from its time whether one has come between. */
#include "components/memory/bank.h"
#include "components/memory/memory.h"

#include <weft/regions.h>

enum { OPEN_PAGE, CLOSED_PAGE };

typedef struct {
    bool open;
    uint64_t row;
    uint64_t refreshes;        /* how many had begun when the row was opened */
    weft_time ready, closable; /* for the next column, and for a precharge */
    weft_time busy;
} row_buffer;

typedef struct {
    bank bank;
    uint64_t banks, row_size, burst;
    uint32_t policy;
    weft_time t_cas, t_cwl, t_rcd, t_rp, t_ras, t_wr, t_burst, t_refi, t_rfc;
    row_buffer *buffers;
    weft_time column_free; /* when a column can be addressed whose data will find the bus free */
    uint64_t row_hits, row_misses, row_conflicts, activations, refresh_stalls, refreshes;
    uint64_t requests, wait_cycles, wait_max;
    weft_time waited, longest_wait, bus_busy, bank_busy;
    double wait_mean, utilisation, bus_utilisation;
} dram;
_Static_assert(offsetof(dram, bank) == 0, "the bank's callbacks take the state");

static uint64_t refreshes_by(const dram *self, weft_time time)
{
    return self->t_refi ? time / self->t_refi : 0;
}

static weft_time end_of_refresh(const dram *self, uint64_t count)
{
    return count ? count * self->t_refi + self->t_rfc : 0;
}

/* The time before `time` that refreshes have taken. */
static weft_time refreshing_before(const dram *self, weft_time time)
{
    const uint64_t count = refreshes_by(self, time);
    return count ? (count - 1) * self->t_rfc + weft_min(time - count * self->t_refi, self->t_rfc) : 0;
}

/* Opens a row no sooner than `time`, nor before the last refresh ahead of its first column, whose time is returned. */
static weft_time activate(dram *self, row_buffer *buffer, uint64_t row, weft_time time)
{
    const weft_time unhindered = weft_max(time + self->t_rcd, self->column_free);
    const weft_time activated = weft_max(time, end_of_refresh(self, refreshes_by(self, unhindered)));
    const weft_time column = weft_max(activated + self->t_rcd, self->column_free);
    self->refresh_stalls += column > unhindered;
    self->activations++;
    buffer->open = true;
    buffer->row = row;
    buffer->refreshes = refreshes_by(self, column);
    buffer->closable = activated + self->t_ras;
    return column;
}

/* Returns when the row's first column is addressed, and sets what an idle channel would have needed before that. */
static weft_time open_row(dram *self, row_buffer *buffer, uint64_t row, weft_time time, weft_time *needed)
{
    const weft_time column = weft_max(time, self->column_free);
    const bool open = buffer->open && buffer->refreshes == refreshes_by(self, column);
    if (open && buffer->row == row) {
        self->row_hits++;
        *needed = 0;
        return column;
    }
    self->row_conflicts += open;
    self->row_misses += !open;
    *needed = (open ? self->t_rp : 0) + self->t_rcd;
    return activate(self, buffer, row, open ? weft_max(time, buffer->closable) + self->t_rp : time);
}

/* Addresses one column after another from `column` on. A refresh between two closes the row. */
static void stream(dram *self, row_buffer *buffer, uint64_t bursts, weft_time column)
{
    self->bus_busy += bursts * self->t_burst;
    while (self->t_burst && refreshes_by(self, column + (bursts - 1) * self->t_burst) != buffer->refreshes) {
        const uint64_t before = ((buffer->refreshes + 1) * self->t_refi - column - 1) / self->t_burst + 1;
        bursts -= before;
        self->column_free = column + before * self->t_burst;
        column = activate(self, buffer, buffer->row, self->column_free);
    }
    self->column_free = column + bursts * self->t_burst;
}

/* Returns how long it waited for other accesses and for refresh. */
static weft_time access_row(dram *self, uint64_t offset, uint64_t size, bool writes, weft_time earliest)
{
    const uint64_t row = offset / self->row_size;
    row_buffer *buffer = &self->buffers[row % self->banks];
    const weft_time start = weft_max(earliest, buffer->ready);
    weft_time needed;
    const weft_time column = open_row(self, buffer, row, start, &needed);
    stream(self, buffer, (offset % self->burst + size + self->burst - 1) / self->burst, column);
    buffer->ready = self->column_free;
    buffer->closable = weft_max(buffer->closable, buffer->ready + (writes ? self->t_cwl + self->t_wr : 0));
    if (self->policy == CLOSED_PAGE) {
        buffer->open = false;
        buffer->ready = buffer->closable + self->t_rp;
    }
    buffer->busy += buffer->ready - start - (refreshing_before(self, buffer->ready) - refreshing_before(self, start));
    self->bank_busy = weft_max(self->bank_busy, buffer->busy);
    return column - earliest - needed;
}

static weft_time schedule(void *state, const weft_request *request, uint64_t offset, weft_time earliest)
{
    dram *self = state;
    const bool writes = weft_request_writes(request);
    uint64_t size = request->size;
    weft_time wait = size ? WEFT_NEVER : 0, done = earliest;
    while (size) {
        const uint64_t room = self->row_size - offset % self->row_size, piece = size < room ? size : room;
        wait = weft_min(wait, access_row(self, offset, piece, writes, earliest));
        done = self->column_free + self->t_cas;
        offset += piece, size -= piece;
    }
    self->requests++;
    self->waited += wait;
    self->longest_wait = weft_max(self->longest_wait, wait);
    return weft_next_edge(done, self->bank.period);
}

static bool init(void *state, weft_instance *instance)
{
    dram *self = state;
    weft_regions_mean(instance, "bus_utilisation", NULL);
    weft_regions_sum(instance, "refreshes");
    if (self->t_refi && self->t_rfc >= self->t_refi)
        return weft_fail(instance, "t_rfc", "refresh would take all the time; make t_rfc less than t_refi");
    if (!self->t_refi)
        weft_ignore(instance, "t_rfc", "while t_refi is 0");
    self->bank.schedule = schedule;
    self->buffers = weft_alloc(instance, self->banks, sizeof *self->buffers);
    return self->buffers && bank_init(self, instance);
}

/* A run that is cut short has booked accesses past its end. */
static double share_of(weft_time busy, weft_time end)
{
    return end ? (double)weft_min(busy, end) / (double)end : 0;
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    dram *self = state;
    self->refreshes = refreshes_by(self, end);
    self->wait_cycles = self->waited / self->bank.period;
    self->wait_max = self->longest_wait / self->bank.period;
    self->wait_mean = self->requests ? (double)self->waited / (double)self->bank.period / (double)self->requests : 0;
    self->bus_utilisation = share_of(self->bus_busy, end);
    self->utilisation = share_of(weft_max(self->bus_busy, self->bank_busy), end);
}

#define DRAM_TIME(field, default_text, text) WEFT_PARAM(TIME, dram, field, default_text, text, .most = 1000000000000)

const weft_component dram_component = {
    .name = "dram",
    .model = "in-order",
    .help = "A DRAM channel with banks, open rows and refresh; the defaults are those of DDR3-1600 11-11-11",
    .state_size = sizeof(dram),
    .params = WEFT_PARAMS(
        BANK_PARAMS("the controller's delay before an access"),
        WEFT_PARAM(COUNT, dram, banks, "8", "banks, which take consecutive rows in turn", .least = 1, .most = 4096),
        WEFT_PARAM(BYTES, dram, row_size, "8KiB", "size of a row", .least = 1),
        WEFT_PARAM(BYTES, dram, burst, "64", "bytes that one column access moves", .least = 1, .most = 1 << 16),
        WEFT_PARAM(CHOICE, dram, policy, "open", "whether a row stays open after an access", .choices = "open|closed"),
        DRAM_TIME(t_cas, "13.75ns", "from a column's address to its data"),
        DRAM_TIME(t_rcd, "13.75ns", "from opening a row to a column's address"),
        DRAM_TIME(t_rp, "13.75ns", "time to close a row"), DRAM_TIME(t_ras, "35ns", "least time that a row is open"),
        DRAM_TIME(t_cwl, "10ns", "from a column's address to a write's data, which t_wr is counted after"),
        DRAM_TIME(t_wr, "15ns", "write recovery: from the end of a write's data to closing its row"),
        DRAM_TIME(t_burst, "5ns", "time that a burst holds the data bus"),
        DRAM_TIME(t_refi, "7.8us", "interval between refreshes; 0 for none"),
        DRAM_TIME(t_rfc, "260ns", "time that a refresh blocks all banks")),
    .ports = WEFT_PORTS(BANK_PORTS),
    .statistics = WEFT_STATISTICS(
        BANK_STATISTICS, WEFT_STATISTIC(COUNTER, dram, row_hits, "accesses to the open row"),
        WEFT_STATISTIC(COUNTER, dram, row_misses, "accesses to a bank with no open row"),
        WEFT_STATISTIC(COUNTER, dram, row_conflicts, "accesses that closed another row"),
        WEFT_STATISTIC(COUNTER, dram, activations, "rows opened"),
        WEFT_STATISTIC(COUNTER, dram, refresh_stalls, "accesses that waited for a refresh"),
        WEFT_STATISTIC(INTEGER, dram, refreshes, "refreshes begun"),
        WEFT_STATISTIC(COUNTER, dram, requests, "accesses of any kind"),
        WEFT_STATISTIC(COUNTER, dram, wait_cycles, "cycles that they waited for a bank, the data bus or a refresh"),
        WEFT_STATISTIC(REAL, dram, wait_mean, "the same for one access", .weight = "requests"),
        WEFT_STATISTIC(MAXIMUM, dram, wait_max, "the longest such wait"),
        WEFT_STATISTIC(REAL, dram, utilisation,
                       "share of the run for which the busiest bank, or the data bus, was busy"),
        WEFT_STATISTIC(REAL, dram, bus_utilisation, "share of the run for which the data bus was busy"),
        WEFT_STATISTIC(COUNTER, dram, waited, "", .hidden = true),
        WEFT_STATISTIC(MAXIMUM, dram, longest_wait, "", .hidden = true),
        WEFT_STATISTIC(COUNTER, dram, bus_busy, "", .hidden = true),
        WEFT_STATISTIC(MAXIMUM, dram, bank_busy, "", .hidden = true)),
    .init = init,
    .wire = bank_wire,
    .conclude = conclude,
    .destroy = bank_destroy,
};
