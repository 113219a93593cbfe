/* The twin's routings. */
#include "parts.h"

static int direction(const twin *self, int axis, int from, int to)
{
    const int size = axis ? self->is.height : self->is.width;
    if (self->is.topology == TWIN_TORUS)
        return 2 * axis + (2 * ((to - from + size) % size) > size);
    return 2 * axis + (to < from);
}

static int backlog(const router *at, int side, range vcs)
{
    int sum = 0;
    for (; vcs.first < vcs.end; vcs.first++)
        sum += at->ports[side].out.used[vcs.first];
    return sum;
}

static int tree_port(const twin *self, const router *at, int goal)
{
    while (goal > at->number && self->is.parent[goal] != at->number)
        goal = self->is.parent[goal];
    int side = 0;
    while (at->ports[side].peer != (goal > at->number ? goal : self->is.parent[at->number]))
        side++;
    return side;
}

/* Returns the port, and sets `other` to a second that the routing allows. */
static int route(const twin *self, const router *at, const twin_packet *packet, int *other)
{
    const int width = self->is.width, goal = packet->destination / self->is.terminals;
    if (goal == at->number)
        return self->links + packet->destination % self->is.terminals;
    if (self->is.topology == TWIN_TREE)
        return tree_port(self, at, goal);
    const int x = at->number % width, y = at->number / width, goal_x = goal % width, goal_y = goal / width;
    const int across = direction(self, 0, x, goal_x), down = direction(self, 1, y, goal_y);
    if (x == goal_x || y == goal_y)
        return x == goal_x ? down : across;
    if (self->is.routing != TWIN_ODD_EVEN && self->is.routing != TWIN_MIN_ADAPT)
        return self->is.routing == TWIN_YX ? down : across;
    /* No turn from east in an even column, and none to west in an odd one. */
    const bool came_from_west = goal_x > x && x != packet->source / self->is.terminals % width;
    if (self->is.routing == TWIN_ODD_EVEN && ((came_from_west && x % 2 == 0) || (goal_x < x && x % 2 == 1)))
        return across;
    if (self->is.routing == TWIN_ODD_EVEN && goal_x == x + 1 && goal_x % 2 == 0)
        return down;
    *other = down;
    return across;
}

static range permitted(const twin *self, const twin_packet *packet, int side)
{
    const range all = class_vcs(self, packet->class);
    if (self->is.topology != TWIN_TORUS || side >= self->links)
        return all;
    const int width = self->is.width, from = packet->source / self->is.terminals,
              to = packet->destination / self->is.terminals;
    const int middle = all.first + (all.end - all.first) / 2;
    return (side < 2 ? from % width > to % width : from / width > to / width) ? (range){middle, all.end}
                                                                              : (range){all.first, middle};
}

void find_ways(const twin *self, const router *at, int side, int vc, input_vc *in)
{
    const twin_packet *packet = in->flits.first->packet;
    int other = NONE;
    const int first = route(self, at, packet, &other);
    const range all = permitted(self, packet, first), own = self->is.has.keep_vc ? (range){vc, vc + 1} : all;
    in->ways[0] = (way){.port = first, .vcs = own};
    in->way_count = 1;
    if (self->is.routing == TWIN_MIN_ADAPT && first < self->links) {
        in->ways[0].vcs.end = all.first + 1;
        in->ways[1] = (way){first, 1, {all.first + 1, all.end}, true};
        in->ways[2] = (way){other, 1, {all.first + 1, all.end}, true};
        in->way_count = side < self->links && vc == all.first ? 1 : other == NONE ? 2 : 3;
    } else if (other != NONE && self->is.has.random_selection) {
        in->ways[in->way_count++] = (way){.port = other, .vcs = own};
    } else if (other != NONE && backlog(at, other, all) < backlog(at, first, all)) {
        in->ways[0].port = other;
    }
}
