#include "components/riscv/marks.h"

#include <stdlib.h>
#include <string.h>
#include <weft/regions.h>

char *demangle(const char *name, char *buffer, size_t *size, int *status) __asm__("__cxa_demangle");

/* `slti zero, a0, 0x7a0` opens, and 0x7a1 closes: hints that the standard leaves for custom use. */
enum { MARKER = 0x7a052013, MARKER_CLOSES = 1 << 20 };
enum { RA = 1, SP = 2, CALL_LIMIT = 256 };

typedef struct function {
    const struct function *next;
    const char *region;
    uint64_t address, size;
    uint64_t stored_at;
} function;

/* What the harts of one program share. */
typedef struct sites {
    struct sites *next;
    const weft_image *image;
    const function *functions;
    bool has_markers;
} sites;

/* A call is over when the hart is back at its return address with its stack pointer, by whatever way. */
typedef struct call {
    const function *callee;
    uint64_t returns_to, stack;
} call;

struct riscv_marks {
    const sites *sites;
    weft_instance *instance;
    const weft_process *process;
    const function *left; /* by a return or a tail call: the end of a call may come at any instruction */
    size_t call_count;
    call calls[CALL_LIMIT];
};

static bool is_marker(uint32_t bits)
{
    return (bits & ~(uint32_t)MARKER_CLOSES) == MARKER;
}

static bool has_markers(const weft_segment *segment)
{
    for (uint64_t at = 0; segment->executable && at + sizeof(uint32_t) <= segment->size; at += 2) {
        uint32_t bits;
        memcpy(&bits, segment->bytes + at, sizeof bits);
        if (is_marker(bits))
            return true;
    }
    return false;
}

static const weft_segment *segment_of(const weft_image *image, uint64_t address)
{
    for (size_t i = 0; i < image->segment_count; i++)
        if (address - image->segments[i].linked_at < image->segments[i].size)
            return &image->segments[i];
    return NULL;
}

/* Compilers name their copies of a function like "solve.constprop.0", and C++ has "solve(int)" and "int solve<2>(int)".
 * Rare paths are jumped to and not called, and "solve(int)::helper()" is another function. */
static bool is_copy_of(const char *symbol, const char *name)
{
    const char *parameters = strchr(symbol, '(');
    const bool is_template = parameters && parameters > symbol && parameters[-1] == '>';
    for (const char *at = symbol; (at = strstr(at, name)); at++) {
        const char *rest = at + strlen(name);
        const bool starts = at == symbol || (is_template && at < parameters && at[-1] == ' ');
        const bool ends = strchr(".([", *rest) || (is_template && *rest == '<');
        if (starts && ends && !strstr(rest, ".cold") && !strstr(rest, ")::"))
            return true;
    }
    return false;
}

static bool add_copies(sites *self, weft_instance *instance, const char *name, const char *spelling)
{
    const weft_image *image = self->image;
    for (const weft_symbol *symbol = image->symbols; symbol < image->symbols + image->symbol_count; symbol++) {
        if (!is_copy_of(symbol->name, spelling))
            continue;
        function *added = weft_alloc(instance, 1, sizeof *added);
        if (!added)
            return false;
        const weft_segment *segment = segment_of(image, symbol->address);
        *added = (function){self->functions, name, symbol->address, symbol->size,
                            symbol->address + (segment ? segment->address - segment->linked_at : 0)};
        self->functions = added;
        weft_regions_expect(instance, name);
    }
    return true;
}

/* A Linux program's symbols are demangled, so a mangled name is tried both ways. */
static bool add_functions(sites *self, weft_instance *instance, const char *name)
{
    int status;
    char *plain = strncmp(name, "_Z", 2) == 0 ? demangle(name, NULL, NULL, &status) : NULL;
    const bool added = add_copies(self, instance, name, name) && (!plain || add_copies(self, instance, name, plain));
    free(plain);
    return added;
}

static const sites *share_sites(weft_instance *instance, const weft_image *image)
{
    static const char shelf_key = 0;
    sites **shelf = weft_shared(instance, &shelf_key, sizeof *shelf);
    for (const sites *known = shelf ? *shelf : NULL; known; known = known->next)
        if (known->image == image)
            return known;
    sites *self = shelf ? weft_alloc(instance, 1, sizeof *self) : NULL;
    if (!self)
        return NULL;
    *self = (sites){.next = *shelf, .image = image};
    for (size_t i = 0; i < image->segment_count; i++)
        self->has_markers = self->has_markers || has_markers(&image->segments[i]);
    if (self->has_markers)
        weft_regions_expect(instance, NULL);
    for (size_t i = 0; weft_regions_function(instance, i); i++)
        if (!add_functions(self, instance, weft_regions_function(instance, i)))
            return NULL;
    return *shelf = self;
}

bool riscv_marks_create(riscv_marks **marks, weft_instance *instance, const weft_process *process,
                        const weft_image *image)
{
    const sites *shared = share_sites(instance, image);
    if (!shared || (!shared->has_markers && !shared->functions))
        return shared != NULL;
    riscv_marks *self = *marks = weft_alloc(instance, 1, sizeof *self);
    if (!self)
        return false;
    self->sites = shared;
    self->instance = instance;
    self->process = process;
    return true;
}

#define BRANCH_LABEL(name, ...) case RISCV_##name:

/* Whether the instruction at this offset may leave the function, other than by a call. */
static bool may_leave(const function *within, uint64_t offset, const riscv_instruction *instruction)
{
    const bool leads_out = offset + (uint64_t)(int64_t)instruction->immediate >= within->size;
    switch (instruction->operation) {
    case RISCV_JALR:
        return instruction->rd == RISCV_SINK;
    case RISCV_JAL:
        return instruction->rd == RISCV_SINK && leads_out;
        RISCV_BRANCHES(BRANCH_LABEL)
        return leads_out;
    default:
        return false;
    }
}

bool riscv_marks_want(const riscv_marks *self, const riscv_instruction *instruction, uint64_t address)
{
    for (const function *each = self->sites->functions; each; each = each->next) {
        /* Start-up code may have copied it to where it runs. */
        const uint64_t offset = weft_min(address - each->stored_at, address - each->address);
        if (offset == 0 || (offset < each->size && may_leave(each, offset, instruction)))
            return true;
    }
    return is_marker(instruction->bits);
}

bool riscv_marks_want_all(const riscv_marks *self)
{
    return self->left != NULL;
}

/* What a marker names, or NULL. */
static const char *name_in(const riscv_marks *self, const riscv_hart *hart)
{
    const uint64_t address = hart->registers[RISCV_A0] & hart->address_mask;
    const weft_segment *segment = segment_of(self->sites->image, address);
    const uint64_t offset = segment ? address - segment->linked_at : 0;
    return segment && memchr(segment->bytes + offset, '\0', segment->size - offset)
               ? (const char *)segment->bytes + offset
               : NULL;
}

/* Under a kernel, other programs run at the same addresses. */
static bool enters(const riscv_marks *self, const function *callee, uint64_t pc, const riscv_instruction *instruction)
{
    const weft_image *image = self->sites->image;
    const weft_segment *segment = pc == callee->address && image->boots ? segment_of(image, pc) : NULL;
    if (!segment || segment->address != segment->linked_at ||
        segment->size - (pc - segment->address) < instruction->length)
        return pc == callee->address;
    return memcmp(segment->bytes + (pc - segment->address), &instruction->bits, instruction->length) == 0;
}

static bool is_within(const function *callee, uint64_t returns_to)
{
    return returns_to - callee->address - 1 < callee->size;
}

bool riscv_marks_open(const riscv_marks *self, const riscv_hart *hart, const riscv_instruction *instruction)
{
    for (const function *each = self->sites->functions; each; each = each->next)
        if (enters(self, each, hart->pc, instruction) && !is_within(each, hart->registers[RA] & hart->address_mask))
            return true;
    return instruction->bits == MARKER && name_in(self, hart);
}

static void take_marker(const riscv_marks *self, const char *name, bool opens)
{
    if (name)
        weft_regions_mark(self->instance, self->process, name, opens);
    else
        weft_warn(self->instance, "a mark is ignored: a region's name must be a string constant of the executable");
}

/* A loop may lead back to the first instruction, and a function that calls itself is inside already. */
static void enter(riscv_marks *self, call begun)
{
    if (is_within(begun.callee, begun.returns_to) || self->call_count == CALL_LIMIT)
        return;
    for (const call *each = self->calls; each < self->calls + self->call_count; each++)
        if (each->callee == begun.callee && each->returns_to == begun.returns_to && each->stack == begun.stack)
            return;
    self->calls[self->call_count++] = begun;
    weft_regions_mark(self->instance, self->process, begun.callee->region, true);
}

static void end_calls(riscv_marks *self, uint64_t pc, uint64_t stack)
{
    for (size_t at = self->call_count; at-- > 0;) {
        if (self->calls[at].returns_to != pc || self->calls[at].stack != stack)
            continue;
        weft_regions_mark(self->instance, self->process, self->calls[at].callee->region, false);
        self->calls[at] = self->calls[--self->call_count];
        self->left = NULL;
    }
}

void riscv_marks_show(riscv_marks *self, const riscv_hart *hart, const riscv_instruction *instruction)
{
    const uint64_t mask = hart->address_mask, pc = hart->pc & mask, stack = hart->registers[SP];
    if (is_marker(instruction->bits))
        take_marker(self, name_in(self, hart), !(instruction->bits & MARKER_CLOSES));
    if (self->left)
        end_calls(self, pc, stack);
    for (const function *each = self->sites->functions; each; each = each->next) {
        const uint64_t offset = pc - each->address;
        if (enters(self, each, pc, instruction))
            enter(self, (call){each, hart->registers[RA] & mask, stack});
        if (offset >= each->size)
            continue;
        if (may_leave(each, offset, instruction) && self->call_count)
            self->left = self->left ? self->left : each;
        else if (self->left == each)
            self->left = NULL;
    }
}
