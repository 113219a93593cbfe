/* PHOLD, the usual benchmark of parallel discrete-event kernels: each event schedules one more, a cycle
 * plus an exponential delay later, for its own process or for a random one. */
#include <math.h>
#include <stdio.h>
#include <weft/weft.h>

enum { TABLE_BITS = 10, STEP_BITS = 16, FIXED_BITS = 24 };

typedef struct phold phold;

typedef struct member {
    const phold *all;
    weft_random random;
    uint64_t events;
    uint32_t position;
} member;

struct phold {
    uint64_t processes, population;
    double remote;

    weft_clique *clique;
    weft_time period;
    uint64_t remote_below;
    uint32_t logarithms[(1 << TABLE_BITS) + 1]; /* ln(1 + i / 1024), in fixed point */
    _Alignas(64) uint64_t events;
};

/* -ln(u) for u = bits / 2^32, as a multiple of ln 2 less the mantissa's logarithm. Integers give the same
 * answer on every host, and are within 1e-6 of the true value. */
static uint64_t exponential(const phold *self, uint32_t bits)
{
    const uint64_t middle = (uint64_t)bits << 32 | UINT64_C(1) << 31;
    const int zeros = __builtin_clzll(middle);
    const uint64_t mantissa = middle << zeros << 1 >> (64 - TABLE_BITS - STEP_BITS);
    const uint32_t *pair = &self->logarithms[mantissa >> STEP_BITS];
    const uint64_t logarithm = pair[0] + ((pair[1] - pair[0]) * (mantissa % (1 << STEP_BITS)) >> STEP_BITS);
    return (uint64_t)(zeros + 1) * self->logarithms[1 << TABLE_BITS] - logarithm;
}

static void schedule(member *self, weft_time now, bool may_leave)
{
    const phold *all = self->all;
    const uint64_t bits = weft_random_next(&self->random);
    const uint32_t anyone = weft_random_below(&self->random, (uint32_t)all->processes);
    const uint32_t leaves = -(uint32_t)(may_leave & (bits >> 32 < all->remote_below));
    const weft_time delay = all->period + (exponential(all, (uint32_t)bits) * all->period >> FIXED_BITS);
    weft_clique_send(all->clique, self->position, (anyone & leaves) | (self->position & ~leaves), now + delay, 0);
}

static void receive(void *state, const weft_packet *packet)
{
    member *self = state;
    self->events++;
    schedule(self, packet->time, true);
}

static bool start(void *state)
{
    member *self = state;
    for (uint64_t i = 0; i < self->all->population; i++)
        schedule(self, 0, false);
    return true;
}

static void finish(void *state, weft_time end)
{
    (void)end;
    const member *self = state;
    ((phold *)self->all)->events += self->events;
}

static bool add_members(phold *self, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .finish = finish};
    member *members = weft_alloc(instance, self->processes, sizeof *members);
    weft_process **processes = weft_alloc(instance, self->processes, sizeof *processes);
    if (!members || !processes)
        return false;
    for (uint32_t i = 0; i < self->processes; i++) {
        char name[16];
        snprintf(name, sizeof name, "%u", i);
        members[i] = (member){.all = self, .random = weft_random_stream(instance, i), .position = i};
        processes[i] = weft_process_add(instance, name, &behaviour, &members[i]);
    }
    self->clique = weft_clique_add(processes, (uint32_t)self->processes, self->period, receive);
    return self->clique != NULL;
}

static bool init(void *state, weft_instance *instance)
{
    enum { BYTES_AN_EVENT = 128, BYTES_A_PROCESS = 512 };
    phold *self = state;
    self->period = weft_period(instance);
    if (!(self->remote >= 0 && self->remote <= 1))
        return weft_fail(instance, "remote", "remote is a share of the events, from 0 to 1");
    if (self->period >> 32)
        return weft_fail(instance, "clock", "the clock must be 250 Hz or faster");
    self->remote_below = (uint64_t)(self->remote * 0x1p32);
    for (uint32_t i = 0; i <= 1 << TABLE_BITS; i++)
        self->logarithms[i] = (uint32_t)lround(log1p((double)i / (1 << TABLE_BITS)) * (1 << FIXED_BITS));
    return weft_expect_memory(instance, self->processes * (BYTES_A_PROCESS + self->population * BYTES_AN_EVENT)) &&
           add_members(self, instance);
}

static const weft_component component = {
    .name = "phold",
    .help = "The PHOLD benchmark: events that hop between processes after a cycle plus an exponential delay of mean "
            "one cycle",
    .state_size = sizeof(phold),
    .params = WEFT_PARAMS(
        WEFT_PARAM(COUNT, phold, processes, "1024", "how many processes", .least = 1, .most = 1 << 20),
        WEFT_PARAM(COUNT, phold, population, "16", "events that each process starts with", .least = 1, .most = 1 << 16),
        WEFT_PARAM(REAL, phold, remote, "0.25", "share of the events that go to a random process")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, phold, events, "events handled", .total = "events")),
    .init = init,
};

const weft_component *const phold_components[] = {&component, NULL};
