/* Building the graph of processes and links. */
#include "engine/kernel/graph/graph.h"

kernel *kernel_create(void)
{
    kernel *self = allocate_apart(1, sizeof *self);
    if (!self)
        return NULL;
    pthread_mutex_init(&self->lock, NULL);
    self->stop.time = WEFT_NEVER;
    self->ranks = RANKS_ALONE;
    return self;
}

void kernel_destroy(kernel *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->process_count; i++) {
        for (watch *next = self->processes[i]->watches, *old; (old = next); free(old))
            next = old->next;
        free(self->processes[i]);
    }
    for (weft_clique *next = self->cliques, *old; (old = next); free(old))
        next = old->next;
    for (size_t i = 0; i * LINKS_A_BLOCK < self->link_count; i++)
        free(self->link_blocks[i]);
    free(self->processes);
    free(self->link_blocks);
    free(self->verdict);
    free(self->profile.workers);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

void kernel_set_ranks(kernel *self, const struct ranks *all)
{
    self->ranks = *all;
}

const struct ranks *kernel_ranks(const kernel *self)
{
    return &self->ranks;
}

weft_process *kernel_add_process(kernel *self, const char *name, const void *owner, const weft_behaviour *behaviour,
                                 void *state)
{
    static const weft_behaviour passive = {0};
    const size_t name_size = strlen(name) + 1;
    weft_process *process = NULL;
    if (reserve(&self->processes, &self->process_capacity, self->process_count + 1, sizeof *self->processes))
        process = malloc(sizeof *process + name_size);
    if (!process) {
        kernel_out_of_memory(self);
        return NULL;
    }
    *process = (weft_process){
        .wake = WEFT_NEVER,
        .behaviour = behaviour ? behaviour : &passive,
        .state = state,
        .kernel = self,
        .leader = process,
        .owner = owner,
        .id = (uint32_t)self->process_count,
    };
    memcpy(process->name, name, name_size);
    return self->processes[self->process_count++] = process;
}

weft_process *process_leader(weft_process *process)
{
    while (process->leader != process)
        process = process->leader = process->leader->leader;
    return process;
}

void weft_process_join(weft_process *leader, weft_process *follower)
{
    if (!leader || !follower)
        return;
    if (leader->behaviour->tiling || follower->behaviour->tiling)
        kernel_fail(leader->kernel, "%s and %s cannot be joined, since one is a member of a tile; link them instead",
                    leader->name, follower->name);
    else
        process_leader(follower)->leader = process_leader(leader);
}

void weft_process_locate(weft_process *process, uint32_t x, uint32_t y)
{
    if (!process)
        return;
    process->x = x;
    process->y = y;
    process->located = true;
}

void weft_process_watch(weft_process *process, weft_time first, weft_watcher *watcher, void *context)
{
    if (!process)
        return;
    watch **last = &process->watches;
    while (*last)
        last = &(*last)->next;
    *last = malloc(sizeof **last);
    if (*last)
        **last = (watch){.due = first, .watcher = watcher, .context = context};
    else
        kernel_out_of_memory(process->kernel);
}

static weft_link *allocate_link(kernel *self)
{
    const size_t block = self->link_count / LINKS_A_BLOCK;
    if (self->link_count % LINKS_A_BLOCK == 0) {
        if (!reserve(&self->link_blocks, &self->link_block_capacity, block + 1, sizeof *self->link_blocks))
            return NULL;
        self->link_blocks[block] = allocate_apart(LINKS_A_BLOCK, sizeof(weft_link));
        if (!self->link_blocks[block])
            return NULL;
    }
    return link_at(self, self->link_count++);
}

weft_link *weft_link_add(weft_process *from, weft_process *to, weft_time latency, weft_receiver *receiver,
                         void *context, uint32_t tag)
{
    if (!from || !to)
        return NULL;
    kernel *self = from->kernel;
    if (latency == 0 || latency >= WEFT_NEVER || !receiver) {
        kernel_fail(self,
                    "the link from %s to %s needs a receiver, and a latency above zero and under 53 days; "
                    "join processes that call each other in zero time",
                    from->name, to->name);
        return NULL;
    }
    if (self->link_count == MOST_LINKS) {
        kernel_fail(self, "the platform has more than %d links; split its largest crossbar into clusters", MOST_LINKS);
        return NULL;
    }
    weft_link *link = allocate_link(self);
    if (!link) {
        kernel_out_of_memory(self);
        return NULL;
    }
    const bool may_be_fused = from->behaviour->tiling && from->behaviour == to->behaviour && from->owner == to->owner;
    *link = (weft_link){
        .latency = latency,
        .receiver = receiver,
        .context = context,
        .tag = tag,
        .id = (uint32_t)(self->link_count - 1) & (MOST_LINKS - 1),
        .counted = !may_be_fused,
        .from = from->id,
        .to = to->id,
    };
    from->sends = true;
    return link;
}

weft_clique *weft_clique_add(weft_process *const *members, uint32_t count, weft_time latency, weft_receiver *receiver)
{
    if (count == 0 || !members[0])
        return NULL;
    kernel *self = members[0]->kernel;
    if (count > LARGEST_CLIQUE) {
        kernel_fail(self, "the clique of %s has more than %d members", members[0]->name, LARGEST_CLIQUE);
        return NULL;
    }
    weft_clique *clique = malloc(sizeof *clique);
    if (!clique) {
        kernel_out_of_memory(self);
        return NULL;
    }
    *clique = (weft_clique){self, (uint32_t)self->link_count, 0, self->cliques};
    self->cliques = clique;
    for (; clique->count < count; clique->count++) {
        weft_process *member = members[clique->count];
        weft_link *link = member ? weft_link_add(member, member, latency, receiver, member->state, 0) : NULL;
        if (!link)
            return NULL;
        link->in_clique = true;
    }
    return clique;
}

const char *kernel_process_name(const weft_process *process)
{
    return process->name;
}

const weft_process *kernel_process_leader(const weft_process *process)
{
    while (process->leader != process)
        process = process->leader;
    return process;
}

const void *kernel_process_owner(const weft_process *process)
{
    return process->owner;
}

size_t kernel_process_count(const kernel *self)
{
    return self->process_count;
}

weft_process *kernel_process(const kernel *self, size_t index)
{
    return self->processes[index];
}

size_t kernel_link_count(const kernel *self)
{
    return self->link_count;
}

kernel_edge kernel_link(const kernel *self, size_t index)
{
    const weft_link *link = link_at(self, index);
    return (kernel_edge){self->processes[link->from], self->processes[link->to], link->latency};
}
