/* BookSim2's topologies and routing functions. */
#include "platforms/import/booksim.h"

#include <inttypes.h>
#include <string.h>

enum { NODE_LIMIT = 1 << 22, DIMENSION_LIMIT = 16 };

/* Its k and n. */
typedef struct size {
    uint64_t radix, power, places;
} size;

static size read_size(draft *self)
{
    size given = {draft_count(self, "k", "8", 1, 1024), draft_count(self, "n", "2", 1, DIMENSION_LIMIT), 1};
    for (uint64_t i = 0; i < given.power && given.places <= NODE_LIMIT; i++)
        given.places *= given.radix;
    if (given.places > NODE_LIMIT)
        draft_fail(self, draft_place(self, "k"), "k to the power of n is more than %d; lower one of them", NODE_LIMIT);
    return given;
}

static size import_grid(draft *self, const char *topology)
{
    const size given = read_size(self);
    draft_key(self, "topology", "%s", topology);
    if (given.power <= 2) {
        draft_param(self, "width", "%" PRIu64, given.radix);
        draft_param(self, "height", "%" PRIu64, given.power == 2 ? given.radix : 1);
        return given;
    }
    fputs("    sides:", self->keys);
    for (uint64_t i = 0; i < given.power; i++)
        fprintf(self->keys, " %" PRIu64, given.radix);
    fputc('\n', self->keys);
    return given;
}

/* `halved` is for a topology on which every routing halves the VCs. */
static const char *import_routing(draft *self, const booksim_shape *shape, const translation *routings, bool halved)
{
    const char *routing = draft_choice(self, "routing_function", NULL, routings);
    const bool phased = strstr(routing, "xy_yx") || strstr("valiant romm ugal", routing);
    const uint64_t parts = (uint64_t)(halved ? 2 : 1) * (phased ? 2 : 1);
    draft_param(self, "routing", "%s", routing);
    if (shape->vcs > parts && shape->vcs % parts)
        draft_note(self,
                   "num_vcs does not divide into %" PRIu64 " parts. BookSim2 gives a VC that is left over to two of "
                   "them, which can deadlock; here it is in the upper one alone, which can lower saturation by 20%%",
                   parts);
    return routing;
}

static bool has_real_lengths(draft *self)
{
    return draft_count(self, "use_noc_latency", "1", 0, 1);
}

static void import_digits(draft *self, booksim_shape *shape, size given)
{
    shape->nodes = given.places;
    shape->has_digits = draft_count(self, "xr", "1", 0, 1024) == 1;
}

static void import_mesh(draft *self, booksim_shape *shape)
{
    static const translation routings[] = {
        {"dim_order", "xy"}, {"dor", "xy"},          {"xy_yx", "xy_yx"},         {"adaptive_xy_yx", "adaptive_xy_yx"},
        {"romm", "romm"},    {"valiant", "valiant"}, {"min_adapt", "xy_escape"}, {0}};
    import_digits(self, shape, import_grid(self, "mesh"));
    const char *routing = import_routing(self, shape, routings, false);
    if (strcmp(routing, "valiant") == 0)
        draft_note(self, "BookSim2's valiant takes any VC where a detour passes its destination, which can deadlock; "
                         "here it keeps to its phase's, which can raise saturation by 7%%");
    if (strcmp(routing, "xy_escape") == 0)
        draft_note(self, "BookSim2 keeps one route of each priority, so its min_adapt never leaves the order of the "
                         "dimensions; xy_escape does the same, and --set routing=min_adapt does adapt");
}

static void import_torus(draft *self, booksim_shape *shape)
{
    static const translation routings[] = {
        {"dim_order", "xy"}, {"dor", "xy"}, {"valiant", "valiant"}, {"min_adapt", "xy_escape"}, {0}};
    import_digits(self, shape, import_grid(self, "torus"));
    const bool escapes = strcmp(draft_text(self, "routing_function", ""), "min_adapt") == 0;
    const char *routing = import_routing(self, shape, routings, !escapes);
    if (escapes)
        draft_note(self, "BookSim2's min_adapt goes by dimensions on a torus, and has VC 3 alone beside its two for "
                         "escape; xy_escape has all the others, so compare only at light loads");
    if (strcmp(routing, "valiant") == 0)
        draft_note(self,
                   "BookSim2's valiant picks a ring's VCs by a variable that it has not set, after the first hop; "
                   "here a packet keeps to its half, so compare only at light loads");
    /* It lays a torus out folded, which doubles every link. */
    draft_key(self, "link_delay", "%d", has_real_lengths(self) ? 2 : 1);
}

/* A router's nodes are a square block of the chip, and a link is as long as the blocks that it passes. */
static void import_blocks(draft *self, booksim_shape *shape, size given, uint64_t side)
{
    draft_key(self, "tiles", "%" PRIu64, draft_count(self, "c", "1", side * side, side * side));
    if (side > 1)
        draft_key(self, "tile_width", "%" PRIu64, side);
    if (has_real_lengths(self))
        fprintf(self->keys, "    link_delay: %" PRIu64 "\n    scaled_links: on\n", side);
    shape->nodes = given.places * side * side;
    shape->has_digits = side == 1 || (given.power == 2 && draft_count(self, "xr", "1", 0, 1024) == side);
}

static void import_cmesh(draft *self, booksim_shape *shape)
{
    static const translation routings[] = {
        {"dor", "xy"}, {"dor_no_express", "xy"}, {"xy_yx", "xy_yx"}, {"xy_yx_no_express", "xy_yx"}, {0}};
    draft_count(self, "n", "2", 2, 2);
    import_blocks(self, shape, import_grid(self, "mesh"), 2);
    import_routing(self, shape, routings, false);
    const char *routing = draft_text(self, "routing_function", "");
    if (strcmp(routing, "xy_yx") == 0)
        draft_count(self, "k", "8", 4, 4); /* it takes an express link to be two routers long */
    if (!strstr(routing, "no_express"))
        draft_key(self, "edge_links", "on");
}

static void import_flatfly(draft *self, booksim_shape *shape)
{
    static const translation routings[] = {
        {"ran_min", "xy"},      {"xyyx", "xy_yx"}, {"adaptive_xyyx", "adaptive_xy_yx"},
        {"valiant", "valiant"}, {"ugal", "ugal"},  {0}};
    const size given = import_grid(self, "flattened_butterfly");
    const uint64_t side = draft_count(self, "xr", "1", 1, has_real_lengths(self) ? 3 : 7);
    draft_count(self, "yr", "1", side, side);
    if (side > 1 || has_real_lengths(self))
        draft_count(self, "x", "8", given.radix, given.radix);
    import_blocks(self, shape, given, side);
    import_routing(self, shape, routings, false);
}

static void import_levels(draft *self, booksim_shape *shape, const char *topology, const translation *routings)
{
    const size given = read_size(self);
    draft_key(self, "topology", "%s", topology);
    draft_param(self, "radix", "%" PRIu64, given.radix);
    draft_param(self, "levels", "%" PRIu64, given.power);
    import_digits(self, shape, given);
    import_routing(self, shape, routings, false);
}

static void import_fly(draft *self, booksim_shape *shape)
{
    import_levels(self, shape, "butterfly", (const translation[]){{"dest_tag", "minimal"}, {0}});
}

static void import_fattree(draft *self, booksim_shape *shape)
{
    import_levels(self, shape, "fat_tree", (const translation[]){{"nca", "minimal"}, {"anca", "adaptive_nca"}, {0}});
}

/* Its delays are built in, and each phase of a route has one VC, however many there are. */
static void import_dragonfly(draft *self, booksim_shape *shape)
{
    static const translation routings[] = {{"min", "minimal"}, {"ugal", "ugal"}, {0}};
    const uint64_t radix = draft_count(self, "k", "8", 1, 14);
    const char *routing = draft_choice(self, "routing_function", NULL, routings);
    draft_count(self, "n", "2", 1, 1);
    draft_count(self, "use_read_write", "0", 0, 0);
    fprintf(self->keys,
            "    topology: dragonfly\n    tiles: %" PRIu64 "\n    group_routers: %" PRIu64
            "\n    global_links: %" PRIu64
            "\n    link_delay: 10\n    global_delay: 100\n    layer_vcs: 1\n    source_vc: random\n",
            radix, 2 * radix, radix);
    draft_param(self, "routing", "%s", routing);
    if (strcmp(routing, "ugal") == 0)
        draft_note(self,
                   "BookSim2's ugal goes by a router of another group, which can deadlock with three VCs; here it "
                   "goes by the group, so a detour is up to one local hop shorter: 5%% of its latency");
    shape->nodes = 2 * radix * radix * (2 * radix * radix + 1);
}

static void import_anynet(draft *self, booksim_shape *shape)
{
    draft_key(self, "topology", "graph");
    import_routing(self, shape, (const translation[]){{"min", "least_delay"}, {0}}, false);
    shape->nodes = booksim_import_anynet(self);
}

booksim_shape booksim_import_network(draft *self)
{
    static const translation names[] = {{"mesh", "0"},         {"torus", "1"},  {"cmesh", "2"},
                                        {"flatfly", "3"},      {"fly", "4"},    {"fattree", "5"},
                                        {"dragonflynew", "6"}, {"anynet", "7"}, {0}};
    static void (*const importers[])(draft *, booksim_shape *) = {import_mesh,      import_torus, import_cmesh,
                                                                  import_flatfly,   import_fly,   import_fattree,
                                                                  import_dragonfly, import_anynet};
    booksim_shape shape = {.vcs = draft_count(self, "num_vcs", "16", 1, 64)};
    importers[*draft_choice(self, "topology", "torus", names) - '0'](self, &shape);
    draft_param(self, "vcs", "%" PRIu64, shape.vcs);
    shape.subnets = draft_count(self, "subnets", "1", 1, 8);
    if (shape.subnets > 1)
        draft_key(self, "subnets", "%" PRIu64, shape.subnets);
    return shape;
}
