/* --trace, --vcd and --messages: the steps of their writers. */
#ifndef WEFT_TOOLS_TRACE_H
#define WEFT_TOOLS_TRACE_H

#include "tools/command/writers.h"

bool perfetto_begin(writer_job *job);
bool waves_begin(writer_job *job);

/* For both. */
bool trace_built(writer_job *job);
bool trace_finish(writer_job *job);
void trace_release(writer_job *job);

bool messages_begin(writer_job *job);
bool messages_built(writer_job *job);
void messages_release(writer_job *job);

#endif
