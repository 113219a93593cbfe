/* What the public register table refuses. The devices' tests cover what it serves. */
#include "tests/support/support.h"

typedef struct {
    uint64_t size, width, stride, part, parts;
    weft_register_row rows[2];
    weft_target *bus;
} gadget;

static bool init(void *state, weft_instance *instance)
{
    gadget *self = state;
    self->rows[0] = (weft_register_row){.offset = 16, .width = (uint32_t)self->width, .stride = (uint32_t)self->stride};
    const weft_registers_setup setup = {
        .size = self->size, .rows = self->rows, .part = (uint32_t)self->part, .parts = (uint32_t)self->parts};
    self->bus = weft_registers_create(instance, &setup);
    return self->bus != NULL;
}

static const weft_component gadget_component = {
    .name = "gadget",
    .state_size = sizeof(gadget),
    .params = WEFT_PARAMS(WEFT_PARAM(BYTES, gadget, size, "64", ""), WEFT_PARAM(COUNT, gadget, width, "4", ""),
                          WEFT_PARAM(COUNT, gadget, stride, "0", ""), WEFT_PARAM(COUNT, gadget, part, "0", ""),
                          WEFT_PARAM(COUNT, gadget, parts, "0", "")),
    .init = init,
};

Test(registers, a_bad_table_is_refused)
{
    const weft_component *const components[] = {&gadget_component, NULL};
    const char *const *cases =
        WORDS("size: 0", "from 1 byte to 4 GiB", "size: 5GiB", "from 1 byte to 4 GiB", "width: 9", "at 0x10 is wider",
              "stride: 2", "at 0x10 is wider", "part: 2, parts: 2", "no part 2 of 2", "parts: 2", "need .per_part");
    for (; *cases; cases += 2)
        assert_contains(refusal_of(text_of("components: {a: {type: gadget, %s}}", cases[0]), components, NULL),
                        cases[1]);
}
