/* The property test as a plain program, because Criterion cannot start under ThreadSanitizer. */
#include "toy.h"

#include <stdio.h>

int main(void)
{
    static const weft_run_options settings[] = {
        {.workers = 2},
        {.workers = 3, .profile = true},
        {.workers = 7, .ring_slots = 2},
        {.workers = WEFT_WORKERS_EACH},
        {.workers = WEFT_WORKERS_AUTO},
        {.chaos = 1},
    };
    const size_t count = sizeof settings / sizeof *settings;
    size_t failed = 0;
    for (size_t i = 0; i < count; i++) {
        const char *problem = toy_check(100 + i, 8, settings[i]);
        if (problem)
            puts(problem);
        failed += problem != NULL;
    }
    printf("%zu passed, %zu failed\n", count - failed, failed);
    return failed > 0;
}
