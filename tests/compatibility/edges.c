/* Built against the headers of 0.1.0. Each structure that may grow ends where memory does, and has set bits in its last
 * padding, so a library that reads more than the members of that release crashes or goes wrong. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <weft/weft.h>

#define AT_EDGE(type, last, ...)                                                                                       \
    at_edge(&(type){__VA_ARGS__}, offsetof(type, last) + sizeof(__typeof__((type){0}.last)), sizeof(type))

typedef struct {
    weft_process *process;
    weft_fabric *fabric;
    weft_initiator *out;
    weft_target *in;
    uint64_t answer;
} loop;

static void *at_edge(const void *members, size_t used, size_t size)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *memory = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED || mprotect(memory + page, page, PROT_NONE) != 0)
        abort();
    return memcpy(memset(memory + page - size, 0xff, size), members, used);
}

static bool start(void *state)
{
    const loop *self = state;
    weft_issue(self->out, 0, &(weft_request){.address = 21, .size = 1}, NULL);
    return true;
}

static void arbitrate(void *state, weft_request *request, weft_time now)
{
    const loop *self = state;
    weft_fabric_respond(self->fabric, 0, request, now + weft_fabric_serve(self->fabric, 0, request, now) + 1000);
}

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    (void)state, (void)now;
    weft_request_set_value(request, 2 * request->address);
    return 3;
}

static void respond(void *state, weft_request *response, weft_time time)
{
    loop *self = state;
    self->answer = weft_request_value(response);
    weft_print(self->process, time, "answered ", 9);
}

static bool init(void *state, weft_instance *instance)
{
    loop *self = state;
    self->process = weft_process_add(instance, NULL, AT_EDGE(weft_behaviour, tiling, .start = start), self);
    self->fabric = weft_fabric_create(instance);
    self->in = weft_target_create(instance, AT_EDGE(weft_target_setup, granule, .size = 64, .serve = serve));
    self->out = weft_initiator_create(instance, AT_EDGE(weft_initiator_setup, forwards, .process = self->process,
                                                        .state = self, .response = respond));
    return self->fabric && self->in && self->out;
}

static bool wire(void *state, weft_instance *instance)
{
    loop *self = state;
    return weft_fabric_add_arbiter(
        self->fabric, AT_EDGE(weft_arbiter_setup, invalidate, .process = weft_process_add(instance, "hub", NULL, NULL),
                              .target = WEFT_NO_TARGET, .request_latency = 1000, .response_latency = 1000,
                              .context = self, .request = arbitrate));
}

static bool print(void *context, const char *text, size_t size)
{
    return fwrite(text, 1, size, context) == size;
}

int main(void)
{
    const weft_port *ports =
        WEFT_PORTS(WEFT_FABRIC(loop, fabric), WEFT_INITIATOR(loop, out, "asks"), WEFT_TARGET(loop, in, "answers"));
    const weft_statistic *statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, loop, answer, "what was read"));
    const weft_component *component =
        AT_EDGE(weft_component, expected_memory, .name = "loop", .state_size = sizeof(loop), .ports = ports,
                .statistics = statistics, .init = init, .wire = wire);
    weft_simulation *simulation = weft_create();
    weft_register(simulation, (const weft_component *const[]){component, NULL});
    weft_observe(simulation, AT_EDGE(weft_observer, progress, .context = stdout, .console = print));
    weft_instance *instance = weft_add(weft_root(simulation), "loop", "loop", NULL, NULL);
    uint64_t answer = 0;
    const bool ok = instance && weft_connect(instance, "out", "loop", NULL) &&
                    weft_connect(instance, "in", "loop", NULL) &&
                    weft_run(simulation, AT_EDGE(weft_run_options, profile, .workers = 1)) == WEFT_FINISHED &&
                    weft_result_integer(simulation, "loop", "answer", &answer);
    if (ok)
        printf("%u at %u ps, by %s\n", (unsigned)answer, (unsigned)weft_end_time(simulation),
               weft_component_of(instance) == component ? "its own component" : "a copy");
    else
        puts(weft_error(simulation));
    weft_destroy(simulation);
    return !ok;
}
