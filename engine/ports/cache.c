/* Connects caches to those above them and to their policies. */
#include <string.h>
#include <weft/weft.h>

enum { PAGE = 4096 };

/* Every cache of the simulation, for debuggers. */
typedef struct holder {
    struct holder *next;
    weft_copy_finder *find;
    void *state;
    uint32_t line;
    const weft_uplink *uplink;
} holder;

struct weft_uplink {
    weft_downlinks *above;
    uint32_t number;
    weft_uplink_setup setup;
};

struct weft_downlinks {
    weft_downlinks_setup setup;
    const weft_uplink **below;
    uint32_t count;
    weft_instance *instance;
};

static holder **holders_of(weft_instance *instance)
{
    return weft_shared(instance, &weft_cache_protocol, sizeof(holder *));
}

static bool add_holder(weft_instance *instance, holder added)
{
    holder **first = holders_of(instance), *kept = weft_alloc(instance, 1, sizeof *kept);
    if (!first || !kept)
        return false;
    *kept = added;
    kept->next = *first;
    *first = kept;
    return true;
}

bool weft_last_level_add(weft_instance *instance, uint32_t line, weft_copy_finder *find, void *state)
{
    return add_holder(instance, (holder){.find = find, .state = state, .line = line});
}

weft_uplink *weft_uplink_create(weft_instance *instance, const weft_uplink_setup *setup)
{
    weft_uplink *self = weft_alloc(instance, 1, sizeof *self);
    if (self)
        self->setup = *setup;
    return self;
}

weft_downlinks *weft_downlinks_create(weft_instance *instance, const weft_downlinks_setup *setup)
{
    weft_downlinks *self = weft_alloc(instance, 1, sizeof *self);
    const weft_uplink **below = weft_alloc(instance, setup->most, sizeof *below);
    if (!self || !below)
        return NULL;
    *self = (weft_downlinks){.setup = *setup, .below = below, .instance = instance};
    return self;
}

static bool leads_to(const weft_downlinks *from, const weft_uplink *uplink)
{
    while (from && from->setup.uplink && from->setup.uplink != uplink)
        from = from->setup.uplink->above;
    return from && from->setup.uplink;
}

static bool connect_cache(const weft_end *client, const weft_end *server)
{
    weft_uplink *uplink = *(weft_uplink **)client->field;
    weft_downlinks *above = *(weft_downlinks **)server->field;
    const char *key = client->port->name, *name = weft_path(server->instance);
    if (uplink->above)
        return weft_fail(client->instance, key, "it is below \"%s\" already; a cache has only one above it",
                         weft_path(uplink->above->instance));
    if (leads_to(above, uplink))
        return weft_fail(client->instance, key,
                         "the caches above it lead round in a circle, through \"%s\"; end them at a cache_interface",
                         name);
    if (uplink->setup.line != above->setup.line)
        return weft_fail(client->instance, key,
                         "its lines have %u bytes and those of \"%s\" have %u, so they cannot be kept coherent; give "
                         "the whole hierarchy one size of line",
                         uplink->setup.line, name, above->setup.line);
    if (above->count == above->setup.most)
        return weft_fail(client->instance, key, "\"%s\" serves at most %u caches; make smaller clusters", name,
                         above->setup.most);
    uplink->above = above;
    uplink->number = above->count++;
    above->below[uplink->number] = uplink;
    weft_process_join(above->setup.process, uplink->setup.process);
    const weft_uplink_setup *setup = &uplink->setup;
    return !setup->find || add_holder(client->instance, (holder){NULL, setup->find, setup->state, setup->line, uplink});
}

const weft_protocol weft_cache_protocol = {.name = "cache", .connect = connect_cache};

bool weft_uplink_is_connected(const weft_uplink *uplink)
{
    return uplink->above != NULL;
}

uint32_t weft_downlinks_count(const weft_downlinks *downlinks)
{
    return downlinks->count;
}

void weft_uplink_acquire(const weft_uplink *uplink, const weft_acquire *acquire)
{
    const weft_downlinks_setup *above = &uplink->above->setup;
    above->acquire(above->state, uplink->number, acquire);
}

void weft_uplink_hint(const weft_uplink *uplink, uint64_t line, uint64_t victim)
{
    const weft_downlinks_setup *above = &uplink->above->setup;
    if (above->hint)
        above->hint(above->state, uplink->number, line, victim);
}

void weft_downlinks_hint(const weft_downlinks *downlinks, uint32_t below, uint64_t line)
{
    const weft_uplink_setup *setup = &downlinks->below[below]->setup;
    if (setup->hint)
        setup->hint(setup->state, line);
}

void weft_uplink_release(const weft_uplink *uplink, uint64_t line, weft_right had, const uint8_t *dirty_data)
{
    const weft_downlinks_setup *above = &uplink->above->setup;
    above->release(above->state, uplink->number, line, had, dirty_data);
}

void weft_downlinks_grant(const weft_downlinks *downlinks, uint32_t below, const weft_grant *grant)
{
    const weft_uplink_setup *setup = &downlinks->below[below]->setup;
    setup->grant(setup->state, grant);
}

bool weft_downlinks_recall(const weft_downlinks *downlinks, uint32_t below, weft_recall *recall)
{
    const weft_uplink_setup *setup = &downlinks->below[below]->setup;
    return setup->recall(setup->state, recall);
}

static int depth_of(const holder *cache)
{
    int depth = 0;
    for (const weft_uplink *up = cache->uplink; up && up->above; up = up->above->setup.uplink)
        depth++;
    return depth;
}

/* A copy can be stale only if a cache below it owns the line, so the deepest is the newest. */
static void reach_line(const holder *first, uint64_t address, uint8_t *bytes, size_t size, bool write)
{
    int deepest = -1;
    for (const holder *each = first; each; each = each->next) {
        uint8_t *copy = each->find(each->state, address - address % each->line);
        if (copy && write) {
            memcpy(copy + address % each->line, bytes, size);
        } else if (copy && depth_of(each) > deepest) {
            deepest = depth_of(each);
            memcpy(bytes, copy + address % each->line, size);
        }
    }
}

void weft_caches_direct(weft_instance *instance, uint64_t address, void *bytes, size_t size, bool write)
{
    holder **first = holders_of(instance);
    uint64_t line = WEFT_LINE_LIMIT;
    for (const holder *each = first ? *first : NULL; each; each = each->next)
        line = weft_min(line, each->line);
    for (size_t at = 0, part; first && at < size; at += part) {
        part = weft_min(size - at, line - (address + at) % line);
        reach_line(*first, address + at, (uint8_t *)bytes + at, part, write);
    }
}

bool weft_misses_init(weft_misses *misses, weft_instance *instance)
{
    static const char *const causes[WEFT_MISS_CAUSES] = {"cold", "capacity", "coherence"};
    static const char *const suppliers[WEFT_SUPPLIERS] = {"cache", "neighbour", "llc", "remote", "memory"};
    uint64_t *values = weft_alloc(instance, WEFT_MISS_CAUSES + 2 * WEFT_SUPPLIERS, sizeof *values);
    if (values)
        *misses = (weft_misses){{WEFT_MISS_CAUSES, values, causes},
                                {WEFT_SUPPLIERS, values + WEFT_MISS_CAUSES, suppliers},
                                {WEFT_SUPPLIERS, values + WEFT_MISS_CAUSES + WEFT_SUPPLIERS, suppliers}};
    return values != NULL;
}

static bool refuse_second(const weft_end *client)
{
    return weft_fail(client->instance, client->port->name, "it has a %s already; connect only one", client->port->name);
}

static bool connect_replacement(const weft_end *client, const weft_end *server)
{
    const weft_replacement **policy = client->field;
    if (*policy)
        return refuse_second(client);
    *policy = server->field;
    return true;
}

static bool connect_prefetcher(const weft_end *client, const weft_end *server)
{
    const weft_prefetcher **own = client->field;
    weft_prefetcher *prefetcher = server->field;
    if (*own)
        return refuse_second(client);
    if (prefetcher->cache)
        return weft_fail(client->instance, client->port->name,
                         "\"%s\" serves \"%s\" already; give each cache a prefetcher of its own",
                         weft_path(server->instance), weft_path(prefetcher->cache));
    prefetcher->cache = client->instance;
    *own = prefetcher;
    return true;
}

const weft_protocol weft_replacement_protocol = {.name = "replacement", .connect = connect_replacement};
const weft_protocol weft_prefetcher_protocol = {.name = "prefetcher", .connect = connect_prefetcher};

uint32_t weft_prefetcher_ask(const weft_prefetcher *prefetcher, uint64_t address, uint64_t pc, uint32_t line,
                             uint64_t lines[WEFT_PREFETCH_LIMIT])
{
    const uint32_t count = prefetcher->predict(prefetcher->state, address, pc, line, lines);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count && i < WEFT_PREFETCH_LIMIT; i++)
        if (lines[i] / PAGE == address / PAGE)
            lines[kept++] = lines[i] & ~(uint64_t)(line - 1);
    return kept;
}
