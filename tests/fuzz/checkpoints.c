/* Checkpoints of the two stored programs. The input is a file; or, if it does not begin like one, the records inside
 * one, since no mutation would get past the checksum. */
#include "tests/fuzz/fuzz.h"

#include "engine/model/private.h"

#include <stdlib.h>
#include <string.h>

enum { RUN_TIME = 30000000 };

static const char *wrap(weft_simulation *simulation, const char *data, size_t size)
{
    FILE *file = fopen("input.ckpt", "wb");
    const checkpoint records = {.bytes = (uint8_t *)data, .size = size};
    fuzz_require(file && checkpoint_encode(simulation, &records, file) && fclose(file) == 0, "cannot write the input");
    return "input.ckpt";
}

void fuzz_checkpoint(const char *data, size_t size)
{
    weft_simulation *simulation = fuzz_simulation();
    const char *file =
        strncmp(data, "Weft", 4) == 0 ? fuzz_file("input.ckpt", data, size) : wrap(simulation, data, size);
    const char *elf = memmem(data, size, "process:", strlen("process:")) ? "elf=linux.elf" : "elf=bare.elf";
    fuzz_require(weft_platform_load(simulation, "virt", (const char *const[]){"cores=2", elf, NULL}),
                 "the platform loads");
    if (weft_checkpoint_restore(simulation, file) && (size % 2 || weft_fast_forward(simulation)) &&
        weft_build(simulation)) {
        /* Each edge of a region would fork the fuzzer. */
        simulation->regions.expects_marks = false;
        weft_run(simulation, &(weft_run_options){.until = simulation->forward.state.time + RUN_TIME, .workers = 1});
    }
    fuzz_require(simulation->has_results || weft_error(simulation), "a refusal has a message");
    weft_destroy(simulation);
}
