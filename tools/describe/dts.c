/* `weft check --dts`: a program's device tree as source. */
#include "engine/model/model.h"
#include "tools/command/command.h"
#include "tools/describe/describe.h"

#include <ctype.h>
#include <libfdt.h>
#include <stdio.h>
#include <string.h>
#include <weft/tree.h>

enum { CELLS_A_LINE = 8 };

static bool is_text(const char *name, const char *value, int size)
{
    for (int at = 0; at < size; at++)
        if (value[at] ? !isprint((unsigned char)value[at]) : at == 0 || value[at - 1] == 0)
            return strcmp(name, "bootargs") == 0;
    return value[size - 1] == 0 && !strstr(name, "frequency");
}

static void print_texts(const char *value, int size)
{
    fputs(" = \"", stdout);
    for (int at = 0; at < size - 1; at++) {
        const unsigned char each = (unsigned char)value[at];
        if (each == 0)
            fputs("\", \"", stdout);
        else
            printf(!isprint(each) ? "\\x%02x" : strchr("\"\\", each) ? "\\%c" : "%c", each);
    }
    putchar('"');
}

static void print_cells(const fdt32_t *cells, int count, int indent)
{
    fputs(" = <", stdout);
    for (int at = 0; at < count; at++) {
        if (at)
            printf(at % CELLS_A_LINE ? " " : "\n%*s", indent, "");
        printf("0x%x", fdt32_ld(cells + at));
    }
    putchar('>');
}

/* NOLINTNEXTLINE(misc-no-recursion): the tree is four levels deep */
static void print_node(const void *blob, int place, int indent)
{
    int at, size;
    printf("\n%*s%s {\n", indent, "", place ? fdt_get_name(blob, place, NULL) : "/");
    fdt_for_each_property_offset(at, blob, place)
    {
        const char *name;
        const void *value = fdt_getprop_by_offset(blob, at, &name, &size);
        printf("%*s%s", indent + 4, "", name);
        if (size && is_text(name, value, size))
            print_texts(value, size);
        else if (size)
            print_cells(value, size / (int)sizeof(fdt32_t), indent + 8);
        puts(";");
    }
    fdt_for_each_subnode(at, blob, place) print_node(blob, at, indent + 4);
    printf("%*s};\n", indent, "");
}

bool describe_tree(weft_simulation *simulation)
{
    for (weft_instance *each = weft_root(simulation); each && !weft_error(simulation); each = each->next) {
        size_t size;
        const void *blob = weft_tree_make(each, &size);
        if (!blob)
            continue;
        puts("/dts-v1/;");
        print_node(blob, 0, 0);
        return true;
    }
    return !weft_error(simulation) &&
           complain("--dts needs a platform with a `program` that is firmware, a kernel or for bare metal");
}
