#include "tests/fuzz/fuzz.h"

#include "engine/model/private.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    fuzz_target *run;
} targets[] = {
    {"platform", fuzz_platform},
    {"import", fuzz_platform}, /* the loader tells the formats apart; only the seeds differ */
    {"expression", fuzz_expression},
    {"elf", fuzz_elf},
    {"flows", fuzz_flows},
    {"trace", fuzz_trace},
    {"technology", fuzz_technology},
    {"system", fuzz_system},
    {"instructions", fuzz_instructions},
    {"semihosting", fuzz_semihosting},
    {"debugger", fuzz_debugger},
    {"checkpoint", fuzz_checkpoint},
};

void fuzz_require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "finding: %s\n", what);
    abort();
}

weft_simulation *fuzz_simulation(void)
{
    weft_simulation *simulation = weft_platform_create();
    fuzz_require(simulation, "out of memory");
    simulation->memory_limit = 64 << 20;
    return simulation;
}

/* The script `run` starts the program in a scratch folder. */
const char *fuzz_file(const char *name, const void *bytes, size_t size)
{
    FILE *file = fopen(name, "wb");
    fuzz_require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "cannot write the input");
    return name;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *name = getenv("WEFT_FUZZ");
    fuzz_target *run = NULL;
    for (size_t at = 0; name && at < sizeof targets / sizeof *targets; at++)
        if (strcmp(targets[at].name, name) == 0)
            run = targets[at].run;
    char *data = calloc(size + 1, 1);
    fuzz_require(run && data, "WEFT_FUZZ names no target; use tests/fuzz/run");
    run(memcpy(data, bytes, size), size);
    free(data);
    return 0;
}
