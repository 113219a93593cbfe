/* Fetching instructions, through the instruction cache or past it. */
#include <string.h>

#include "components/riscv/isa/privileged.h"
#include "components/riscv/timing/core.h"

static void request_code(core *self, uint64_t address)
{
    const uint64_t tag = cache_tag(&self->icache, address);
    weft_request request = {
        .address = address & ~UINT64_C(3), .tag = TAG_FETCH_WORD, .size = 4, .command = WEFT_READ, .flags = WEFT_FETCH};
    if (self->settings.icache_size && bus_traits(self, &self->code_region, tag, self->icache.line)) {
        request.first = (uint16_t)(request.address - tag);
        request.address = tag;
        request.tag = TAG_FETCH_LINE;
        request.size = (uint16_t)self->icache.line;
    }
    self->counts.icache_misses++;
    core_begin(self, TASK_FETCH, STALL_FETCH);
    if (self->coherent && request.tag == TAG_FETCH_LINE)
        misses_fetch(self, address);
    else
        bus_block(self, &request, NULL);
}

static bool fetch_half(core *self, uint64_t virtual, uint16_t *half)
{
    const uint64_t address = riscv_translate(&self->hart, virtual, RISCV_TO_FETCH);
    if (address == WEFT_NO_ADDRESS) {
        riscv_miss(&self->hart, virtual, RISCV_TO_FETCH);
        walker_begin(self);
        return false;
    }
    const cache_line *line = cache_use(&self->icache, address);
    if (line) {
        memcpy(half, cache_byte(&self->icache, line, address), sizeof *half);
        return true;
    }
    for (uint32_t i = 0; i < self->fetched.count; i++) {
        if (address - self->fetched.addresses[i] < 4) {
            *half = (uint16_t)(self->fetched.words[i] >> (address & 2) * 8);
            return true;
        }
    }
    self->fetch_address = virtual;
    if (self->refused)
        core_trapped(self, riscv_trap(&self->hart, RISCV_FETCH_FAULT, virtual));
    else if (!self->pace.fast || !pace_fetch(self, address))
        request_code(self, address);
    return false;
}

bool fetch_instruction(core *self, uint32_t *bits)
{
    uint16_t low, high = 0;
    if (!fetch_half(self, self->hart.pc, &low) ||
        (riscv_length(low) == 4 && !fetch_half(self, (self->hart.pc + 2) & self->hart.address_mask, &high)))
        return false;
    *bits = (uint32_t)high << 16 | low;
    return true;
}

uint32_t fetch_open(core *self, uint64_t address)
{
    cache_line *line = core_code_line(self, address);
    if (!line)
        return CACHE_NOTHING;
    cache_front *front = cache_front_to_open(&self->icache, line, address);
    if (!code_key_fits(line->key, address, self->icache.shift) ||
        (self->hart.guarded && !pmp_permits(&self->hart, line->tag, self->icache.line, PMP_EXECUTE)))
        return CACHE_NOTHING;
    /* A key has only the lower bits of an address, and a page may be mapped twice. */
    const code_span *span =
        self->hart.accepts[RISCV_TO_FETCH] ? spans_by_key(&self->spans, line->key, address, self->icache.shift) : NULL;
    if (span && address - span->base >= span->size)
        return CACHE_NOTHING;
    front->load_tag = line->key;
    return line->key;
}

const code_span *fetch_decoded(core *self)
{
    const uint32_t shown = (uint32_t)cache_front_of(&self->icache, self->hart.pc)->load_tag;
    const uint32_t key =
        code_key_fits(shown, self->hart.pc, self->icache.shift) ? shown : fetch_open(self, self->hart.pc);
    return key == CACHE_NOTHING ? NULL : spans_by_key(&self->spans, key, self->hart.pc, self->icache.shift);
}

void fetch_fill(core *self, uint64_t address, const uint8_t *bytes)
{
    cache_line *line = cache_fill(&self->icache, address, bytes, 0);
    if (line)
        spans_recognise(self, line, self->fetch_address);
}

void fetch_receive(core *self, weft_request *response)
{
    if (response->tag == TAG_FETCH_WORD) {
        self->fetched.addresses[self->fetched.count] = response->address;
        self->fetched.words[self->fetched.count++] = (uint32_t)weft_request_value(response);
        return;
    }
    fetch_fill(self, response->address, weft_request_data(response));
}
