/* Writing a tree with libfdt. The blob has room for all, so only its end is checked. */
#include "engine/ports/tree/tree.h"

#include <inttypes.h>
#include <libfdt.h>
#include <stdio.h>
#include <string.h>

/* More than any node, and any line, can take. */
enum { NODE_BYTES = 2048, LINE_BYTES = 8 };
#define SECOND UINT64_C(1000000000000)

static void put_text(const maker *self, const char *name, const char *text)
{
    fdt_property(self->blob, name, text, (int)strlen(text) + 1);
}

static void put_cells(const maker *self, uint32_t addresses, uint32_t sizes)
{
    fdt_property_u32(self->blob, "#address-cells", addresses);
    fdt_property_u32(self->blob, "#size-cells", sizes);
}

static void put_range(const maker *self, uint64_t base, uint64_t size)
{
    const fdt64_t range[] = {cpu_to_fdt64(base), cpu_to_fdt64(size)};
    fdt_property(self->blob, "reg", range, sizeof range);
}

static void begin_at(const maker *self, const char *name, uint64_t address)
{
    char text[80];
    snprintf(text, sizeof text, "%s@%" PRIx64, name, address);
    fdt_begin_node(self->blob, text);
}

static void begin_node(const maker *self, const weft_tree_node *given)
{
    char words[256];
    begin_at(self, given->name, given->base);
    snprintf(words, sizeof words, "%s", given->compatible);
    const size_t size = strlen(words) + 1;
    for (char *space; (space = strrchr(words, ' '));)
        *space = '\0';
    fdt_property(self->blob, "compatible", words, (int)size);
    for (const weft_tree_property *each = given->properties; each->name; each++)
        if (each->text)
            put_text(self, each->name, each->text);
        else
            fdt_property_u32(self->blob, each->name, each->number);
}

static void put_controller(const maker *self, const node *controller)
{
    fdt_property_u32(self->blob, "#address-cells", 0);
    fdt_property_u32(self->blob, "#interrupt-cells", 1);
    fdt_property(self->blob, "interrupt-controller", "", 0);
    fdt_property_u32(self->blob, "phandle", controller->handle);
}

/* With no `cells`, only counts the pairs. */
static size_t list_lines(const maker *self, const node *from, fdt32_t *cells)
{
    const bool gapless = from->given.role == WEFT_TREE_CONTROLLER;
    size_t count = 0;
    for (const line *each = self->lines; each < self->lines + self->line_count; each++) {
        if (each->from != from)
            continue;
        for (const size_t end = gapless ? each->position + 1 : count + 1; count < end; count++) {
            const fdt32_t pair[] = {cpu_to_fdt32(each->to->handle),
                                    cpu_to_fdt32(count + 1 < end ? UINT32_MAX : each->number)};
            if (cells)
                memcpy(cells + 2 * count, pair, sizeof pair);
        }
    }
    return count;
}

static void put_device(const maker *self, const node *device)
{
    begin_node(self, &device->given);
    put_range(self, device->given.base, device->given.size);
    const size_t count = list_lines(self, device, NULL);
    void *cells;
    if (count && fdt_property_placeholder(self->blob, "interrupts-extended", (int)count * LINE_BYTES, &cells) == 0)
        list_lines(self, device, cells);
    if (device->given.role == WEFT_TREE_CONTROLLER)
        put_controller(self, device);
    fdt_end_node(self->blob);
}

static void put_hart(const maker *self, const node *hart)
{
    begin_node(self, &hart->given);
    put_text(self, "device_type", "cpu");
    put_text(self, "status", "okay");
    fdt_property_u32(self->blob, "reg", (uint32_t)hart->given.base);
    fdt_begin_node(self->blob, "interrupt-controller");
    put_text(self, "compatible", "riscv,cpu-intc");
    put_controller(self, hart);
    fdt_end_node(self->blob);
    fdt_end_node(self->blob);
}

/* The next node of the tree, from the number `*at` on; or NULL. */
static const node *next_node(const maker *self, uint32_t *at)
{
    while (*at < self->forest->count) {
        const node *each = self->forest->nodes[(*at)++];
        if (each && each->whole == each)
            return each;
    }
    return NULL;
}

static const node *first_of(const maker *self, weft_tree_role role)
{
    const node *each;
    for (uint32_t at = 0; (each = next_node(self, &at)) && each->given.role != role;)
        continue;
    return each;
}

static void put_chosen(const maker *self)
{
    const weft_tree_choices *choices = self->choices;
    const node *console = first_of(self, WEFT_TREE_CONSOLE);
    fdt_begin_node(self->blob, "chosen");
    if (console) {
        char path[96];
        snprintf(path, sizeof path, "/soc/%s@%" PRIx64, console->given.name, console->given.base);
        put_text(self, "stdout-path", path);
    }
    if (choices->command_line)
        put_text(self, "bootargs", choices->command_line);
    if (choices->initrd_size) {
        fdt_property_u64(self->blob, "linux,initrd-start", choices->initrd_base);
        fdt_property_u64(self->blob, "linux,initrd-end", choices->initrd_base + choices->initrd_size);
    }
    fdt_end_node(self->blob);
}

static void put_root(const maker *self)
{
    const node *each = first_of(self, WEFT_TREE_HART);
    fdt_begin_node(self->blob, "");
    put_cells(self, 2, 2);
    put_text(self, "compatible", "weft,platform");
    put_text(self, "model", "Weft platform");
    put_chosen(self);
    begin_at(self, "memory", self->choices->memory_base);
    put_text(self, "device_type", "memory");
    put_range(self, self->choices->memory_base, self->choices->memory_size);
    fdt_end_node(self->blob);

    fdt_begin_node(self->blob, "cpus");
    put_cells(self, 1, 0);
    if (each)
        fdt_property_u32(self->blob, "timebase-frequency", (uint32_t)weft_min(SECOND / each->given.tick, UINT32_MAX));
    for (uint32_t at = 0; (each = next_node(self, &at));)
        if (!is_device(each))
            put_hart(self, each);
    fdt_end_node(self->blob);

    fdt_begin_node(self->blob, "soc");
    put_cells(self, 2, 2);
    put_text(self, "compatible", "simple-bus");
    fdt_property(self->blob, "ranges", "", 0);
    for (uint32_t at = 0; (each = next_node(self, &at));)
        if (is_device(each))
            put_device(self, each);
    fdt_end_node(self->blob);
    fdt_end_node(self->blob);
}

const void *tree_flatten(maker *self, weft_instance *program, size_t *size)
{
    size_t room = NODE_BYTES + (self->choices->command_line ? strlen(self->choices->command_line) : 0);
    const node *each;
    for (uint32_t at = 0; (each = next_node(self, &at));)
        room += NODE_BYTES + (is_device(each) ? list_lines(self, each, NULL) * LINE_BYTES : 0);
    self->blob = weft_alloc(program, room, 1);
    if (!self->blob)
        return NULL;
    fdt_create(self->blob, (int)room);
    fdt_finish_reservemap(self->blob);
    put_root(self);
    if (fdt_finish(self->blob) != 0 || fdt_check_full(self->blob, room) != 0) {
        weft_fail(program, NULL, "its device tree is too large; a component's node may take up to %d bytes",
                  NODE_BYTES);
        return NULL;
    }
    *size = fdt_totalsize(self->blob);
    return self->blob;
}
