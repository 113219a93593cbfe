/* The libFuzzer targets. One program holds them all, and WEFT_FUZZ names the one to run. */
#ifndef WEFT_TESTS_FUZZ_H
#define WEFT_TESTS_FUZZ_H

#include <weft/weft.h>

/* `data` is followed by a zero byte. */
typedef void fuzz_target(const char *data, size_t size);

fuzz_target fuzz_platform, fuzz_expression, fuzz_elf, fuzz_flows, fuzz_trace, fuzz_technology, fuzz_system;
fuzz_target fuzz_instructions, fuzz_semihosting, fuzz_debugger, fuzz_checkpoint;

/* A simulation that refuses to grow past what the fuzzer allows itself. */
weft_simulation *fuzz_simulation(void);
/* Saves the bytes in a scratch file with this name, and returns that. */
const char *fuzz_file(const char *name, const void *bytes, size_t size);
/* Aborts unless `holds`, which the fuzzer reports as a finding. */
void fuzz_require(bool holds, const char *what);

#endif
