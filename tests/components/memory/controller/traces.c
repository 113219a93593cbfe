#include "tests/components/memory/controller/traces.h"

#include <inttypes.h>
#include <stdio.h>

const char *trace_file(trace_shape shape)
{
    const char *path = temp_path("requests.trace");
    FILE *file = fopen(path, "w");
    cr_assert(file);
    weft_random random = {shape.seed};
    uint64_t line = 0;
    for (uint64_t cycle = 0; cycle < shape.clocks + 100; cycle += 1 + weft_random_below(&random, 2 * shape.gap - 1)) {
        const bool jumps = weft_random_below(&random, 100) < shape.jumps;
        line = jumps ? weft_random_below(&random, shape.lines) : (line + 1) % shape.lines;
        const bool writes = weft_random_below(&random, 100) < shape.writes;
        fprintf(file, "0x%" PRIx64 " %s %" PRIu64 "\n", line * 64, writes ? "WRITE" : "READ", cycle);
    }
    cr_assert_eq(fclose(file), 0);
    return path;
}

const char *dram_platform(void)
{
    return file_contents(source_path("platforms/shipped/dram.yaml"), NULL);
}
