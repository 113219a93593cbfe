/* The writers behind --power-report, --power-trace and --floorplan, and `weft technology`. */
#ifndef WEFT_TOOLS_POWER_OUTPUTS_H
#define WEFT_TOOLS_POWER_OUTPUTS_H

#include "tools/command/writers.h"

/* Before the build: has power over time kept, if power is on. False after a failure. */
bool power_keep_trace(weft_simulation *simulation);

/* The steps of the three writers. The first two check their flags before the run. */
bool power_begin_trace(writer_job *job);
bool power_check_flags(writer_job *job);
bool power_write_report(writer_job *job);
bool power_write_trace(writer_job *job);
bool power_write_floorplan(writer_job *job);

exit_status command_technology(const arguments *given);

#endif
