/* The nodes that components declare, and which of them and of their lines a program's tree has. */
#include "engine/ports/tree/tree.h"

#include <stdlib.h>
#include <string.h>
#include <weft/interrupt.h>

#include "engine/model/model.h"

static forest *forest_of(weft_instance *instance)
{
    static const char key = 0;
    forest *self = weft_shared(instance, &key, sizeof *self);
    if (!self || self->nodes)
        return self;
    for (const weft_instance *each = instance; each; each = each->next)
        self->count = each->number + 1;
    self->nodes = weft_alloc(instance, self->count, sizeof(node *));
    return self->nodes ? self : NULL;
}

static node *node_of(weft_instance *instance)
{
    const forest *all = forest_of(instance);
    if (all && !all->nodes[instance->number])
        all->nodes[instance->number] = weft_alloc(instance, 1, sizeof(node));
    return all ? all->nodes[instance->number] : NULL;
}

bool weft_tree_declare(weft_instance *instance, const weft_tree_node *given)
{
    size_t count = 0;
    while (given->properties && given->properties[count].name)
        count++;
    node *self = node_of(instance);
    weft_tree_property *properties = weft_alloc(instance, count + 1, sizeof *properties);
    if (!self || !properties)
        return false;
    for (size_t i = 0; i < count; i++)
        properties[i] = given->properties[i];
    self->given = *given;
    self->given.properties = properties;
    self->handle = instance->number;
    return true;
}

bool weft_tree_choose(weft_instance *program, const weft_tree_choices *choices)
{
    node *self = node_of(program);
    if (self)
        self->choices = *choices;
    return self != NULL;
}

static const node *first_part(const forest *all, const node *part)
{
    for (node *const *each = all->nodes;; each++)
        if (is_device(*each) && (*each)->given.base == part->given.base &&
            !strcmp((*each)->given.name, part->given.name))
            return *each;
}

static void select_nodes(const maker *self, const weft_instance *program)
{
    weft_region region;
    for (uint32_t number = 0; number < self->forest->count; number++) {
        node *each = self->forest->nodes[number];
        if (each)
            each->whole = is_device(each) && weft_region_at(self->choices->bus, each->given.base, &region)
                              ? first_part(self->forest, each)
                              : NULL;
    }
    for (const model_connection *each = model_connections(program->simulation); each; each = each->next) {
        node *hart = self->forest->nodes[each->client.instance->number];
        if (each->server.instance == program && hart && hart->given.role == WEFT_TREE_HART)
            hart->whole = hart;
    }
}

static uint32_t number_of(const node *receiver, const weft_end *input)
{
    for (const weft_tree_property *each = receiver->given.inputs; each && each->name; each++)
        if (strcmp(each->name, input->port->name) == 0)
            return each->number;
    return input->index;
}

static int compare_lines(const void *left, const void *right)
{
    const line *a = left, *b = right;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    if (a->port != b->port)
        return a->port < b->port ? -1 : 1;
    return (a->to->handle > b->to->handle) - (a->to->handle < b->to->handle);
}

static bool collect_lines(maker *self, weft_instance *program)
{
    size_t most = 1;
    for (const model_connection *each = model_connections(program->simulation); each; each = each->next)
        most += each->client.port->protocol == &weft_irq_protocol;
    self->lines = weft_alloc(program, most, sizeof *self->lines);
    if (!self->lines)
        return false;
    for (const model_connection *each = model_connections(program->simulation); each; each = each->next) {
        const node *from = self->forest->nodes[each->server.instance->number];
        const node *to = self->forest->nodes[each->client.instance->number];
        if (each->client.port->protocol == &weft_irq_protocol && from && from->whole && to && to->whole)
            self->lines[self->line_count++] =
                (line){from->whole, to->whole, from->given.first_line + each->server.index,
                       number_of(to, &each->client), each->server.port};
    }
    qsort(self->lines, self->line_count, sizeof *self->lines, compare_lines);
    return true;
}

const void *weft_tree_make(weft_instance *program, size_t *size)
{
    const forest *all = forest_of(program);
    const node *own = all ? all->nodes[program->number] : NULL;
    if (!own || !own->choices.bus)
        return NULL;
    maker self = {.forest = all, .choices = &own->choices};
    select_nodes(&self, program);
    return collect_lines(&self, program) ? tree_flatten(&self, program, size) : NULL;
}
