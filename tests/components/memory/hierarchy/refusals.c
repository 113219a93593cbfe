/* Hierarchies that cannot be kept coherent. */
#include "board.h"
#include "tests/support/support.h"

static const char *refusal_with(const char *more, const char *const *settings)
{
    return refusal_of(text_of("%s%s", HIERARCHY_BOARD, more), NULL, settings);
}

Test(refusals, lines_must_match_at_every_level)
{
    assert_contains(refusal_with("", WORDS("cpu.dcache_line=32")),
                    "test.yaml:6:43: error: cpu[0]: its lines have 32 bytes and those of \"l2\" have 64");
    assert_contains(refusal_with("", WORDS("cpu.icache_line=32")), "icache_line must equal dcache_line");
    assert_contains(refusal_with("", WORDS("llc.line=128")),
                    "llc: its lines have 128 bytes and those of \"node\" have 64");
    assert_contains(refusal_with("  far: {type: cache_interface, line: 32}\n", NULL), "far: its lines have 32 bytes");
    assert_contains(refusal_with("", WORDS("l2.size=300KiB")), "try 524288");
}

Test(refusals, caches_must_lead_to_a_home)
{
    assert_contains(refusal_with("  a: {type: cache, above: b}\n  b: {type: cache, above: a}\n", NULL), "in a circle");
    assert_contains(refusal_of("components: {node: {type: cache_interface}}\n", NULL, NULL), "no line has a home");
}

Test(refusals, networks_must_be_three_and_keep_order)
{
    const char *meshes = "  a: &mesh {type: noc, width: 2, height: 2}\n  b: *mesh\n  c: *mesh\n  far: {type: "
                         "cache_interface, request: 'a.terminal[0]', ";
    assert_contains(refusal_with(text_of("%s}\n", meshes), NULL), "connect all of");
    assert_contains(refusal_with(text_of("%sforward: 'a.terminal[1]', response: 'c.terminal[0]'}\n", meshes), NULL),
                    "a network each");
    assert_contains(refusal_with(text_of("%sforward: 'b.terminal[1]', response: 'c.terminal[0]'}\n", meshes), NULL),
                    "the same terminal");
    assert_contains(refusal_with(text_of("%sforward: 'b.terminal[0]', response: 'c.terminal[0]'}\n", meshes),
                                 WORDS("b.routing=odd_even")),
                    "in order");
}

Test(refusals, nothing_may_go_past_the_caches)
{
    assert_contains(refusal_with("", WORDS("cpu.dcache_size=0")), "would go past");
    assert_contains(refusal_with("", WORDS("cpu.dmi=on")), "turn `dmi` off");
    assert_contains(refusal_with("  lone: {type: riscv, hart: 1, bus: xbar, program: program}\n", NULL),
                    "\"cpu[0]\" keeps its memory in a write-back hierarchy");
    assert_contains(refusal_with("", WORDS("cores=2", "prefetcher=stride")), "a prefetcher of its own");
    assert_contains(WEFT("check", "virt", "--set", "coherence=mesi", "--set", "model=cycle").err, "use the model tlmt");
}
