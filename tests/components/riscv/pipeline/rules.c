/* Each rule of the pipeline, worked by hand from docs/cpu.md. */
#include "tests/components/riscv/guests.h"

/* a1 points at a cached line that holds its own address, and the FPU is on. */
#define READY ".option norvc; li t0, 3 << 13; csrs mstatus, t0; li a1, RAM; sw a1, (a1); lw a0, 32(a1)\n"

static run_result assert_both_pass(const char *source, const char *const *settings)
{
    settings = joined(settings, "cpu.write_policy=back");
    const run_result clocked = run_guest(assemble(32, source), joined(settings, "model=cycle"));
    cr_assert_eq(clocked.outcome, WEFT_FINISHED, "%s", weft_error(clocked.simulation));
    cr_assert_eq(weft_exit_code(clocked.simulation), 0, "cycle: check %d failed", weft_exit_code(clocked.simulation));
    return assert_passes(32, source, settings);
}

Test(rules, only_a_reader_waits_for_a_late_result)
{
    const run_result run = assert_both_pass(
        READY "start; lw a0, (a1); add a2, a0, a0; took 2 + 2\n"
              "start; lw a0, (a1); nop; sw a0, 4(a1); took 3 + 1\n"
              "start; lw zero, (a1); add a2, zero, zero; lw a0, (a1); li a0, 1; add a2, a0, a0; took 5\n"
              "start; mul a0, a2, a2; mul a3, a2, a2; add a0, a0, a3; took 3 + 3\n"
              "start; slli a0, a0, 1; bne a0, a0, finish; took 2 + 1\n"
              "start; fmul.d f1, f2, f3; fsqrt.d f4, f0; took 1 + 2\n"
              "start; fmul.d f1, f2, f3; fmadd.d f5, f2, f3, f1; took 2 + 4\n",
        WORDS("cpu.load_late=2", "cpu.multiply_latency=1", "cpu.multiply_late=3", "cpu.shift_late=1",
              "cpu.float_latency=1", "cpu.float_divide_latency=2", "cpu.float_late=4"));
    cr_assert_eq(statistic(&run, 0, "dependency_stalls"), 2 + 1 + 3 + 1 + 4);
}

Test(rules, a_result_stays_late_across_jumps)
{
    /* Each sum waits for the one before, 8 cycles after it. */
    assert_both_pass(READY "li a0, 50; start; 1: fadd.d f0, f0, f1; addi a0, a0, -1; bnez a0, 1b; took 49 * 8 + 3\n"
                           "start; fadd.d f2, f1, f1; jal 1f; fmv.d f3, f2; j 2f; 1: ret; 2: took 8 + 1 + 2\n",
                     WORDS("cpu.float_latency=1", "cpu.float_late=7"));
}

Test(rules, overwriting_and_multiplying_can_wait_too)
{
    assert_both_pass(READY "start; lw a0, (a1); li a0, 1; took 2 + 1\n"
                           "start; lw a0, (a1); lw a0, (a1); took 2\n"
                           "start; sw a0, 4(a1); mul a2, a3, a3; took 1 + 1 + 2\n",
                     WORDS("cpu.load_late=1", "cpu.overwrite=waits_unless_load", "cpu.access_blocks_multiply=on"));
}

Test(rules, jumps_targets_and_fresh_registers)
{
    assert_both_pass(READY "start; j 1f; nop; 1: beq a0, a0, 1f; nop; 1: took 2 + 4\n"
                           "start; j 1f; .2byte 1; 1: nop; .2byte 1; took 2 + 5 + 2\n"
                           "start; j 1f; .2byte 1; 1: .2byte 1; took 2 + 1\n"
                           "start; la a0, 1f; jr a0; 1: took 2 + 1 + 2\n"
                           "start; la a0, 1f; nop; jr a0; 1: took 3 + 2\n",
                     WORDS("cpu.branch_penalty=3", "cpu.jump_saving=2", "cpu.straddle_penalty=5", "cpu.jalr_early=1"));
}

Test(rules, operands_and_addresses_cost_cycles)
{
    const run_result run =
        assert_both_pass(READY "li a2, 5; start; divu a0, a1, a2; took 3 + 29\n"
                               "li a2, -5; start; div a0, a1, a2; remu a0, a1, a2; took 3 + 28 + 3\n"
                               "start; div a0, a1, zero; mulh a0, a1, a1; mul a0, a1, a1; took 3 + 32 + 6 + 2\n"
                               "start; lw a0, (a1); sw a0, 4(a1); lh a0, 1(a1); took 2 + 3 + 2\n"
                               "start; lh a0, 3(a1); lw a0, 30(a1); took 2 * (2 + 4)\n",
                         WORDS("cpu.divide_latency=3", "cpu.divide_early_out=on", "cpu.high_multiply_extra=4",
                               "cpu.load_latency=2", "cpu.store_latency=3", "cpu.misaligned_penalty=4"));
    /* Across the line, one of the four is the second step. */
    cr_assert_eq(statistic(&run, 0, "access_stalls"), (2 + 1) + (1 + 2 + 1) + (1 + 4) + (1 + 3) + 2);
}

Test(rules, the_static_predictor_expects_loops)
{
    assert_both_pass(READY "li a0, 10; start; 1: addi a0, a0, -1; bnez a0, 1b; took 20 + 9 * 1 + 4\n"
                           "start; bnez a0, finish; beqz a0, 1f; nop; 1: took 2 + 4\n"
                           "start; jal 1f; j 2f; 1: ret; 2: took 3 + 1 + 4 + 1\n",
                     WORDS("cpu.predictor=static", "cpu.mispredict_penalty=4"));
}

/* Ten rounds of two calls of one function. The calls, the return and the loop's branch are each new once, and the loop
 * ends once. The return stack then foresees every return; without it, the last target is always the wrong one. */
Test(rules, the_dynamic_predictor_learns)
{
    static const char calls[] = READY "li a0, 10; start; 1: jal 2f; jal 2f; addi a0, a0, -1; bnez a0, 1b\n"
                                      "took 60 + 4 * %u; .pushsection .text, 1; 2: ret; .popsection\n";
    const char *const *settings =
        WORDS("cpu.predictor=dynamic", "cpu.branch_penalty=0", "cpu.mispredict_penalty=4", "cpu.branch_targets=31");
    const run_result run = assert_both_pass(text_of(calls, 5), settings);
    cr_assert_eq(statistic(&run, 0, "mispredictions"), 5);
    assert_both_pass(text_of(calls, 4 + 20), joined(settings, "cpu.return_stack=0"));
}

/* `start` leaves the pc in the middle of a block. */
Test(rules, dual_issue_pairs_independent_neighbours)
{
    assert_both_pass(READY "start; nop; li a2, 1; li a3, 1; took 1 + 1\n"
                           "start; nop; li a2, 1; mv a3, a2; took 1 + 2\n"
                           "start; nop; li a2, 1; lw a3, (a1); lw a4, (a1); li a5, 1; took 1 + 2\n"
                           "start; nop; lw a2, (a1); sw a3, 4(a1); took 1 + 2\n"
                           "start; nop; li a2, 1; li a3, 1; li a4, 1; mv a5, a3; took 1 + 2\n",
                     WORDS("cpu.issue_width=2"));
}

Test(rules, bad_rules_are_refused)
{
    const char *elf = assemble(32, "");
    assert_contains(refusal_of(board, NULL, with_guest(elf, WORDS("cpu.branch_counters=100"))), "a power of two");
    assert_contains(refusal_of(board, NULL, with_guest(elf, WORDS("cpu.issue_width=2", "cpu.float_late=6"))),
                    "late by at most 5 cycles");
}
