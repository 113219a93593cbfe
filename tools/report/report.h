/* --report: the steps of its writer. */
#ifndef WEFT_TOOLS_REPORT_H
#define WEFT_TOOLS_REPORT_H

#include "tools/command/writers.h"

bool report_begin(writer_job *job);
bool report_built(writer_job *job);
bool report_finish(writer_job *job);
void report_release(writer_job *job);

#endif
