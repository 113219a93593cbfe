/* BookSim2's anynet files. A line names a router or a node, then what it is joined to, each with an optional delay:
 *     router 0 node 0 node 1 router 1 5
 * A delay holds one way, and is 1 where none is given. */
#include "platforms/import/booksim.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { ROUTER_LIMIT = 1024, NODE_LIMIT = 16384, DELAY_LIMIT = 255, TERMINAL_DELAY_LIMIT = 32 };

typedef struct listing {
    draft *draft;
    weft_place place;
    const char *at;
    uint32_t router_count, node_count;
    uint16_t seats[NODE_LIMIT]; /* one more than the node's router */
    uint8_t node_delays[NODE_LIMIT];
    uint8_t delays[ROUTER_LIMIT][ROUTER_LIMIT]; /* 0 where there is no link */
} listing;

typedef struct end {
    bool is_router;
    uint32_t number;
} end;

static char peek(listing *self)
{
    self->at += strspn(self->at, " \t");
    return *self->at;
}

/* UINT32_MAX if there is none. */
static uint32_t read_number(listing *self)
{
    if (peek(self) < '0' || *self->at > '9')
        return UINT32_MAX;
    char *rest;
    const uint64_t number = strtoull(self->at, &rest, 10);
    self->at = rest;
    return (uint32_t)weft_min(number, UINT32_MAX - 1);
}

static bool read_end(listing *self, end *found)
{
    peek(self);
    found->is_router = strncmp(self->at, "router", 6) == 0;
    const size_t length = found->is_router ? 6 : strncmp(self->at, "node", 4) == 0 ? 4 : 0;
    self->at += length;
    found->number = length ? read_number(self) : UINT32_MAX;
    if (found->number >= (found->is_router ? ROUTER_LIMIT : NODE_LIMIT))
        return draft_fail(self->draft, &self->place, "expected `router N` with N below %d, or `node N` with N below %d",
                          ROUTER_LIMIT, NODE_LIMIT);
    uint32_t *count = found->is_router ? &self->router_count : &self->node_count;
    *count = (uint32_t)weft_max(*count, found->number + 1);
    return true;
}

static bool join(listing *self, end head, end other, uint32_t delay)
{
    if (head.is_router && other.is_router) {
        self->delays[head.number][other.number] = (uint8_t)delay;
        if (!self->delays[other.number][head.number])
            self->delays[other.number][head.number] = 1;
        return head.number != other.number ||
               draft_fail(self->draft, &self->place, "this line joins a router to itself");
    }
    const end router = head.is_router ? head : other, terminal = head.is_router ? other : head;
    if (!router.is_router || (self->seats[terminal.number] && self->seats[terminal.number] != router.number + 1))
        return draft_fail(self->draft, &self->place, "node %u needs exactly one router", terminal.number);
    self->seats[terminal.number] = (uint16_t)(router.number + 1);
    self->node_delays[terminal.number] = (uint8_t)delay;
    return true;
}

static bool read_line(listing *self)
{
    end head = {0}, other = {0};
    if (peek(self) && *self->at != '\n' && !read_end(self, &head))
        return false;
    while (peek(self) && *self->at != '\n') {
        if (!read_end(self, &other))
            return false;
        const uint32_t given = read_number(self), delay = given == UINT32_MAX ? 1 : given;
        if (!delay || delay > DELAY_LIMIT)
            return draft_fail(self->draft, &self->place, "a link takes from 1 to %d cycles", DELAY_LIMIT);
        if (!join(self, head, other, delay))
            return false;
    }
    self->at += *self->at == '\n';
    self->place.line++;
    return true;
}

static void write_nodes(const listing *self)
{
    draft *out = self->draft;
    const weft_place file = {.file = self->place.file};
    if (!self->node_count)
        draft_fail(out, &file, "the network has no nodes");
    fputs("    nodes: \"", out->keys);
    for (uint32_t i = 0; i < self->node_count && !out->failed; i++) {
        if (!self->seats[i])
            draft_fail(out, &file, "node %u is missing; number the nodes from 0 without gaps", i);
        else if (self->node_delays[i] != self->node_delays[0] || self->node_delays[i] > TERMINAL_DELAY_LIMIT)
            draft_fail(out, &file, "Weft gives the links of all nodes one delay, of up to %d cycles; make node %u's so",
                       TERMINAL_DELAY_LIMIT, i);
        fprintf(out->keys, "%s%d", i ? " " : "", self->seats[i] - 1);
    }
    fprintf(out->keys, "\"\n    terminal_delay: %u\n    links:\n", self->node_delays[0]);
}

uint64_t booksim_import_anynet(draft *self)
{
    listing *file = calloc(1, sizeof *file);
    if (!file)
        return draft_fail(self, NULL, "out of memory");
    file->draft = self;
    file->place.line = 1;
    file->at = draft_read(self, "network_file", &file->place.file);
    while (file->at && *file->at && read_line(file)) {
    }
    if (!self->failed)
        write_nodes(file);
    for (uint32_t from = 0; from < file->router_count; from++)
        for (uint32_t to = from + 1; to < file->router_count; to++)
            if (file->delays[from][to])
                fprintf(self->keys, "      - [%u, %u, %u, %u]\n", from, to, file->delays[from][to],
                        file->delays[to][from]);
    const uint64_t nodes = file->node_count;
    free(file);
    return nodes;
}
