/* Netrace's files. The fuzzer's seed has a request of 8 bytes from node 0 to node 3, and the reply of 72 that waits for
 * it. The request also names a packet that is not in the file. */
#include "runs.h"

#include <bzlib.h>
#include <string.h>

static const char *keys_for(const void *bytes, size_t size, const char *more)
{
    return text_of("width: 2, height: 2, trace: %s, %s", temp_bytes("trace", bytes, size), more);
}

Test(netrace, is_read_plain_or_compressed)
{
    size_t size = 0;
    const char *plain = file_contents(source_path("tests/fuzz/seeds/netrace"), &size);
    char packed[1024];
    unsigned first = sizeof packed / 2, second = first;
    cr_assert_eq(BZ2_bzBuffToBuffCompress(packed, &first, (char *)plain, 80, 1, 0, 0), BZ_OK);
    cr_assert_eq(BZ2_bzBuffToBuffCompress(packed + first, &second, (char *)plain + 80, (unsigned)size - 80, 1, 0, 0),
                 BZ_OK);
    /* The request is made in cycle 5. Over two links, its flit takes 14 cycles and the reply's five take 20. */
    cr_assert_eq(integer_at(run_network(keys_for(plain, size, "")), "window_cycles"), 5 + 14 + 20);
    cr_assert_eq(integer_at(run_network(keys_for(packed, first + second, "")), "window_cycles"), 5 + 14 + 20);
    cr_assert_eq(integer_at(run_network(keys_for(plain, size, "trace_packets: 1")), "window_cycles"), 5 + 14);
    assert_contains(refusal_for(keys_for(plain, size - 1, "")), "cut short or damaged");
    assert_contains(refusal_for(keys_for(packed, first + second - 9, "")), "cut short or damaged");
    assert_contains(refusal_for(text_of("width: 1, height: 2, trace: %s", temp_bytes("trace", plain, size))),
                    "has 4 nodes, and the network has 2");
}
