/* The life of the environment outside the run. */
#include "components/program/linux/os.h"

#include <fcntl.h>

/* Of a call's time, each way between a core and the kernel takes one part in so many. */
enum { PARTS_OF_A_CALL = 8 };

static const char debian_sysroot[] = "/usr/riscv64-linux-gnu";

bool os_reserve(void *array, size_t *capacity, size_t index, size_t size)
{
    if (index < *capacity)
        return true;
    void *items;
    memcpy(&items, array, sizeof items);
    if (!(items = reallocarray(items, 2 * index + 8, size)))
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = 2 * index + 8;
    return true;
}

/* A static program sees no sysroot unless it is given one, so what is installed cannot show in its result. */
static bool open_sysroot(os *self)
{
    const char *given = self->setup.settings->sysroot;
    if (*given || self->setup.file->interpreter)
        self->files.sysroot = open(*given ? given : debian_sysroot, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return self->files.sysroot >= 0 || !*given ||
           weft_fail(self->setup.instance, "sysroot", "cannot open the folder \"%s\": %s; name one that exists", given,
                     strerror(errno));
}

bool os_create(os **made, const os_setup *setup)
{
    weft_instance *instance = setup->instance;
    os *self = *made = weft_alloc(instance, 1, sizeof *self);
    if (!self)
        return false;
    const weft_cycles cost = setup->settings->call_cycles, way = cost / PARTS_OF_A_CALL;
    self->setup = *setup;
    self->latency = way * weft_period(instance);
    self->call_time = (cost - 2 * way) * weft_period(instance);
    self->random = weft_random_stream(instance, 0);
    self->files.sysroot = -1;
    STAILQ_INIT(&self->due);
    threads_init(&self->threads);
    calls_index(self);
    if (!pages_create(&self->space) || !files_open_streams(self))
        return weft_fail(instance, NULL, "the host has no memory left");
    self->process = weft_process_add(instance, NULL, &traps_behaviour, self);
    if (!self->process)
        return false;
    self->trace = weft_probe_add(instance, self->process, "calls", WEFT_PROBE_TEXT, NULL);
    return open_sysroot(self) && executable_read(self) && frames_claim(self);
}

const weft_image *os_image(const os *self)
{
    return &self->executable.image;
}

bool os_admit(os *self, weft_guest *guest)
{
    weft_instance *instance = self->setup.instance;
    if (!weft_guest_hart(guest))
        return weft_fail(weft_guest_instance(guest), "program",
                         "\"%s\" is a Linux program, which this model of the core cannot run; use `model: tlmt`",
                         self->setup.name);
    os_core *core = weft_alloc(instance, 1, sizeof *core);
    os_agent *agent = weft_alloc(instance, 1, sizeof *agent);
    if (!core || !agent)
        return false;
    if (!os_reserve(&self->cores, &self->core_capacity, self->core_count, sizeof(os_core *)))
        return weft_fail(instance, NULL, "the host has no memory left");
    weft_process *process = weft_guest_process(guest);
    *core = (os_core){.agent = agent, .kernel = self, .number = self->core_count};
    self->cores[self->core_count++] = core;
    core->link = weft_link_add(self->process, process, self->latency, agent_receive, agent, 0);
    agent->to_kernel = weft_link_add(process, self->process, self->latency, traps_receive, core, 0);
    agent->guest = guest;
    agent->latency = self->latency;
    agent_start(agent);
    weft_guest_show_pages(guest, pages_find, self);
    return core->link && agent->to_kernel && ending_admit(self->setup.ending, &agent->ending, process, core->number);
}

bool os_load(os *self)
{
    return !self->core_count || (frames_survey(self) && start_program(self));
}

void os_destroy(os *self)
{
    if (!self)
        return;
    self->ended = true;
    for (uint32_t i = 0; i < self->core_count; i++)
        free(self->cores[i]->agent->orders);
    free(self->cores);
    threads_free(self);
    pages_free(self);
    files_free(self);
    frames_free(&self->frames);
    executable_free(&self->executable);
}
