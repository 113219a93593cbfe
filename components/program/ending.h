/* What a program's exit does: it ends the run, or waits for the other programs. */
#ifndef WEFT_PROGRAM_ENDING_H
#define WEFT_PROGRAM_ENDING_H

#include <weft/weft.h>

enum { ENDING_STOP, ENDING_WAIT };

typedef struct ending {
    uint32_t on_exit;
    weft_series exits; /* for each hart, the time of its exit plus 1, or 0; then its code */
    uint64_t exit_ps, exit_code;

    weft_instance *instance;
    weft_time latency;
    struct ending_tally *tally;
    struct ending *next;
    bool counted; /* by the tally's process */
} ending;

typedef struct ending_hart {
    const ending *program;
    weft_process *process;
    const weft_link *to_tally;
    uint64_t number;
} ending_hart;

/* In `init`, after `on_exit` is set. */
bool ending_init(ending *self, weft_instance *instance, weft_time latency);
/* For each of the program's harts, numbered from 0. */
bool ending_admit(ending *self, ending_hart *hart, weft_process *process, uint64_t number);
bool ending_load(ending *self, uint64_t harts);
/* In the hart's process. */
weft_call_step ending_exit(const ending_hart *hart, weft_time now, int32_t code);
void ending_visit(ending *self, weft_state *state);
void ending_conclude(ending *self, weft_time end);

#endif
