/* Components bring their statistics up to date only in `finish` and `conclude`, which they cannot come back from. So a
 * forked copy of the simulation ends in its place. No component has to know, and the run itself is not touched. The
 * twin is a run with that `until`. */
#include "engine/model/preview.h"
#include "engine/model/private.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct answer {
    bool complete;
    char error[MESSAGE_SIZE];
    tally_cell cells[];
} answer;

static _Noreturn void end_copy(weft_simulation *simulation, weft_time time, const tally_plan *plan, answer *shared)
{
    /* What has run ahead keeps a lookahead's work after an end, but no input is known past a cut. */
    ((platform_state *)simulation->root->state)->lookahead = 0;
    kernel_finish(simulation->kernel, time);
    tally_conclude(&(model_tally){plan, shared->cells}, simulation, time);
    memcpy(shared->error, simulation->error, sizeof shared->error);
    shared->complete = !simulation->failed;
    _exit(0);
}

static const char *ask_copy(weft_simulation *simulation, weft_time time, const model_tally *into, answer *shared)
{
    const pid_t copy = fork();
    if (copy < 0)
        return strerror(errno);
    if (copy == 0)
        end_copy(simulation, time, into->plan, shared);
    while (waitpid(copy, NULL, 0) < 0 && errno == EINTR) {
    }
    if (!shared->complete)
        return *shared->error ? shared->error : "the process that reads them was killed";
    memcpy(into->cells, shared->cells, tally_bytes(into->plan));
    return NULL;
}

bool preview_take(weft_simulation *simulation, weft_time time, const model_tally *into)
{
    const size_t size = sizeof(answer) + tally_bytes(into->plan);
    answer *shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return out_of_memory(simulation);
    const char *problem = ask_copy(simulation, time, into, shared);
    if (problem)
        model_fail(simulation, NULL, "cannot read the statistics at %" PRIu64 " ps: %s", time, problem);
    munmap(shared, size);
    return !problem;
}
