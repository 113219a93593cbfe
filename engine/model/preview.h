#ifndef WEFT_MODEL_PREVIEW_H
#define WEFT_MODEL_PREVIEW_H

#include "engine/model/tally.h"

/* While the kernel stands at a cut: what the run's statistics would be if it ended there. False after a failure. */
bool preview_take(weft_simulation *simulation, weft_time time, const model_tally *into);

#endif
