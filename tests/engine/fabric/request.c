#include "tests/support/support.h"

#include <string.h>

static uint32_t after_atomic(weft_operation operation, uint32_t old, uint32_t operand)
{
    weft_request_buffer buffer = {{.size = 4, .command = WEFT_ATOMIC, .operation = (uint8_t)operation}, {0}};
    weft_request_set_value(&buffer.request, operand);
    uint32_t memory[2] = {old, 7};
    weft_request_apply(&buffer.request, (uint8_t *)memory);
    cr_assert_eq(weft_request_value(&buffer.request), old);
    cr_assert_eq(memory[1], 7);
    return memory[0];
}

Test(request, atomics_work_at_their_own_width)
{
    cr_assert_eq(after_atomic(WEFT_SWAP, 1, 2), 2);
    cr_assert_eq(after_atomic(WEFT_ADD, 0xffffffff, 2), 1);
    cr_assert_eq(after_atomic(WEFT_XOR, 12, 10), 6);
    cr_assert_eq(after_atomic(WEFT_AND, 12, 10), 8);
    cr_assert_eq(after_atomic(WEFT_OR, 12, 10), 14);
    cr_assert_eq(after_atomic(WEFT_MIN, 0xffffffff, 2), 0xffffffff);
    cr_assert_eq(after_atomic(WEFT_MAX, 0xffffffff, 2), 2);
    cr_assert_eq(after_atomic(WEFT_MIN_UNSIGNED, 0xffffffff, 2), 2);
    cr_assert_eq(after_atomic(WEFT_MAX_UNSIGNED, 0xffffffff, 2), 0xffffffff);
}

Test(request, an_atomic_wider_than_a_register_is_refused)
{
    weft_request_buffer buffer = {{.size = 16, .command = WEFT_ATOMIC}, {1}};
    uint8_t memory[16] = {0};
    weft_request_apply(&buffer.request, memory);
    cr_assert_eq(buffer.request.status, WEFT_REFUSED);
    cr_assert_eq(memory[0], 0);
}

Test(request, values_are_little_endian_and_keep_to_the_size)
{
    weft_request_buffer buffer = {{.size = 3}, {0, 0, 0, 9}};
    weft_request_set_value(&buffer.request, 0x11223344);
    cr_assert_eq(memcmp(buffer.data, "\x44\x33\x22\x09", 4), 0);
    cr_assert_eq(weft_request_value(&buffer.request), 0x223344);
}
