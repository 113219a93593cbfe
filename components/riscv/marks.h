/* Where a hart opens and closes regions: at the markers of the guest's weft/region.h, and as it enters and leaves the
 * functions that the user has named. Both models show these their instructions, which take no longer for it. */
#ifndef WEFT_RISCV_MARKS_H
#define WEFT_RISCV_MARKS_H

#include <weft/program.h>

#include "components/riscv/isa/hart.h"

typedef struct riscv_marks riscv_marks;

/* In `load`. Leaves `*marks` NULL if the program has nothing to mark. False after a failure. */
bool riscv_marks_create(riscv_marks **marks, weft_instance *instance, const weft_process *process,
                        const weft_image *image);
/* Whether the instruction that is stored at `address` must be shown. The answer is the same for all harts. */
bool riscv_marks_want(const riscv_marks *self, const riscv_instruction *instruction, uint64_t address);
/* Whether, for now, all must be. */
bool riscv_marks_want_all(const riscv_marks *self);
/* Whether showing it would open a region, while none is open. */
bool riscv_marks_open(const riscv_marks *self, const riscv_hart *hart, const riscv_instruction *instruction);
/* In the event that executes it, just before. */
void riscv_marks_show(riscv_marks *self, const riscv_hart *hart, const riscv_instruction *instruction);

#endif
