/* Regions that a guest opens, by markers or by calling a function. */
#include "tests/components/riscv/guests.h"

#include <weft/regions.h>

#define MARKS                                                                                                          \
    ".macro mark name, code\n"                                                                                         \
    "  .pushsection .rodata; 98: .asciz \"\\name\"; .popsection; la a0, 98b; slti zero, a0, \\code\n"                  \
    ".endm\n"                                                                                                          \
    ".macro begin name; mark \\name, 0x7a0; .endm\n"                                                                   \
    ".macro end name; mark \\name, 0x7a1; .endm\n"                                                                     \
    ".macro spin count; li t0, \\count; 97: addi t0, t0, -1; bnez t0, 97b; .endm\n"                                    \
    ".macro function name; .type \\name, @function; \\name:; .endm\n"                                                  \
    ".option norelax; li sp, RAM\n"

static run_result run_with(const char *elf, const char *const *settings, const char *symbol, weft_time delay,
                           weft_run_options options)
{
    weft_simulation *simulation = load_yaml(board, NULL, with_guest(elf, settings));
    cr_assert(!symbol || weft_regions_add_function(simulation, symbol));
    weft_regions_delay(simulation, delay);
    options.until = GUEST_TIME_LIMIT;
    const run_result run = run_simulation(simulation, &options);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s", weft_error(simulation));
    return run;
}

/* The plain hart, and runs in chaos on several workers, must agree. */
static run_result measure(const char *elf, const char *const *settings, const char *symbol)
{
    const run_result run = run_with(elf, settings, symbol, 0, (weft_run_options){0});
    const run_result plain = run_with(elf, joined(settings, "cpu.predecode=off"), symbol, 0, (weft_run_options){0});
    assert_same_result(&run, &plain, "decoded ahead, and not");
    for (uint32_t seed = 1; seed <= seed_count(2, 12); seed++) {
        const run_result other =
            run_with(elf, settings, symbol, 0, (weft_run_options){.workers = 2 + seed % 2, .chaos = seed});
        assert_same_result(&run, &other, "in chaos");
    }
    return run;
}

static uint64_t of_region(const run_result *run, const char *name, const char *key)
{
    return integer_at(run->json, text_of("result/regions/%s/%s", name, key));
}

/* A spin of N has 1 + 2N instructions. A region also has the three of its closing mark. */
Test(guests, markers_cut_at_their_instruction)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32) {
        const char *elf = assemble(xlen, MARKS "spin 50; begin outer; spin 100\n"
                                               "li s0, 3; 1: begin inner; spin 10; end inner; addi s0, s0, -1\n"
                                               "bnez s0, 1b; end outer; spin 70\n");
        const char *const *kinds[] = {NULL, WORDS("model=cycle"), WORDS("cpu.issue_width=2", "cpu.load_late=1")};
        for (size_t kind = 0; kind < 2; kind++) {
            const run_result run = measure(elf, kinds[kind], NULL);
            cr_assert_eq(of_region(&run, "inner", "entries"), 3);
            cr_assert_eq(of_region(&run, "inner", "instructions"), 3 * (21 + 3));
            cr_assert_eq(of_region(&run, "outer", "instructions"), 201 + 1 + 3 * (3 + 21 + 3 + 2) + 3);
        }
        measure(elf, kinds[2], NULL);
    }
}

Test(guests, a_region_has_the_cycles_that_the_guest_counts)
{
    const char *elf = assemble(64, MARKS "begin r; .balign 256; slti zero, a0, 0x7a1; slti zero, a0, 0x7a0\n"
                                         ".balign 256; begin timed; .rept 40; add t0, t0, t0; .endr\n"
                                         "slti zero, a0, 0x7a1; nop\n");
    const run_result run = measure(elf, NULL, NULL);
    cr_assert_eq(of_region(&run, "timed", "time_ps"), 41000);
    cr_assert_eq(real_at(run.json, "result/regions/timed/components/cpu[0]/icache_misses"), 0);
    cr_assert_float_eq(real_at(run.json, "result/regions/timed/components/cpu[0]/cpi"), 1, 1e-12);
    cr_assert_eq(of_region(&run, "r", "end_ps"), weft_end_time(run.simulation), "it is open at the end");
}

static const char calls[] =
    MARKS "li a1, 20; jal looping; nop; li a1, 5; la t1, looping; jalr t1; nop\n"
          "jal tail; nop; li a1, 4; jal recursive; nop; j 9f\n"
          "function looping; addi a1, a1, -1; bnez a1, looping; ret; .size looping, . - looping\n"
          "function tail; nop; j helper; .size tail, . - tail\n"
          "function helper; spin 30; ret; .size helper, . - helper\n"
          "function recursive; addi sp, sp, -16; nop; sw ra, (sp); addi a1, a1, -1\n"
          "  beqz a1, 1f; jal recursive; 1: lwu ra, (sp); addi sp, sp, 16; ret\n"
          "  .size recursive, . - recursive\n"
          "9:\n";

Test(guests, a_function_is_a_region_however_it_is_entered_and_left)
{
    static const struct {
        const char *name;
        uint64_t entries, instructions;
    } cases[] = {{"looping", 2, 41 + 11}, {"tail", 1, 2 + 62}, {"helper", 1, 62}, {"recursive", 1, 4 * 8 + 3}};
    const char *elf = assemble(64, calls);
    const run_result unmarked = run_guest(elf, NULL);
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const char *name = cases[at].name;
        const run_result run = measure(elf, NULL, name);
        cr_assert_eq(of_region(&run, name, "entries"), cases[at].entries, "%s", name);
        cr_assert_eq(of_region(&run, name, "instructions"), cases[at].instructions, "%s", name);
        json_object_del(json_at(run.json, "result"), "regions");
        assert_same_result(&unmarked, &run, "with a region, and without");
        measure(elf, WORDS("cpu.issue_width=2", "cpu.load_late=1"), name);
        measure(elf, WORDS("cpu.predictor=dynamic", "cpu.load_late=2"), name);
    }
}

/* Hart N spins 1,000 N rounds, and then 3,000 inside. */
static const char staggered[] = MARKS "csrr s0, mhartid; li t0, 1000; mul t0, t0, s0; 1: addi t0, t0, -1; bgez t0, 1b\n"
                                      "begin work; spin 3000; end work\n"
                                      "li t0, 2; 2: bne s0, t0, 2b; spin 2000\n";

Test(guests, a_region_is_open_while_any_hart_has_it_open)
{
    const run_result run = measure(assemble(64, staggered), WORDS("cores=3"), NULL);
    cr_assert_eq(of_region(&run, "work", "entries"), 1);
    cr_assert_gt(of_region(&run, "work", "components/cpu[2]/instructions"), 2 * (3000 + 1900));
    cr_assert_lt(of_region(&run, "work", "components/cpu[2]/instructions"), 2 * (3000 + 2100));
}

Test(guests, a_delay_shifts_a_region_and_frees_the_workers)
{
    const char *elf = assemble(64, staggered);
    const run_result exact = run_with(elf, WORDS("cores=3"), NULL, 0, (weft_run_options){.workers = 2});
    const run_result late = run_with(elf, WORDS("cores=3"), NULL, 100000, (weft_run_options){.workers = 1});
    cr_assert_eq(integer_at(exact.json, "host/workers"), 1);
    cr_assert_eq(of_region(&late, "work", "start_ps"), of_region(&exact, "work", "start_ps") + 100000);
    cr_assert_eq(of_region(&late, "work", "time_ps"), of_region(&exact, "work", "time_ps"));
    for (uint32_t workers = 2; workers <= 3; workers++) {
        const run_result run = run_with(elf, WORDS("cores=3"), NULL, 100000, (weft_run_options){.workers = workers});
        cr_assert_eq(integer_at(run.json, "host/workers"), workers);
        assert_same_result(&late, &run, "on more workers");
    }
}

Test(guests, bad_marks_are_warned_of)
{
    const run_result run = run_guest(assemble(64, MARKS "end never; mv a0, sp; slti zero, a0, 0x7a0\n"), NULL);
    const char *all = "";
    for (size_t at = 0; weft_warning(run.simulation, at); at++)
        all = text_of("%s\n%s", all, weft_warning(run.simulation, at));
    assert_contains(all, "\"never\" was closed while it was not open");
    assert_contains(all, "must be a string constant");
    cr_assert_null(json_at(run.json, "result/regions"));
}
