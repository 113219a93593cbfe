/* The presets against the cores that they are named after. The cycles are those of each kernel's warm pass on the RTL
 * under Verilator 5.006: CV32E40P 6033d2b1, Ibex 8b8ee086, VexRiscv as LiteX generates it at 1979a644, and biRISC-V
 * 6af9c4be. They hold for the machine code of Debian's GCC 12.2.0 and binutils 2.40. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

enum { CV32E40P, IBEX, IBEX_3, VEXRISCV, BIRISCV, BIRISCV_DUAL, CORES };

typedef struct kernel {
    const char *name;
    const char *hashes[2];  /* how the SHA-256 of its image begins, with compressed instructions and without */
    uint64_t cycles[CORES]; /* 0 if the core cannot run it */
} kernel;

static const kernel kernels[] = {
    {"chase", {"c1ebb7a8938d1962", "7d9f8978209bb0f1"}, {12011, 13008, 11009, 15016, 10017, 9015}},
    {"matmul", {"4437a92a32e18e4b", "927320d936489e15"}, {26342, 37512, 23596, 29539, 23841, 20691}},
    {"crc", {"e66449369db3f562", "9a8814f10bc2b918"}, {20710, 20963, 17676, 18628, 15784, 13735}},
    {"divsmall", {"79605561af6bab66", "349ad895e43afdec"}, {32380, 37913, 37397, 34265, 34782, 34680}},
    {"divwide", {"30630311f189f984", "045fe19ab2e16b44"}, {7318, 21771, 21004, 19730, 19726, 19469}},
    {"calls", {"14243d2f39661880", "c91de9271bf0600a"}, {39250, 50327, 37862, 43405, 36425, 27332}},
    {"copy", {"91963ef1d7c9cc71", "57b0cb3b8f6015a1"}, {22660, 28943, 19786, 18253, 15346, 12159}},
    {"aligned", {"70deedd1ef30859d", "f9bf93de107dca56"}, {14009, 14006, 12007, 12014, 8017, 8017}},
    {"straddle", {"139fe04156560baf", "f9bf93de107dca56"}, {18009, 18006, 16007, 12014, 8017, 8017}},
    {"unaligned", {"802fb2d2ccbab1cf", ""}, {9740, 10761, 8714, 0, 0, 0}},
    {"stream", {"91bfcd407bc4e3ea", "5b1785b8431991f3"}, {32781, 38922, 28684, 57366, 24597, 20498}},
    {"empty", {"275b14c231b89595", "6d0afce68281add1"}, {10, 7, 7, 11, 10, 10}},
};

static const char *build(const kernel *chosen, bool compressed)
{
    static const char script[] =
        "cd \"$1\" && riscv64-unknown-elf-gcc -march=$2_zicsr -mabi=ilp32 -O2 -mcmodel=medany -ffreestanding "
        "-fno-tree-loop-distribute-patterns -nostdlib -Wl,--defsym=BASE=0x80000000,--no-warn-rwx-segments "
        "-T link.ld start.S main.c k_$3.c -o \"$4\" && riscv64-unknown-elf-objcopy -O binary \"$4\" \"$4.bin\" && "
        "sha256sum < \"$4.bin\"";
    if (run_program(WORDS("sh", "-c", "command -v riscv64-unknown-elf-gcc")).status != 0)
        cr_skip_test("needs riscv64-unknown-elf-gcc");
    const char *elf = temp_path("kernel.elf"), *hash = chosen->hashes[!compressed];
    const command_result made =
        run_program(WORDS("sh", "-c", script, "sh", source_path("tests/components/riscv/pipeline/kernels"),
                          compressed ? "rv32imc" : "rv32im", chosen->name, elf));
    cr_assert_eq(made.status, 0, "%s", made.err);
    if (strncmp(made.out, hash, strlen(hash)) != 0)
        cr_skip_test("this compiler makes other code of %s than the RTL ran", chosen->name);
    return elf;
}

#define SET(setting) "--set", (setting)

/* VexRiscv has its own caches, and a miss of 12 cycles. The others have a memory that always answers in time. */
static double warm_cycles(const char *elf, uint32_t core)
{
    static const char *const presets[CORES] = {"cv32e40p", "ibex", "ibex-3", "vexriscv", "biriscv", "biriscv-dual"};
    const char *pipeline = text_of("pipeline=%s", presets[core]);
    const command_result run =
        core == VEXRISCV ? WEFT("run", "virt", "--elf", elf, "--workers", "1", SET(pipeline),
                                SET("cpu.icache_size=4KiB"), SET("cpu.dcache_size=4KiB"), SET("cpu.icache_ways=1"),
                                SET("cpu.dcache_ways=1"), SET("cpu.icache_line=32"), SET("cpu.dcache_line=32"),
                                SET("cpu.write_policy=through"), SET("ram.latency=0"), SET("xbar.width=4"),
                                SET("xbar.request_latency=3"), SET("xbar.response_latency=2"))
                         : WEFT("run", "virt", "--elf", elf, "--workers", "1", SET(pipeline),
                                SET("cpu.icache_size=256KiB"), SET("cpu.dcache_size=256KiB"));
    const char *warm = strchr(run.out, '\n');
    cr_assert(run.status == 0 && warm, "%s", run.err);
    return (double)strtoull(warm, NULL, 16);
}

/* The limits are in per cent, for each core. */
static void compare(uint32_t first, uint32_t last, const double *mean_limits, const double *worst_limits)
{
    double sums[CORES] = {0}, count = 0;
    for (const kernel *each = kernels; each < kernels + sizeof kernels / sizeof *kernels; each++) {
        if (each->cycles[first] == 0)
            continue;
        const char *elf = build(each, first < VEXRISCV);
        count++;
        for (uint32_t core = first; core <= last; core++) {
            const double error = 100 * (warm_cycles(elf, core) / (double)each->cycles[core] - 1);
            cr_expect_leq(fabs(error), worst_limits[core - first], "%s on core %u: %+.2f%%", each->name, core, error);
            sums[core] += fabs(error);
        }
    }
    for (uint32_t core = first; core <= last; core++)
        cr_expect_leq(sums[core] / count, mean_limits[core - first], "core %u: %.2f%%", core, sums[core] / count);
}

Test(rtl, cv32e40p_and_ibex_are_exact)
{
    static const double none[] = {0, 0, 0};
    compare(CV32E40P, IBEX_3, none, none);
}

Test(rtl, vexriscv_and_biriscv_are_close)
{
    compare(VEXRISCV, BIRISCV_DUAL, (const double[]){1, 2, 5}, (const double[]){1, 6, 6});
}

/* CoreMark is not here. WEFT_COREMARK names a folder where k_coremark.c has been built like the other kernels. */
Test(rtl, coremark_is_exact_or_close)
{
    static const double cycles[CORES] = {828503, 965403, 764036, 928172, 725187, 595686};
    static const double limits[CORES] = {0, 0, 0, 1, 2, 5};
    const char *folder = getenv("WEFT_COREMARK");
    if (!folder)
        cr_skip_test("needs coremark-rv32imc.elf and coremark-rv32im.elf in the folder WEFT_COREMARK");
    for (uint32_t core = 0; core < CORES; core++) {
        const double got = warm_cycles(text_of("%s/coremark-rv32im%s.elf", folder, core < VEXRISCV ? "c" : ""), core);
        cr_expect_leq(100 * fabs(got / cycles[core] - 1), limits[core], "core %u: %.0f cycles", core, got);
    }
}
