/* The cycle-level instruction cache's controller. */
#include "components/riscv/cycle/controller.h"

static bool find_half(cycle_controller *self, uint64_t address, uint32_t *half)
{
    const cycle_line *line = cycle_cache_use(&self->icache, address);
    if (line) {
        const uint8_t *bytes = line->bytes + (address - line->address);
        *half = bytes[0] | (uint32_t)bytes[1] << 8;
        return true;
    }
    for (uint32_t i = 0; i < self->word_count; i++)
        if (self->word_addresses[i] == (address & ~UINT64_C(3))) {
            *half = address & 2 ? self->words[i] >> 16 : self->words[i] & 0xffff;
            return true;
        }
    return false;
}

static void ask_for(cycle_controller *self, weft_time now, uint64_t address)
{
    const bool cached = controller_traits(self, &self->icache, address) != 0;
    const uint64_t word = address & ~UINT64_C(3), first = cached ? cycle_cache_align(&self->icache, address) : word;
    self->icache_misses++;
    controller_send(self, now, cached ? ERRAND_CODE_LINE : ERRAND_CODE_WORD,
                    (weft_request){.address = first,
                                   .size = (uint16_t)(cached ? self->icache.line_size : 4),
                                   .command = WEFT_READ,
                                   .flags = WEFT_FETCH,
                                   .first = (uint16_t)(word - first)},
                    NULL);
}

cycle_progress controller_fetch(cycle_controller *self, const riscv_hart *hart, uint32_t *bits, uint64_t *failed)
{
    *bits = 0;
    for (uint32_t at = 0; at < riscv_length(*bits); at += 2) {
        *failed = (hart->pc + at) & self->address_mask;
        const uint64_t address = riscv_translate(hart, *failed, RISCV_TO_FETCH);
        uint32_t half;
        if (address == WEFT_NO_ADDRESS)
            return CYCLE_MISSED;
        if (!find_half(self, address, &half)) {
            if (self->refused)
                return CYCLE_REFUSED;
            ask_for(self, hart->now, address);
            return CYCLE_WORKING;
        }
        *bits |= half << 8 * at;
    }
    return CYCLE_ANSWERED;
}

void controller_forget_fetch(cycle_controller *self)
{
    self->word_count = 0;
    self->refused = false;
}

void controller_receive_code(cycle_controller *self, weft_request *response)
{
    if (self->errand == ERRAND_CODE_LINE) {
        cycle_cache_fill(&self->icache, response->address, weft_request_data(response));
        return;
    }
    self->word_addresses[self->word_count] = response->address;
    self->words[self->word_count++] = (uint32_t)weft_request_value(response);
}
