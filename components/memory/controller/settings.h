/* What a user says about a DRAM channel and its controller, and what follows from it. */
#ifndef WEFT_MEMORY_CONTROLLER_SETTINGS_H
#define WEFT_MEMORY_CONTROLLER_SETTINGS_H

#include <weft/weft.h>

enum { DRAM_OPEN_PAGE, DRAM_CLOSED_PAGE };

/* A datasheet's times: in picoseconds as they are given, or in whole clocks of the DRAM. */
typedef struct dram_times {
    uint64_t t_cas, t_cwl, t_rcd, t_rp, t_ras, t_rtp, t_wr, t_rtrs, t_faw, t_rfc, t_refi;
    uint64_t t_ccd_s, t_ccd_l, t_rrd_s, t_rrd_l, t_wtr_s, t_wtr_l;
} dram_times;

typedef struct dram_settings {
    uint64_t ranks, bank_groups, banks, rows, row_size, burst, width, devices;
    const char *mapping;
    uint32_t policy;
    uint64_t read_queue, write_queue, bank_queue, idle_writes, hit_limit;
    weft_time t_ck, read_patience;
    dram_times given;
    double vdd, idd0, idd2n, idd3n, idd4r, idd4w, idd5;
    bool row_bus, log_commands, skip_clocks;

    /* Set by dram_settings_derive(). */
    dram_times clocks;
    uint64_t burst_clocks, patience_clocks;
    /* Above the standby power of closed banks, which is that of all ranks. `open_fj` is for one rank and clock. */
    uint64_t activate_fj, read_fj, write_fj, refresh_fj, open_fj, standby_nw;
} dram_settings;

/* False after weft_fail(). */
bool dram_settings_derive(dram_settings *self, weft_instance *instance);

#endif
