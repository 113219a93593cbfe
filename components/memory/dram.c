/* One DRAM channel, served in order. Its banks work in parallel and share the data bus. Refresh has no events: it
 * fills the start of each interval, so an access works out from its time whether one has come between. */
#include "components/memory/bank.h"
#include "components/memory/memory.h"

enum { OPEN_PAGE, CLOSED_PAGE };

typedef struct {
    bool open;
    uint64_t row;
    uint64_t refreshes; /* how many had begun when the row was opened */
    weft_time activated, ready;
} row_buffer;

typedef struct {
    bank bank;
    uint64_t banks, row_size, burst;
    uint32_t policy;
    weft_time t_cas, t_rcd, t_rp, t_ras, t_burst, t_refi, t_rfc;
    row_buffer *buffers;
    weft_time bus_free;
    uint64_t row_hits, row_misses, row_conflicts, activations, refresh_stalls, refreshes;
} dram;
_Static_assert(offsetof(dram, bank) == 0, "the bank's callbacks take the state");

static uint64_t refreshes_by(const dram *self, weft_time time)
{
    return self->t_refi ? time / self->t_refi : 0;
}

static weft_time after_refresh(dram *self, weft_time time)
{
    const uint64_t count = refreshes_by(self, time);
    const weft_time over = count * self->t_refi + self->t_rfc;
    if (!count || time >= over)
        return time;
    self->refresh_stalls++;
    return over;
}

static weft_time precharged(const dram *self, const row_buffer *buffer, weft_time time)
{
    return weft_max(time, buffer->activated + self->t_ras) + self->t_rp;
}

/* Returns when the row's columns can be addressed. */
static weft_time open_row(dram *self, row_buffer *buffer, uint64_t row, weft_time earliest)
{
    weft_time time = after_refresh(self, weft_max(earliest, buffer->ready));
    const bool open = buffer->open && buffer->refreshes == refreshes_by(self, time);
    if (open && buffer->row == row) {
        self->row_hits++;
        return time;
    }
    if (open)
        time = after_refresh(self, precharged(self, buffer, time));
    self->row_conflicts += open;
    self->row_misses += !open;
    self->activations++;
    *buffer = (row_buffer){.open = true, .row = row, .refreshes = refreshes_by(self, time), .activated = time};
    return time + self->t_rcd;
}

static void access_row(dram *self, uint64_t offset, uint64_t size, weft_time earliest)
{
    const uint64_t row = offset / self->row_size;
    row_buffer *buffer = &self->buffers[row % self->banks];
    const weft_time data = weft_max(open_row(self, buffer, row, earliest) + self->t_cas, self->bus_free);
    const uint64_t bursts = (offset % self->burst + size + self->burst - 1) / self->burst;
    self->bus_free = data + bursts * self->t_burst;
    buffer->ready = self->bus_free - self->t_cas;
    if (self->policy == CLOSED_PAGE) {
        buffer->open = false;
        buffer->ready = precharged(self, buffer, buffer->ready);
    }
}

static weft_time schedule(void *state, uint64_t offset, size_t size, weft_time earliest)
{
    dram *self = state;
    while (size) {
        const uint64_t room = self->row_size - offset % self->row_size, piece = size < room ? size : room;
        access_row(self, offset, piece, earliest);
        offset += piece, size -= piece;
    }
    return weft_next_edge(weft_max(self->bus_free, earliest), self->bank.period);
}

static bool init(void *state, weft_instance *instance)
{
    dram *self = state;
    if (self->t_refi && self->t_rfc >= self->t_refi)
        return weft_fail(instance, "t_rfc", "refresh would take all the time; make t_rfc less than t_refi");
    self->bank.schedule = schedule;
    self->buffers = weft_alloc(instance, self->banks, sizeof *self->buffers);
    return self->buffers && bank_init(self, instance);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    dram *self = state;
    self->refreshes = refreshes_by(self, end);
}

#define DRAM_TIME(field, default_text, text) WEFT_PARAM(TIME, dram, field, default_text, text, .most = 1000000000000)

const weft_component dram_component = {
    .name = "dram",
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
        DRAM_TIME(t_burst, "5ns", "time that a burst holds the data bus"),
        DRAM_TIME(t_refi, "7.8us", "interval between refreshes; 0 for none"),
        DRAM_TIME(t_rfc, "260ns", "time that a refresh blocks all banks")),
    .ports = WEFT_PORTS(BANK_PORTS),
    .statistics = WEFT_STATISTICS(BANK_STATISTICS, WEFT_STATISTIC(COUNTER, dram, row_hits, "accesses to the open row"),
                                  WEFT_STATISTIC(COUNTER, dram, row_misses, "accesses to a bank with no open row"),
                                  WEFT_STATISTIC(COUNTER, dram, row_conflicts, "accesses that closed another row"),
                                  WEFT_STATISTIC(COUNTER, dram, activations, "rows opened"),
                                  WEFT_STATISTIC(COUNTER, dram, refresh_stalls, "accesses that waited for a refresh"),
                                  WEFT_STATISTIC(INTEGER, dram, refreshes, "refreshes begun")),
    .init = init,
    .wire = bank_wire,
    .conclude = conclude,
    .destroy = bank_destroy,
};
