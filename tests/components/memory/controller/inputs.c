#include "tests/components/memory/controller/traces.h"

Test(inputs, impossible_settings_are_refused)
{
    static const char *const cases[][2] = {
        {"dram.ranks=3", "must be a power of two"},
        {"dram.banks=2", "cannot fill 4 groups"},
        {"dram.row_size=32", "a row must hold a burst"},
        {"dram.burst=8", "moves 16 bytes in a clock"},
        {"dram.t_ras=1ns", "raise t_ras"},
        {"dram.t_refi=360ns", "no time for an access"},
        {"dram.idd4r=10", "cannot be below idd3n"},
        {"dram.coherent=on", "model: in-order"},
        {"dram.mapping=row rank bnak group column", "did you mean \"bank\""},
        {"dram.mapping=row bank group column", "gives rank 0 of its 1 bits"},
        {"dram.mapping=row rank bank group column:9", "gives column 9 of its 7 bits"},
        {"dram.mapping=row column rank bank group column", "has column twice"},
        {"dram.mapping=row rank bank group column:-1", "not a number of bits"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        assert_contains(refusal_of(dram_platform(), NULL, WORDS(cases[at][0])), cases[at][1]);
}

Test(inputs, a_bad_trace_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {"0 READ 0\n0x4g READ 1\n", "trace:2: error: the address"},
        {"0x1ffffffffffffffff READ 1\n", "trace:1: error: the address"},
        {"\n# note\n40 FETCH 1", "trace:3: error: the request is neither"},
        {"40 READ\n7 READ 1", "trace:1: error: the cycle"},
        {"40 READ -1", "trace:1: error: the cycle"},
        {"40 READ 1 2", "more after the cycle"},
        {"# nothing\n", "has no requests"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        assert_contains(refusal_of(dram_platform(), NULL, WORDS(text_of("trace=%s", temp_file("trace", cases[at][0])))),
                        cases[at][1]);
}

Test(inputs, a_trace_may_be_written_loosely)
{
    const char *file = temp_file("trace", "\xef\xbb\xbf# two reads\r\n0X7F\tread  3 # late\r\n\r\n80,W,1\r\n c0 R 9");
    const command_result run = ONE_RESULT("dram", "--set", text_of("trace=%s", file));
    cr_assert_eq(integer_at(run.json, "result/components/dram/reads"), 2);
    cr_assert_eq(integer_at(run.json, "result/components/dram/writes"), 1);
}

Test(inputs, an_address_past_the_memory_is_a_fault)
{
    const command_result run = WEFT("run", "dram", "--set", text_of("trace=%s", temp_file("trace", "800000000 R 0")));
    cr_assert_eq(run.status, 3);
    assert_contains(run.err, "no memory for its request at 0x800000000");
}
