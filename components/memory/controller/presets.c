/* The declaration of the controller, and its three sets of defaults. Their figures are those of DRAMsim3's
 * DDR3_4Gb_x8_1600, DDR4_8Gb_x8_3200 and HBM2_8Gb_x128. */
#include "components/memory/controller/controller.h"
#include "components/memory/memory.h"

#define PARAM(kind, key, field, default_text, ...)                                                                     \
    {                                                                                                                  \
        .name = #key, .type = WEFT_PARAM_##kind, .offset = offsetof(dram_controller, field),                           \
        .fallback = (default_text), .help = __VA_ARGS__                                                                \
    }
#define SETTING(kind, key, ...) PARAM(kind, key, settings.key, __VA_ARGS__)
#define TIMING(key, default_text, text) PARAM(TIME, key, settings.given.key, default_text, text, .most = 1000000000)
#define CURRENT(key, default_text, text) SETTING(REAL, key, default_text, text, .most = 100000)

#define DDR3(ddr3, ddr4, hbm2) ddr3
#define DDR4(ddr3, ddr4, hbm2) ddr4
#define HBM2(ddr3, ddr4, hbm2) hbm2

#define CONTROLLER_PARAMS(PICK)                                                                                        \
    WEFT_PARAMS(                                                                                                       \
        BANK_PARAMS("delay before a request reaches the queues"),                                                      \
        SETTING(COUNT, ranks, PICK("2", "2", "1"), "ranks, which share the buses", .least = 1, .most = 16),            \
        SETTING(COUNT, bank_groups, PICK("1", "4", "4"), "groups of banks in a rank", .least = 1, .most = 256),        \
        SETTING(COUNT, banks, PICK("8", "16", "16"), "banks in a rank", .least = 1, .most = 256),                      \
        SETTING(COUNT, rows, PICK("65536", "65536", "32768"), "rows in a bank", .least = 1, .most = 1 << 24),          \
        SETTING(BYTES, row_size, PICK("8KiB", "8KiB", "2KiB"), "size of a row, over all devices of a rank",            \
                .least = 1, .most = 1 << 20),                                                                          \
        SETTING(BYTES, burst, "64", "bytes that one column access moves", .least = 2, .most = WEFT_REQUEST_LIMIT),     \
        SETTING(BYTES, width, PICK("8", "8", "16"), "of the data bus, which moves two words in a clock", .least = 1,   \
                .most = 512),                                                                                          \
        SETTING(FLAG, row_bus, PICK("off", "off", "on"), "row commands have a bus of their own"),                      \
        SETTING(TEXT, mapping,                                                                                         \
                PICK("row rank bank group column", "row rank bank group column", "row rank group bank column"),        \
                "the fields of an address, from its highest bits down"),                                               \
        SETTING(PERIOD, t_ck, PICK("1.25ns", "0.625ns", "1ns"),                                                        \
                "the DRAM's clock; its other times are rounded to that", .least = 10, .most = 1000000),                \
        TIMING(t_cas, PICK("13.75ns", "13.75ns", "14ns"), "from a read to its data"),                                  \
        TIMING(t_cwl, PICK("10ns", "10ns", "4ns"), "from a write to its data"),                                        \
        TIMING(t_rcd, PICK("13.75ns", "13.75ns", "14ns"), "from opening a row to a read or write"),                    \
        TIMING(t_rp, PICK("13.75ns", "13.75ns", "14ns"), "time to close a row"),                                       \
        TIMING(t_ras, PICK("35ns", "32.5ns", "34ns"), "least time that a row is open"),                                \
        TIMING(t_rtp, PICK("7.5ns", "7.5ns", "5ns"), "from a read to closing its row"),                                \
        TIMING(t_wr, PICK("15ns", "15ns", "16ns"), "from the end of a write's data to closing its row"),               \
        TIMING(t_ccd_s, PICK("5ns", "2.5ns", "1ns"), "between two columns in a rank"),                                 \
        TIMING(t_ccd_l, PICK("5ns", "5ns", "2ns"), "the same in a bank group"),                                        \
        TIMING(t_rrd_s, PICK("6.25ns", "2.5ns", "4ns"), "between opening two rows in a rank"),                         \
        TIMING(t_rrd_l, PICK("6.25ns", "5ns", "6ns"), "the same in a bank group"),                                     \
        TIMING(t_wtr_s, PICK("7.5ns", "2.5ns", "6ns"), "from the end of a write's data to a read in its rank"),        \
        TIMING(t_wtr_l, PICK("7.5ns", "7.5ns", "8ns"), "the same in its bank group"),                                  \
        TIMING(t_faw, PICK("30ns", "21.25ns", "30ns"), "a rank opens at most four rows in this time"),                 \
        TIMING(t_rtrs, PICK("1.25ns", "0.625ns", "2ns"), "rest of the data bus when its driver changes"),              \
        TIMING(t_refi, PICK("7.8us", "7.8us", "3.9us"), "interval between a rank's refreshes; 0 for none"),            \
        TIMING(t_rfc, PICK("260ns", "350ns", "260ns"), "time that a refresh blocks its rank"),                         \
        SETTING(COUNT, devices, PICK("8", "8", "1"), "devices in a rank, which each draw these currents", .least = 1,  \
                .most = 128),                                                                                          \
        SETTING(REAL, vdd, PICK("1.35", "1.2", "1.2"), "their supply, in volts", .most = 10),                          \
        CURRENT(idd0, PICK("55", "57", "65"), "mA while one bank opens and closes rows"),                              \
        CURRENT(idd2n, PICK("32", "37", "40"), "mA in standby with all rows closed"),                                  \
        CURRENT(idd3n, PICK("38", "52", "55"), "mA in standby with a row open"),                                       \
        CURRENT(idd4r, PICK("157", "168", "390"), "mA while reading"),                                                 \
        CURRENT(idd4w, PICK("125", "150", "500"), "mA while writing"),                                                 \
        CURRENT(idd5, PICK("235", "250", "250"), "mA during a refresh"),                                               \
        SETTING(CHOICE, policy, "open", "whether a row stays open after an access", .choices = "open|closed"),         \
        SETTING(COUNT, read_queue, "32", "reads that can wait for their banks' queues", .least = 1, .most = 1024),     \
        SETTING(COUNT, write_queue, "32", "the same for writes; they are drained when it is full", .least = 1,         \
                .most = 1024),                                                                                         \
        SETTING(COUNT, bank_queue, "8", "accesses that each bank chooses among", .least = 1, .most = 64),              \
        SETTING(COUNT, idle_writes, "8", "writes that may stay queued while the banks are idle"),                      \
        SETTING(COUNT, hit_limit, "4", "columns after which a row may close though others want it", .least = 1),       \
        SETTING(TIME, read_patience, "4us", "no drain begins while a read has been queued for longer"),                \
        SETTING(FLAG, log_commands, "off", "show each command in --transactions and in traces"),                       \
        SETTING(FLAG, skip_clocks, "on", "off visits every clock, and gives the same result slowly"))

#define STATISTIC(kind, key, field, ...)                                                                               \
    {                                                                                                                  \
        .name = #key, .type = WEFT_STATISTIC_##kind, .offset = offsetof(dram_controller, field), .help = __VA_ARGS__   \
    }
#define OWN(kind, key, ...) STATISTIC(kind, key, key, __VA_ARGS__)
#define COMMANDS(key, command, ...) STATISTIC(COUNTER, key, scheduler.channel.issued[command], __VA_ARGS__)
#define ROWS(key, text) STATISTIC(COUNTER, key, scheduler.key, text)
#define QUEUES(key, ...) STATISTIC(COUNTER, key, scheduler.queues.key, __VA_ARGS__)
/* For the technology file's formulas. */
#define PRICE(key) STATISTIC(INTEGER, key, settings.key, "", .hidden = true)

static const weft_statistic statistics[] = {
    BANK_STATISTICS,
    OWN(COUNTER, requests, "requests that went through the queues"),
    COMMANDS(read_bursts, DRAM_READ, "read commands"),
    COMMANDS(write_bursts, DRAM_WRITE, "write commands"),
    COMMANDS(activations, DRAM_ACTIVATE, "rows opened"),
    COMMANDS(precharges, DRAM_PRECHARGE, "commands that closed a row"),
    OWN(INTEGER, refreshes, "refreshes, of one rank each"),
    OWN(INTEGER, open_clocks, "clocks of the DRAM in which a rank had a row open, summed over the ranks"),
    ROWS(row_hits, "bursts that found their row open"),
    ROWS(row_misses, "bursts that opened it"),
    ROWS(row_conflicts, "bursts that first closed another"),
    QUEUES(forwarded_reads, "bursts that were read from a queued write"),
    QUEUES(merged_reads, "bursts that shared a queued read"),
    QUEUES(merged_writes, "bursts that joined a queued write"),
    QUEUES(write_drains, "batches of writes"),
    OWN(REAL, row_hit_rate, "share of the bursts that found their row open", .weight = "requests"),
    OWN(REAL, read_latency_mean, "cycles from a read's entering the queues to its last data", .weight = "reads"),
    OWN(INTEGER, read_latency_max, "the longest such time"),
    OWN(REAL, door_wait_mean, "cycles that a request waited for room in the queues", .weight = "requests"),
    OWN(REAL, bandwidth_gbs, "GB/s on the data bus"),
    OWN(REAL, utilisation, "share of the run for which the busiest bank, or the data bus, had work"),
    OWN(REAL, bus_utilisation, "share of the run for which the data bus was busy"),
    OWN(REAL, energy_j, "energy of the devices, from their currents"),
    OWN(INTEGER, bursts, "", .hidden = true),
    COMMANDS(refresh_commands, DRAM_REFRESH, "", .hidden = true),
    STATISTIC(COUNTER, open_rank_clocks, scheduler.channel.open_clocks, "", .hidden = true),
    OWN(COUNTER, door_clocks, "", .hidden = true),
    OWN(COUNTER, read_requests, "", .hidden = true),
    OWN(COUNTER, read_clocks, "", .hidden = true),
    OWN(MAXIMUM, longest_read, "", .hidden = true),
    OWN(MAXIMUM, busiest_bank, "", .hidden = true),
    PRICE(activate_fj),
    PRICE(read_fj),
    PRICE(write_fj),
    PRICE(refresh_fj),
    PRICE(open_fj),
    PRICE(standby_nw),
    {0},
};

#define PRESET(PICK, model_name, text)                                                                                 \
    {                                                                                                                  \
        .name = "dram", .model = (model_name), .help = text ", behind a controller that reorders requests",            \
        .state_size = sizeof(dram_controller), .params = CONTROLLER_PARAMS(PICK), .ports = WEFT_PORTS(BANK_PORTS),     \
        .statistics = statistics, .init = dram_controller_init, .wire = dram_controller_wire,                          \
        .conclude = dram_controller_conclude, .destroy = bank_destroy,                                                 \
    }

const weft_component ddr3_component = PRESET(DDR3, "ddr3-1600", "Two ranks of DDR3-1600 11-11-11 on 64 bits");
const weft_component ddr4_component = PRESET(DDR4, "ddr4-3200", "Two ranks of DDR4-3200 22-22-22 on 64 bits");
const weft_component hbm2_component = PRESET(HBM2, "hbm2", "One 128-bit channel of an HBM2 stack at 2 Gb/s a pin");
