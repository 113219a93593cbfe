/* Random programs on random cores, under a storm of interrupts. The threaded interpreter, paused at random, must
 * give all that the plain hart does: registers, cycles, misses, samples and every packet. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "guests.h"

#define PICK(...)                                                                                                      \
    ((const char *const[]){                                                                                            \
        __VA_ARGS__})[weft_random_below(random, sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *))]

enum { BLOCKS = 120, FUNCTIONS = 6, MOST_SETTINGS = 45 };

static const char *any_register(weft_random *random)
{
    return PICK("a0", "a1", "a2", "a3", "a4", "a5", "a6", "zero");
}

static void write_access(FILE *out, weft_random *random, uint32_t xlen)
{
    const uint32_t spread = weft_random_below(random, 4) ? 256 : 2040;
    const uint32_t offset = weft_random_below(random, spread) & (weft_random_below(random, 16) ? ~7U : ~0U);
    if (weft_random_below(random, 6) == 0)
        fprintf(out, "%s fa%u, %u(s0)\n", PICK("flw", "fld", "fsw", "fsd"), weft_random_below(random, 4), offset);
    else
        fprintf(out, "%s %s, %u(s0)\n",
                xlen == 64 && weft_random_below(random, 3) == 0
                    ? PICK("ld", "sd", "lwu")
                    : PICK("lb", "lbu", "lh", "lhu", "lw", "lw", "sb", "sh", "sw"),
                any_register(random), offset);
}

static void write_instruction(FILE *out, weft_random *random, uint32_t xlen)
{
    const char *rd = any_register(random), *rs1 = weft_random_below(random, 2) ? rd : any_register(random);
    const char *rs2 = any_register(random);
    const uint32_t kind = weft_random_below(random, 100), small = weft_random_below(random, 32);
    const char *word = xlen == 64 ? PICK("", "w") : "";
    if (kind < 20)
        fprintf(out, "%s%s %s, %s, %s\n", PICK("add", "add", "sub", "sll", "srl", "sra", "mul"), word, rd, rs1, rs2);
    else if (kind < 30)
        fprintf(out, "%s %s, %s, %s\n", PICK("xor", "xor", "or", "and", "slt", "sltu", "mulh", "mulhsu"), rd, rs1, rs2);
    else if (kind < 50)
        fprintf(out, "%s%s %s, %s, %u\n", PICK("addi", "slli", "srli", "srai"), word, rd, rs1, small);
    else if (kind < 58)
        fprintf(out, "%s %s, %s, %d\n", PICK("andi", "xori", "ori", "slti"), rd, rs1, (int)small * 128 - 2041);
    else if (kind < 63)
        fprintf(out, "%s %s, %u\n", PICK("lui", "auipc"), rd, weft_random_below(random, 1 << 20));
    else if (kind < 65)
        fprintf(out, "%s%s %s, %s, %s\n", PICK("div", "divu", "rem", "remu"), word, rd, rs1, rs2);
    else if (kind < 69)
        fprintf(out, "%s\n",
                PICK("fadd.d fa0, fa1, fa2", "fcvt.d.w fa1, a0", "fmadd.s fa2, fa3, fa2, fa3", "fdiv.d fa3, fa1, fa0",
                     "fcvt.w.d a1, fa0", "feq.s a2, fa2, fa3", "fmv.x.w a3, fa2", "frflags a2", "fsflags a1, a0",
                     "csrrci a3, fflags, 1", "frcsr a0", "csrrs a4, fflags, a1"));
    else if (kind < 71)
        fprintf(out, "%s\n",
                PICK("csrr a4, mcycle", "csrr a5, minstret", "fence", "amoadd.w a0, a1, (s0)", "ecall", "frflags a2",
                     "lw a3, (zero); nop", "csrc mstatus, s5", "fence.i"));
    else
        write_access(out, random, xlen);
}

static void write_block(FILE *out, weft_random *random, uint32_t xlen)
{
    for (uint32_t count = 1 + weft_random_below(random, 10); count > 0; count--)
        write_instruction(out, random, xlen);
}

/* Goes on in supervisor mode, with the code in small pages at its own addresses. The data's pages, from 0x80040000 on,
 * are scattered in memory, and the fourth is read-only. */
static void write_paging(FILE *out, uint32_t xlen)
{
    fprintf(
        out,
        ".equ ROOT, RAM + 0x20000; .equ BYTES, %u; li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f\n"
        ".macro entry place, value; li t0, \\value; li t1, \\place; sw t0, (t1); .endm\n"
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; entry (ROOT + 0x2000 + \\n * BYTES), (0x2000000b + \\n * 0x400)\n"
        "entry (ROOT + 0x2000 + (64 + \\n) * BYTES), (RAM / 4 + \\n * 3 %% 7 * 0x400 + 7 + 4 * (\\n == 3)); .endr\n%s\n"
        "csrw satp, t0; li s0, 0x80040c00; li t0, 1 << 11; csrs mstatus, t0; li t0, 1 << 7\n"
        "csrs mstatus, t0; la t0, again; csrw mepc, t0; mret\n",
        xlen / 8,
        xlen == 32 ? "entry (ROOT + 2048), (ROOT / 4 + 0x801); li t0, 1 << 31 | ROOT >> 12"
                   : "entry (ROOT + 16), (ROOT / 4 + 0x401); entry (ROOT + 0x1000), (ROOT / 4 + 0x801)\n"
                     "li t0, 8 << 60 | ROOT >> 12");
}

/* The handler hashes where and when each trap came into s4, and skips a faulting instruction. It ends the run by
 * sending all registers to uncached memory, and so into the digest. */
static const char *random_program(weft_random *random, uint32_t xlen, bool paged)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fprintf(out,
            "li s0, RAM; li s1, TIMER; li s5, 1 << 13; csrs mstatus, s5; li t0, %u; sw t0, 8(s1); li s3, 5\n"
            "la t0, handler; csrw mtvec, t0; li t0, 1 << 7; csrw mie, t0; %s\n",
            500 + weft_random_below(random, 400), paged ? "" : "csrsi mstatus, 8");
    if (paged)
        write_paging(out, xlen);
    fprintf(out, "again:\n");
    for (uint32_t block = 0; block < BLOCKS; block++) {
        const uint32_t kind = weft_random_below(random, 8);
        fprintf(out, "block%u: li s2, %u; 1:\n", block, 1 + weft_random_below(random, 6));
        if (paged && weft_random_below(random, 2))
            fprintf(out, "li s0, 0x8004%uc00; %s\n", weft_random_below(random, 7),
                    PICK("", "", "", "sfence.vma s0", "sfence.vma"));
        write_block(out, random, xlen);
        if (kind < 3)
            fprintf(out, "%s %s, %s, block%u\n", PICK("beq", "bne", "blt", "bge", "bltu", "bgeu"), any_register(random),
                    any_register(random), block + 1 + (block + 1 < BLOCKS));
        else if (kind < 5)
            fprintf(out, "%s function%u\n", PICK("jal", ".option norelax; call"), weft_random_below(random, FUNCTIONS));
        else if (kind == 5)
            fprintf(out, "j 2f; .2byte 0x13; 2:\n"); /* data, which puts the decoding sweep out of step */
        write_block(out, random, xlen);
        fprintf(out, "addi s2, s2, -1; bnez s2, 1b\n");
    }
    fprintf(out, "block%u: addi s3, s3, -1; beqz s3, %s; j again; 9: ebreak\n", BLOCKS, paged ? "9f" : "done");
    for (uint32_t function = 0; function < FUNCTIONS; function++) {
        fprintf(out, "function%u:\n", function);
        write_block(out, random, xlen);
        fprintf(out, "ret\n");
    }
    fprintf(out,
            ".balign 4; handler: csrr t0, mepc; csrr t1, mcycle; slli t2, s4, 5; add s4, s4, t2\n"
            "xor s4, s4, t0; add s4, s4, t1; add s4, s4, a0; csrr t1, mcause; bltz t1, 1f; li t2, 3; beq t1, t2, done\n"
            "lbu t1, (t0); not t1, t1; andi t1, t1, 3; bnez t1, 2f; addi t0, t0, 2\n"
            "2: addi t0, t0, 2; csrw mepc, t0; mret; 1: sw zero, 12(s1); mret\n"
            "done: csrw mie, zero\n" /* so that it has come to rest when the run ends */
            "li t0, 0x80200000; .irp r, a0, a1, a2, a3, a4, a5, a6, s4; sw \\r, (t0); .endr; fence.i\n");
    fclose(out);
    const char *elf = assemble(xlen, text);
    free(text);
    return elf;
}

/* It shares no timing code. The guest's path depends on the cycle of each interrupt, so any slip shows. */
static void compare_with_clocked_model(const char *elf, const char *const *settings, const run_result *plain,
                                       uint64_t seed)
{
    static const char *const names[] = {"instructions",   "interrupts",     "icache_misses",     "dcache_misses",
                                        "fetch_stalls",   "load_stalls",    "store_stalls",      "fence_stalls",
                                        "branch_stalls",  "execute_stalls", "dependency_stalls", "access_stalls",
                                        "mispredictions", "paired",         "tlb_stalls",        "page_walks"};
    const run_result clocked = run_guest(elf, joined(settings, "model=cycle"));
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        cr_assert_eq(statistic(&clocked, 0, names[i]), statistic(plain, 0, names[i]), "seed %lu: %s", seed, names[i]);
}

/* A setting that is at its default half of the time, and otherwise anywhere up to `most`. */
static const char *rule(weft_random *random, const char *name, uint32_t least, uint32_t most)
{
    const uint32_t spread = weft_random_below(random, 4) ? (most - least + 3) / 4 : most - least;
    return text_of("cpu.%s=%u", name,
                   least + (weft_random_below(random, 2) ? 1 + weft_random_below(random, spread) : 0));
}

static void add_random_rules(const char **settings, weft_random *random)
{
    const bool dual = weft_random_below(random, 3) == 0;
    const uint32_t latest = dual ? 5 : 12, worst = weft_random_below(random, 8) ? 4 : 50;
    const char *const rules[] = {
        dual ? "cpu.issue_width=2" : "cpu.issue_width=1",
        PICK("cpu.predictor=none", "cpu.predictor=static", "cpu.predictor=dynamic"),
        PICK("cpu.branch_targets=3", "cpu.branch_targets=64"),
        PICK("cpu.branch_counters=4", "cpu.branch_counters=512"),
        PICK("cpu.overwrite=free", "cpu.overwrite=waits", "cpu.overwrite=waits_unless_load"),
        rule(random, "return_stack", 0, 8),
        rule(random, "mispredict_penalty", 1, worst),
        rule(random, "jump_saving", 0, 4),
        rule(random, "straddle_penalty", 0, worst),
        rule(random, "misaligned_penalty", 0, worst),
        rule(random, "load_latency", 1, worst),
        rule(random, "store_latency", 1, 3),
        rule(random, "multiply_latency", 1, 4),
        rule(random, "float_latency", 1, 4),
        rule(random, "high_multiply_extra", 0, worst),
        rule(random, "counter_latency", 1, 4),
        rule(random, "csr_latency", 1, 4),
        rule(random, "divide_early_out", 0, 1),
        rule(random, "access_blocks_multiply", 0, 1),
        rule(random, "jalr_early", 0, 1),
        rule(random, "load_late", 0, latest),
        rule(random, "multiply_late", 0, latest),
        rule(random, "divide_late", 0, latest),
        rule(random, "shift_late", 0, latest),
        rule(random, "float_late", 0, latest),
    };
    while (*settings)
        settings++;
    memcpy(settings, rules, sizeof rules);
}

static void add_random_tlbs(const char **settings, weft_random *random)
{
    while (*settings)
        settings++;
    *settings++ = "cpu.supervisor=on";
    *settings++ = PICK("cpu.itlb_entries=2", "cpu.itlb_entries=8");
    *settings++ = PICK("cpu.dtlb_entries=2", "cpu.dtlb_entries=3", "cpu.dtlb_entries=64");
    *settings++ = PICK("cpu.l2_tlb_entries=0", "cpu.l2_tlb_entries=8");
    *settings++ = PICK("cpu.dcache_size=1KiB", "cpu.dcache_size=16KiB");
}

static void compare_on_a_random_core(const char *elf, weft_random *random, uint64_t seed, bool pipelined, bool paged,
                                     bool thoroughly)
{
    const char *settings[MOST_SETTINGS] = {
        PICK("cpu.icache_size=512", "cpu.icache_size=2KiB", "cpu.icache_size=16KiB"),
        PICK("cpu.icache_ways=1", "cpu.icache_ways=2", "cpu.icache_ways=4"),
        PICK("cpu.icache_line=16", "cpu.icache_line=32", "cpu.icache_line=128"),
        PICK("cpu.dcache_size=512", "cpu.dcache_size=1KiB", "cpu.dcache_size=4KiB"),
        PICK("cpu.dcache_ways=1", "cpu.dcache_ways=2", "cpu.dcache_ways=8"),
        PICK("cpu.dcache_line=16", "cpu.dcache_line=32", "cpu.dcache_line=64"),
        PICK("cpu.write_policy=through", "cpu.write_policy=back", "cpu.write_policy=back"),
        PICK("cpu.write_buffer=1", "cpu.write_buffer=4"),
        PICK("cpu.branch_penalty=0", "cpu.branch_penalty=3"),
        PICK("cpu.divide_latency=1", "cpu.divide_latency=200"),
        PICK("cpu.sample_period=0", "cpu.sample_period=101"),
        PICK("lookahead=7", "lookahead=100", "lookahead=10000"),
    };
    if (paged)
        add_random_tlbs(settings, random);
    if (pipelined)
        add_random_rules(settings, random);
    const run_result plain = run_guest(elf, joined(settings, "cpu.predecode=off"));
    cr_assert_eq(plain.outcome, WEFT_FINISHED, "seed %lu: %s", seed, weft_error(plain.simulation));
    cr_assert_lt(weft_end_time(plain.simulation), GUEST_TIME_LIMIT, "seed %lu never ended, after %lu interrupts", seed,
                 statistic(&plain, 0, "interrupts"));
    cr_assert_gt(statistic(&plain, 0, "instructions"), 10000);
    cr_assert_gt(statistic(&plain, 0, "interrupts"), 10);

    const run_result fast = run_guest(elf, settings);
    assert_same_result(&plain, &fast, text_of("seed %lu", seed));
    if (thoroughly) {
        compare_with_clocked_model(elf, settings, &plain, seed);
        const run_result paused =
            run_simulation(load_yaml(board, NULL, with_guest(elf, settings)),
                           &(weft_run_options){.workers = 2, .chaos = seed, .until = GUEST_TIME_LIMIT});
        assert_same_result(&plain, &paused, text_of("seed %lu, paused", seed));
    }
}

Test(twin, decoded_code_agrees_with_the_plain_hart)
{
    for (uint64_t seed = 1; seed <= seed_count(4, 60); seed++) {
        weft_random random = {seed};
        const char *elf = random_program(&random, seed % 2 ? 32 : 64, false);
        for (int i = 0; i < 4; i++)
            compare_on_a_random_core(elf, &random, seed, false, false, i == 0);
    }
}

Test(twin, all_three_agree_under_random_pipeline_rules)
{
    for (uint64_t seed = 1; seed <= seed_count(4, 50); seed++) {
        weft_random random = {seed};
        const char *elf = random_program(&random, seed % 2 ? 32 : 64, false);
        for (int i = 0; i < 4; i++)
            compare_on_a_random_core(elf, &random, seed, true, false, true);
    }
}

Test(twin, all_three_agree_under_paging)
{
    for (uint64_t seed = 1; seed <= seed_count(2, 40); seed++) {
        weft_random random = {seed};
        const char *elf = random_program(&random, seed % 2 ? 32 : 64, true);
        for (int i = 0; i < 4; i++)
            compare_on_a_random_core(elf, &random, seed, i % 2, true, true);
    }
}
