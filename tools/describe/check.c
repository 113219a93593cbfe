/* `weft check`: builds a platform and prints its components, connections and address maps. */
#include "engine/model/quantity.h"
#include "engine/ports/fabric/listing.h"
#include "tools/command/family.h"
#include "tools/command/session.h"
#include "tools/describe/describe.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* How much is listed without --all. */
enum { TARGETS_SHOWN = 32 };

typedef struct map_printer {
    bool all;
    json_t *seen; /* the families of the interconnects so far */
    const weft_instance *interconnect;
    bool skipping;
    uint64_t targets, omitted;
} map_printer;

static const char *show_frequency(weft_time period, char text[QUANTITY_TEXT_SIZE])
{
    const double megahertz = 1e6 / (double)period;
    snprintf(text, QUANTITY_TEXT_SIZE, "%.6g %s", megahertz >= 1000 ? megahertz / 1000 : megahertz,
             megahertz >= 1000 ? "GHz" : "MHz");
    return text;
}

static void print_component(const char *name, const weft_instance *instance, size_t count, bool one_clock)
{
    const weft_component *component = instance->component;
    char type[128];
    char clock[QUANTITY_TEXT_SIZE];
    snprintf(type, sizeof type, component->model ? "%s (%s)" : "%s", component->name, component->model);
    printf("  %-30s %6zu  %-22s %s\n", name, count, type,
           one_clock ? show_frequency(instance->period, clock) : "several clocks");
}

static void print_components(weft_simulation *simulation, json_t *families, bool all)
{
    puts("\ncomponents");
    const char *name = NULL;
    const json_t *members = NULL;
    json_object_foreach (families, name, members) {
        const weft_instance *first = family_member(simulation, members, 0);
        const size_t count = json_array_size(members);
        bool one_clock = true;
        for (size_t at = 0; at < count; at++) {
            const weft_instance *member = family_member(simulation, members, at);
            one_clock &= member->period == first->period;
            if (all)
                print_component(member->path, member, 1, true);
        }
        if (!all)
            print_component(count == 1 ? first->path : name, first, count, one_clock);
    }
}

static const char *show_end(const weft_end *end, bool all, char name[FAMILY_NAME_SIZE])
{
    char full[FAMILY_NAME_SIZE];
    snprintf(all ? name : full, FAMILY_NAME_SIZE, end->port->indexed ? "%s.%s[%" PRIu32 "]" : "%s.%s",
             end->instance->path, end->port->name, end->index);
    return all ? name : family_name(full, name);
}

static bool print_connections(const weft_simulation *simulation, bool all)
{
    json_t *counts = json_object();
    bool ok = counts != NULL;
    for (const model_connection *each = model_connections(simulation); ok && each; each = each->next) {
        char ends[2][FAMILY_NAME_SIZE];
        char line[3 * FAMILY_NAME_SIZE];
        snprintf(line, sizeof line, "%-37s -> %s", show_end(&each->client, all, ends[0]),
                 show_end(&each->server, all, ends[1]));
        ok =
            json_object_set_new(counts, line, json_integer(json_integer_value(json_object_get(counts, line)) + 1)) == 0;
    }
    if (json_object_size(counts) > 0)
        puts("\nconnections");
    const char *line = NULL;
    const json_t *count = NULL;
    json_object_foreach (counts, line, count)
        printf(json_integer_value(count) > 1 ? "  %s (%lld times)\n" : "  %s\n", line, json_integer_value(count));
    json_decref(counts);
    return ok;
}

static void print_target(void *context, const fabric_entry *entry)
{
    map_printer *self = context;
    if (entry->interconnect != self->interconnect) {
        char name[FAMILY_NAME_SIZE];
        self->interconnect = entry->interconnect;
        self->skipping = !self->all && json_object_get(self->seen, family_name(entry->interconnect->path, name));
        self->targets = 0;
        if (!self->all)
            json_object_set_new(self->seen, name, json_true());
        if (!self->skipping)
            printf("\naddress map of %s\n", entry->interconnect->path);
    }
    const weft_region *region = &entry->region;
    if (self->skipping || (!self->all && ++self->targets > TARGETS_SHOWN)) {
        self->omitted++;
        return;
    }
    char size[QUANTITY_TEXT_SIZE];
    if (region->size == 0)
        printf("  %-33s", "every other address");
    else
        printf("  0x%08" PRIx64 "-0x%08" PRIx64 " %11s", region->base, region->base + region->size - 1,
               quantity_show_bytes(region->size, size));
    printf("  %s%s%s%s%s%s\n", region->instance->path, region->traits & WEFT_READ_ONLY ? ", read-only" : "",
           region->traits & WEFT_COHERENT ? ", coherent" : "", entry->parted ? ", interleaved" : "",
           entry->beyond ? ", leads to " : "", entry->beyond ? entry->beyond->path : "");
}

static bool print_platform(weft_simulation *simulation, const arguments *given)
{
    const weft_instance *root = weft_root(simulation);
    char clock[QUANTITY_TEXT_SIZE];
    printf("%s is valid: clock %s, lookahead %" PRIu64 " cycles\n", given->operand, show_frequency(root->period, clock),
           weft_lookahead(root) / root->period);
    map_printer printer = {.all = argument(given, "all") != NULL, .seen = json_object()};
    json_t *families = family_list(simulation);
    print_components(simulation, families, printer.all);
    const bool ok = families && printer.seen && print_connections(simulation, printer.all);
    fabric_list(simulation, print_target, &printer);
    if (printer.omitted > 0)
        printf("\n%" PRIu64 " more ranges are left out; --all lists them\n", printer.omitted);
    json_decref(families);
    json_decref(printer.seen);
    return ok || complain("out of memory");
}

exit_status command_check(const arguments *given)
{
    weft_simulation *simulation = session_create(given);
    const bool ok = simulation && session_load(simulation, given, NULL) && weft_build(simulation) &&
                    (argument(given, "dts") ? describe_tree(simulation) : print_platform(simulation, given));
    session_close(simulation);
    return ok ? EXIT_OK : EXIT_BAD_INPUT;
}
