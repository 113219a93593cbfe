#include "settings.h"

#include "tests/support/support.h"

twin_settings twin_random_settings(weft_random *random)
{
    twin_settings is = {
        .topology = (twin_topology)(between(random, 0, 3) % 3), .guarantee_inverse = 1, .has = TWIN_NO_OPTIONS};
    is.width = between(random, 1, 6);
    is.height = between(random, 1, 5);
    is.routing = (twin_routing)between(random, 0, 3);
    if (is.topology == TWIN_TORUS && is.routing == TWIN_ODD_EVEN)
        is.routing = TWIN_YX;
    if (is.topology == TWIN_TREE) {
        is.width = between(random, 2, TWIN_GRAPH_ROUTERS);
        is.height = 1;
        is.routing = TWIN_SOURCE;
        for (int i = 1; i < is.width; i++) {
            is.parent[i] = between(random, i > 4 ? i - 4 : 0, i - 1);
            is.parent_delay[i] = between(random, 1, 9);
        }
    }
    is.terminals = between(random, 0, 2) ? 1 : between(random, 2, 4);
    is.policy = between(random, 0, 2) ? TWIN_ROUND_ROBIN : (twin_policy)between(random, 1, 2);
    is.classes = between(random, 1, TWIN_CLASSES);
    const int least = (is.policy == TWIN_ROUND_ROBIN ? 1 : is.classes) * (is.topology == TWIN_TORUS ? 2 : 1);
    is.vcs = between(random, least, between(random, 0, 4) ? 8 : TWIN_VCS);
    is.vc_buffer = between(random, 1, TWIN_DEPTH);
    is.phits = between(random, 0, 1) ? 1 : between(random, 2, 4);
    is.routing_delay = between(random, 0, 2);
    is.vc_delay = between(random, 0, 2);
    is.switch_delay = between(random, 1, 2);
    is.crossbar_delay = between(random, 0, 2);
    is.link_delay = between(random, 0, 4);
    is.terminal_delay = between(random, 0, 2);
    is.credit_delay = between(random, 0, 2);
    is.guarantee_inverse <<= between(random, 1, 4);
    return is;
}

static bool seldom(weft_random *random)
{
    return between(random, 0, 3) == 0;
}

static int seldom_between(weft_random *random, int least, int most, int usual)
{
    return seldom(random) ? between(random, least, most) : usual;
}

static twin_allocator random_allocator(weft_random *random)
{
    const twin_allocation kind = (twin_allocation)between(random, TWIN_INPUT_FIRST, TWIN_RR_WAVEFRONT);
    const int iterations = kind <= TWIN_PIM ? seldom_between(random, 2, 3, 1) : 1;
    return (twin_allocator){kind, iterations, kind <= TWIN_OUTPUT_FIRST && between(random, 0, 1)};
}

static void add_switch_options(twin_settings *is, weft_random *random)
{
    twin_options *has = &is->has;
    has->tenths = seldom_between(random, 4, 30, 10);
    has->output_buffer = seldom_between(random, 1, 3, 0);
    if (between(random, 0, 9) == 0) {
        has->crossbar.kind = TWIN_ROTATING;
        has->tenths = has->tenths < 10 ? 10 : has->tenths; /* or else a turn could always fall between the steps */
        is->policy = TWIN_ROUND_ROBIN;
        return;
    }
    has->crossbar = random_allocator(random);
    has->input_speedup = seldom_between(random, 2, 3, 1);
    has->output_speedup = seldom_between(random, 2, 3, 1);
    if (has->input_speedup * has->output_speedup > 1)
        is->phits = 1;
    has->unpipelined = between(random, 0, 1);
    has->hold_switch = seldom(random);
    has->speculation = (twin_speculation)seldom_between(random, TWIN_RANKED, TWIN_SEPARATE, TWIN_NO_SPECULATION);
    if (has->speculation)
        is->vc_delay = between(random, 1, is->switch_delay);
    if (is->policy == TWIN_ROUND_ROBIN)
        has->ranking = (twin_ranking)seldom_between(random, TWIN_BY_CLASS, TWIN_BY_AGE, TWIN_UNRANKED);
}

void twin_add_options(twin_settings *is, weft_random *random)
{
    twin_options *has = &is->has;
    add_switch_options(is, random);
    has->vc = random_allocator(random);
    has->subnets = is->vcs <= 8 ? seldom_between(random, 2, TWIN_SUBNETS, 1) : 1;
    has->buffers = (twin_buffers)seldom_between(random, TWIN_SHARED, TWIN_DYNAMIC, TWIN_PRIVATE);
    if (has->buffers) {
        has->private_buffer = between(random, 1, 2);
        has->port_buffer = is->vcs * has->private_buffer + between(random, 0, 8);
        has->vc_limit = seldom_between(random, 1, 4, 0);
    }
    has->wait_for_tail_credit = seldom(random);
    has->vc_needs_credit = seldom(random);
    has->prefer_empty_vcs = seldom(random);
    has->class_queues = seldom(random);
    has->random_source_vc = seldom(random);
    has->random_selection = is->routing == TWIN_ODD_EVEN && between(random, 0, 1);
    if (is->topology == TWIN_MESH && !has->random_selection && is->vcs >= 2 * is->classes && seldom(random))
        is->routing = TWIN_MIN_ADAPT;
    has->keep_vc = is->topology != TWIN_TORUS && is->routing != TWIN_MIN_ADAPT && seldom(random);
    for (int i = 1; i < TWIN_GRAPH_ROUTERS; i++)
        is->parent_phits[i] = seldom_between(random, 1, 5, 0);
}

static const char *allocator_keys(const char *prefix, twin_allocator is)
{
    return text_of("%s_allocator: %s, %s_arbiter: %s, %s_iterations: %d", prefix,
                   WORDS("separable_input_first", "separable_output_first", "islip", "pim", "wavefront", "rr_wavefront",
                         "rotating")[is.kind],
                   prefix, is.matrix ? "matrix" : "round_robin", prefix, is.iterations);
}

static const char *flag(bool on)
{
    return on ? "on" : "off";
}

static const char *option_keys(const twin_options *has)
{
    return text_of(
        "%s, %s, speculation: %s, buffers: %s, ranking: %s, subnets: %d, input_speedup: %d, output_speedup: %d, "
        "output_buffer: %d, port_buffer: %d, private_buffer: %d, vc_limit: %d, internal_speedup: %g, pipelined: %s, "
        "hold_switch: %s, wait_for_tail_credit: %s, vc_needs_credit: %s, prefer_empty_vcs: %s, keep_vc: %s, "
        "class_queues: %s, source_vc: %s, selection: %s",
        allocator_keys("vc", has->vc), allocator_keys("switch", has->crossbar),
        WORDS("none", "ranked", "separate")[has->speculation], WORDS("private", "shared", "dynamic")[has->buffers],
        WORDS("none", "class", "age")[has->ranking], has->subnets, has->input_speedup, has->output_speedup,
        has->output_buffer, has->port_buffer, has->private_buffer, has->vc_limit, has->tenths / 10.0,
        flag(!has->unpipelined), flag(has->hold_switch), flag(has->wait_for_tail_credit), flag(has->vc_needs_credit),
        flag(has->prefer_empty_vcs), flag(has->keep_vc), flag(has->class_queues),
        has->random_source_vc ? "random" : "turns", has->random_selection ? "random" : "credits");
}

const char *twin_keys(const twin_settings *is)
{
    const char *links = "";
    for (int i = 1; is->topology == TWIN_TREE && i < is->width; i++)
        links = text_of("%s[%d, %d, %d, 0, %d], ", links, is->parent[i], i, is->parent_delay[i], is->parent_phits[i]);
    return text_of("topology: %s, routing: %s, arbitration: %s, width: %d, height: %d, tiles: %d, vcs: %d, "
                   "vc_buffer: %d, phits: %d, routing_delay: %d, vc_delay: %d, switch_delay: %d, crossbar_delay: %d, "
                   "link_delay: %d, terminal_delay: %d, credit_delay: %d, guarantee: %g, links: [%s], %s",
                   WORDS("mesh", "torus", "graph")[is->topology],
                   WORDS("xy", "yx", "odd_even", "source", "min_adapt")[is->routing],
                   WORDS("round_robin", "priority", "guaranteed")[is->policy], is->width, is->height, is->terminals,
                   is->vcs, is->vc_buffer, is->phits, is->routing_delay, is->vc_delay, is->switch_delay,
                   is->crossbar_delay, is->link_delay, is->terminal_delay, is->credit_delay,
                   1.0 / is->guarantee_inverse, links, option_keys(&is->has));
}
