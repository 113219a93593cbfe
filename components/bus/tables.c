/* Matches the rows of a bus's `masters` and `slaves` with what is connected to it. Where two rows name one
 * instance the later wins, so they are read from the last. */
#include "components/bus/bus.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROW_LIMIT = 1024 };
#define NO_PRIORITY UINT64_MAX

const weft_param bus_master_columns[] = {
    WEFT_PARAM(TEXT, bus_master_row, name, NULL, "an initiator, or an array of them"),
    WEFT_PARAM(COUNT, bus_master_row, priority, NULL, "the lowest number wins; no two rows have the same",
               .most = UINT32_MAX),
    WEFT_PARAM(FLAG, bus_master_row, lock, "off", "lock the bus for each of its transactions"),
    {0},
};

/* Whether `name` is the end of the instance's path, with or without its last index. */
static bool is_called(const weft_instance *instance, const char *name)
{
    const size_t length = strlen(name);
    for (const char *part = weft_path(instance); part; part = strchr(part, '.') ? strchr(part, '.') + 1 : NULL)
        if (strncmp(part, name, length) == 0 && (!part[length] || (part[length] == '[' && !strchr(part + length, '.'))))
            return true;
    return false;
}

/* `named` says that the row names something, all of which later rows have taken. */
static bool refuse_unused(shared_bus *bus, const char *table, size_t row, const char *name, const char *kind,
                          bool named)
{
    char key[48];
    snprintf(key, sizeof key, "%s[%zu].name", table, row);
    if (named)
        return weft_fail(bus->instance, key, "a later row replaces this one for \"%s\"; move it below that, or drop it",
                         name);
    return weft_fail(bus->instance, key, "no %s called \"%s\" is connected to this bus; connect it, or drop the row",
                     kind, name);
}

static bool read_master_row(shared_bus *bus, size_t index)
{
    const bus_master_row *rows = bus->master_rows.rows, *row = &rows[index];
    for (size_t other = 0; other < index; other++) {
        if (rows[other].priority != row->priority)
            continue;
        char key[48];
        snprintf(key, sizeof key, "masters[%zu].priority", index);
        return weft_fail(bus->instance, key, "\"%s\" and \"%s\" both have priority %" PRIu64 "; give each its own",
                         rows[other].name, row->name, row->priority);
    }
    bool named = false, used = false;
    for (uint32_t source = 0; source < bus->master_count; source++) {
        if (!is_called(weft_fabric_initiator(bus->fabric, source), row->name))
            continue;
        named = true;
        if (bus->masters[source].priority != NO_PRIORITY)
            continue;
        bus->masters[source].priority = row->priority;
        bus->masters[source].always_locks = row->lock;
        used = true;
    }
    return used || refuse_unused(bus, "masters", index, row->name, "initiator", named);
}

static bool read_slave_row(shared_bus *bus, size_t index)
{
    const bus_slave *row = (const bus_slave *)bus->slave_rows.rows + index;
    bool named = false, used = false;
    for (uint32_t target = 0; target < weft_fabric_targets(bus->fabric); target++) {
        if (!is_called(weft_fabric_region(bus->fabric, target).instance, row->name))
            continue;
        named = true;
        if (bus->slaves[target].name)
            continue;
        bus->slaves[target] = *row;
        used = true;
    }
    return used || refuse_unused(bus, "slaves", index, row->name, "target", named);
}

static int by_priority(const void *left, const void *right)
{
    const bus_master *a = left, *b = right;
    if (a->priority != b->priority)
        return a->priority < b->priority ? -1 : 1;
    return a->source < b->source ? -1 : 1;
}

bool bus_read_tables(shared_bus *bus)
{
    if (bus->master_rows.count > ROW_LIMIT || bus->slave_rows.count > ROW_LIMIT)
        return weft_fail(bus->instance, bus->master_rows.count > ROW_LIMIT ? "masters" : "slaves",
                         "this table has more than %d rows; let one row name a whole array", ROW_LIMIT);
    const uint32_t targets = weft_fabric_targets(bus->fabric);
    bus->master_count = weft_fabric_initiators(bus->fabric);
    bus->masters = weft_alloc(bus->instance, bus->master_count + 1, sizeof *bus->masters);
    bus->by_source = weft_alloc(bus->instance, bus->master_count + 1, sizeof *bus->by_source);
    bus->slaves = weft_alloc(bus->instance, targets + 1, sizeof *bus->slaves);
    if (!bus->masters || !bus->by_source || !bus->slaves)
        return false;

    for (uint32_t source = 0; source < bus->master_count; source++)
        bus->masters[source] =
            (bus_master){.source = source, .priority = NO_PRIORITY, .from = BUS_NEVER, .slave = &bus->no_slave};
    for (size_t row = bus->master_rows.count; row-- > 0;)
        if (!read_master_row(bus, row))
            return false;
    qsort(bus->masters, bus->master_count, sizeof *bus->masters, by_priority);
    for (uint32_t rank = 0; rank < bus->master_count; rank++) {
        bus->masters[rank].rank = rank;
        bus->by_source[bus->masters[rank].source] = &bus->masters[rank];
    }

    for (size_t row = bus->slave_rows.count; row-- > 0;)
        if (!read_slave_row(bus, row))
            return false;
    for (uint32_t target = 0; target < targets; target++) {
        const uint32_t traits = weft_fabric_region(bus->fabric, target).traits;
        bus->slaves[target].plain = (traits & (WEFT_CACHEABLE | WEFT_COHERENT)) == WEFT_CACHEABLE;
    }
    return true;
}
