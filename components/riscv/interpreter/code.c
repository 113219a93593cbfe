#include "components/riscv/interpreter/code.h"

#include <string.h>

#include "components/riscv/interpreter/quick.h"
#include "components/riscv/interpreter/shelf.h"
#include "components/riscv/interpreter/threaded.h"
#include "components/riscv/marks.h"
#include "components/riscv/pipeline/plan.h"

/* Decoded code is some twenty times the size of its bytes. What lies beyond is decoded as it runs. */
enum { TEXT_LIMIT = 4 << 20 };

#define LABEL(name, ...) case RISCV_##name:

/* At worst a crossing comes before every instruction. Compiled code needs a third of that, and the rest is for copies.
 */
size_t code_op_limit(uint64_t size, const riscv_settings *settings)
{
    return size + 4 + (riscv_is_pipelined(settings) ? size / 2 + RISCV_LINE_LIMIT : 0);
}

static bool allocate(code_span *span, uint64_t size, const riscv_settings *settings, weft_instance *instance)
{
    span->ops = weft_alloc(instance, code_op_limit(size, settings), sizeof *span->ops);
    span->landings = span->entries = weft_alloc(instance, (size + 1) / 2, sizeof *span->entries);
    if (riscv_is_pipelined(settings)) {
        span->notes = weft_alloc(instance, code_op_limit(size, settings), sizeof *span->notes);
        span->landings = span->notes ? weft_alloc(instance, (size + 1) / 2, sizeof *span->landings) : NULL;
    }
    return span->ops && span->entries && span->landings;
}

riscv_instruction code_instruction_at(const code_span *span, uint32_t offset, uint32_t xlen)
{
    uint32_t bits = 0;
    memcpy(&bits, span->bytes + offset, 2);
    if (riscv_length(bits) == 4)
        memcpy(&bits, span->bytes + offset, 4);
    return riscv_decode(bits, xlen);
}

code_tally code_own_tally(const pipeline_demand *demand, uint32_t penalty, uint32_t count_bits)
{
    return tally_of(TALLY_INSTRUCTIONS, 1, count_bits) +
           tally_of(demand->traits & DEMAND_LOADS ? TALLY_LOADS : TALLY_STORES, demand->unit == UNIT_MEMORY,
                    count_bits) +
           tally_of_cycles(demand->cycles) + tally_of_penalty(penalty, count_bits);
}

static code_op op_of(const riscv_instruction *instruction, uint64_t pc, uint32_t xlen)
{
    code_op op = {
        .immediate = instruction->immediate,
        .operation = instruction->operation,
        .rd = instruction->rd,
        .rs1 = instruction->rs1,
        .rs2 = instruction->rs2,
    };
    switch (instruction->operation) {
        RISCV_BRANCHES(LABEL)
        op.rd = instruction->immediate < 0;
        break;
        RISCV_FLOATS(LABEL)
        op.immediate = (int32_t)(instruction->bits - (quick_suits(op.operation, instruction->bits) ? 0 : CODE_QUICK));
        break;
        CODE_HANDED_OVER(LABEL)
        op.immediate = (int32_t)instruction->bits;
        op.operation = riscv_uses_only_flags(instruction->bits) ? CODE_FLAGS : op.operation;
        break;
    case RISCV_AUIPC:
        if (xlen == 32) {
            op.operation = RISCV_LUI;
            op.immediate = (int32_t)(pc + (uint32_t)instruction->immediate);
        }
        break;
    default:
        break;
    }
    return op;
}

static const pipeline_demand no_demand;

static void put(const code_span *span, uint32_t number, code_op op, pipeline_demand demand)
{
    span->ops[number] = op;
    if (span->notes)
        span->notes[number] = (code_note){.demand = demand};
}

/* One sweep from the first byte. After data among the code it may be out of step for a few instructions, which
 * then have no entry and run on the plain hart. So do all but the first of a run of zeros. Leaves each op's own tally
 * in `rest`, and returns the number of the last. */
static uint32_t sweep(code_span *span, const riscv_settings *settings, uint32_t xlen)
{
    const uint32_t shift = (uint32_t)__builtin_ctzll(settings->icache_line);
    const uint32_t count_bits = tally_count_bits(settings);
    uint32_t count = 1, offset = 0, row = 0, key = code_key(span, span->base, shift);
    while (span->size - offset >= 2 && span->size - offset >= riscv_length(span->bytes[offset])) {
        const riscv_instruction instruction = code_instruction_at(span, offset, xlen);
        pipeline_demand demand;
        pipeline_find_demand(&settings->rules, &instruction, &demand);
        const uint32_t penalty = pipeline_penalty(&settings->rules, &demand, pipeline_always_jumps(&demand), false);
        const uint32_t longest = demand.cycles + demand.late + penalty;
        const uint64_t pc = span->base + offset;
        const uint32_t last_key = code_key(span, pc + instruction.length - 1, shift);
        span->entries[offset / 2] = count;
        if (last_key != key || row + longest > CODE_LONGEST_ROW) {
            put(span, count++, (code_op){.operation = CODE_CROSS, .offset = offset, .key = key}, no_demand);
            row = 0;
            /* A jump to an instruction that straddles two lines has to look up both. */
            if (code_key(span, pc, shift) == last_key)
                span->entries[offset / 2] = count;
            key = last_key;
        }
        code_op op = op_of(&instruction, pc, xlen);
        if (settings->marks && riscv_marks_want(settings->marks, &instruction, pc))
            op.operation = CODE_LEAVE;
        op.rest = code_own_tally(&demand, penalty, count_bits);
        op.offset = offset;
        op.key = key;
        put(span, count++, op, demand);
        row += longest;
        offset += instruction.length;
        while (instruction.bits == 0 && span->size - offset >= 2 && !(span->bytes[offset] | span->bytes[offset + 1]))
            offset += 2;
    }
    put(span, count, (code_op){.operation = CODE_LEAVE, .offset = offset, .key = key}, no_demand);
    return count;
}

static void link_jump(const code_span *span, code_op *op)
{
    const uint64_t target = op->offset + (uint64_t)(int64_t)op->immediate;
    if (target < span->size && span->entries[target / 2])
        op->immediate = (int32_t)((const char *)&span->ops[span->entries[target / 2]] - (const char *)op);
    else
        op->operation = CODE_LEAVE, op->rd = CODE_FAR;
}

#define GUESSED(name, ...) [RISCV_##name] = CODE_GUESS_##name,

void code_translate(code_span *span, const riscv_settings *settings, uint32_t xlen)
{
    static const uint8_t guessed[CODE_OPERATIONS] = {RISCV_BRANCHES(GUESSED) GUESSED(JAL, _) GUESSED(JALR, _)};
    memset(span->entries, 0, (span->size + 1) / 2 * sizeof *span->entries);
    uint32_t last = sweep(span, settings, xlen);
    for (code_op *op = &span->ops[1]; op < &span->ops[last]; op++) {
        if (!guessed[op->operation])
            continue;
        if (op->operation != RISCV_JALR)
            link_jump(span, op);
        if (settings->rules.predictor == PREDICT_DYNAMIC)
            op->operation = guessed[op->operation];
    }
    if (span->notes)
        last = plan_span(span, last, settings);
    span->ops[last].handler = threaded_handler(span->ops[last].operation, CODE_LEAVE);
    for (code_op *op = &span->ops[last - 1]; op > span->ops; op--) {
        /* Only instructions have a tally. */
        op->rest += op->rest ? op[1].rest : 0;
        op->handler = threaded_handler(op->operation, op[1].operation);
    }
}

bool code_matches(const code_span *span, uint64_t address, const uint8_t *bytes, uint64_t size)
{
    const uint64_t first = address > span->base ? address : span->base;
    if (first - address >= size || first - span->base >= span->size)
        return false;
    const uint64_t in_line = size - (first - address), in_span = span->size - (first - span->base);
    return !memcmp(bytes + (first - address), span->bytes + (first - span->base),
                   in_line < in_span ? in_line : in_span);
}

/* A segment may hold data after its code; the symbols tell where that begins. */
static uint64_t code_size(const weft_image *image, const weft_segment *segment)
{
    const uint64_t sign = UINT64_C(1) << 31;
    uint64_t size = 0;
    for (size_t i = 0; i < image->symbol_count; i++)
        if (image->symbols[i].address - segment->address < segment->size)
            size = image->symbols[i].address - segment->address + image->symbols[i].size;
    if (size == 0 || size > segment->size)
        size = segment->size;
    return image->xlen == 32 && segment->address < sign && size > sign - segment->address ? sign - segment->address
                                                                                          : size;
}

static bool decode_text(code_text *text, weft_instance *instance)
{
    const weft_image *image = text->image;
    uint64_t room = TEXT_LIMIT;
    for (size_t i = 0; i < image->segment_count && room && text->span_count < CODE_SHARED_SPANS; i++) {
        const weft_segment *segment = &image->segments[i];
        if (!segment->executable || segment->address % 2 || segment->size == 0)
            continue;
        const uint64_t wanted = code_size(image, segment), size = wanted < room ? wanted : room;
        code_span *span = &text->spans[text->span_count];
        *span = (code_span){
            .base = segment->address,
            .size = size,
            .bytes = segment->bytes,
            .mark = code_mark((uint32_t)text->span_count++),
        };
        if (!allocate(span, size, text->settings, instance))
            return false;
        code_translate(span, text->settings, image->xlen);
        room -= size;
    }
    return true;
}

static bool decodes_alike(const riscv_settings *one, const riscv_settings *other)
{
    return one->icache_line == other->icache_line && memcmp(&one->rules, &other->rules, sizeof one->rules) == 0;
}

const code_text *code_share(weft_instance *instance, const weft_image *image, const riscv_settings *settings)
{
    static const char key = 0;
    code_text **texts = weft_shared(instance, &key, sizeof *texts);
    if (!texts)
        return NULL;
    for (const code_text *text = *texts; text; text = text->next)
        if (text->image == image && decodes_alike(text->settings, settings))
            return text;
    code_text *text = weft_alloc(instance, 1, sizeof *text);
    if (!text)
        return NULL;
    *text = (code_text){
        .image = image, .settings = settings, .next = *texts, .shelf = weft_alloc(instance, 1, sizeof(code_shelf))};
    *texts = text;
    return text->shelf && decode_text(text, instance) ? text : NULL;
}
