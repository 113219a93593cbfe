/* The `program` component: loads an executable, and is the host that its cores call. */
#include "components/program/boot.h"
#include "components/program/htif.h"
#include "components/program/linux/linux.h"
#include "components/program/loader.h"
#include "components/program/semihosting/call.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

typedef struct program program;

typedef struct caller {
    semihost_call call;
    htif htif;
    struct caller *next;
    program *host;
    const weft_link *to_core;
} caller;

struct program {
    const char *elf, *args, *host_dir, *input;
    bool semihosting;
    weft_time latency;
    weft_initiator *bus;
    weft_program *cores;
    uint64_t harts, file_requests;

    image_file file;
    boot boot;
    ending ending;
    call_facts facts;
    files files;
    caller *callers; /* the last first */

    os *kernel; /* of a Linux program */
    os_settings settings;
    os_counts counts;
};

static void serve(void *context, const weft_packet *packet)
{
    const caller *from = context;
    program *self = from->host;
    files_message message;
    memcpy(&message, packet->data, packet->size);
    files_serve(&self->files, &message, packet->time);
    self->file_requests++;
    const size_t size = files_message_size(&message);
    memcpy(weft_send(from->to_core, packet->time + self->latency, size), &message, size);
}

static void deliver(void *context, const weft_packet *packet)
{
    semihost_call *call = context;
    memcpy(&call->message, packet->data, packet->size);
    weft_guest_answer(call->guest, packet->time);
}

static bool admit(void *context, weft_guest *guest)
{
    program *self = context;
    if (self->kernel) {
        self->harts++;
        return os_admit(self->kernel, guest);
    }
    caller *core = weft_alloc(self->facts.instance, 1, sizeof *core);
    if (!core)
        return false;
    weft_process *process = weft_guest_process(guest);
    core->host = self;
    core->next = self->callers;
    self->callers = core;
    core->call.facts = &self->facts;
    core->call.guest = guest;
    core->call.process = process;
    if (!ending_admit(&self->ending, &core->call.ending, process, self->harts++) ||
        !htif_admit(&core->htif, guest, &core->call))
        return false;
    if (!self->semihosting)
        return true;

    weft_guest_serve(guest, WEFT_CALL_BY_BREAKPOINT, semihost_begin, semihost_resume, &core->call);
    core->call.to_host = weft_link_add(process, self->files.process, self->latency, serve, core, 0);
    core->to_core = weft_link_add(self->files.process, process, self->latency, deliver, &core->call, 0);
    return core->call.to_host && core->to_core;
}

static bool open_inputs(program *self, weft_instance *instance)
{
    files *table = &self->files;
    *table = (files){.instance = instance, .folder = -1, .input = (const uint8_t *)""};
    files_start(table);
    if (*self->host_dir && (table->folder = open(self->host_dir, O_PATH | O_DIRECTORY | O_CLOEXEC)) < 0)
        return weft_fail(instance, "host_dir", "cannot open the folder \"%s\": %s; name one that exists",
                         self->host_dir, strerror(errno));
    return !*self->input || (table->input = weft_read_file(instance, "input", &table->input_size));
}

static bool init_host(program *self, weft_instance *instance)
{
    static const weft_behaviour host = {0};
    return open_inputs(self, instance) && (self->files.process = weft_process_add(instance, NULL, &host, self));
}

static bool init_linux(program *self, weft_instance *instance)
{
    weft_ignore(instance, "semihosting", "on a Linux program");
    if (!open_inputs(self, instance))
        return false;
    const os_setup setup = {.instance = instance,
                            .settings = &self->settings,
                            .counts = &self->counts,
                            .file = &self->file,
                            .name = self->elf,
                            .args = self->args,
                            .folder = self->files.folder,
                            .folder_name = self->host_dir,
                            .input = self->files.input,
                            .input_size = self->files.input_size,
                            .bus = self->bus,
                            .ending = &self->ending};
    return os_create(&self->kernel, &setup) &&
           (self->cores = weft_program_create(instance, os_image(self->kernel), admit, self));
}

/* Its arguments are one line, however they were given. */
static bool init_bare(program *self, weft_instance *instance)
{
    if (self->file.image.segment_count)
        weft_ignore(instance, "env sysroot pages call_cycles time_slice memory_size stack_size",
                    "unless the program is for Linux");
    if (*self->elf && !self->file.image.boots && (!self->boot.device_tree || self->file.image.has_runtime))
        weft_ignore(instance, "memory_base", "unless the program is for Linux, or gets a device tree");
    if (self->file.image.has_runtime || self->file.image.boots)
        weft_ignore(instance, "device_tree",
                    "on a kernel, which always gets one, or a program of weft-cc, which never does");
    if (self->file.image.boots && *self->args)
        return weft_fail(instance, "args", "a kernel takes its arguments from --append TEXT");
    char *line = weft_alloc(instance, strlen(self->args) + 1, 1);
    if (!line)
        return false;
    for (size_t i = 0; self->args[i]; i++)
        line[i] = (char)(self->args[i] != '\n' ? self->args[i] : self->args[i + 1] ? ' ' : 0);
    self->facts = (call_facts){.instance = instance,
                               .image = &self->file.image,
                               .command_line = line,
                               .fromhost = self->file.fromhost,
                               .latency = self->latency};
    self->cores = weft_program_create(instance, &self->file.image, admit, self);
    return self->cores && (!self->semihosting || init_host(self, instance));
}

static bool refuse_to_start(void *instance)
{
    return weft_fail(instance, "elf", "there is no program to run; name a RISC-V executable with --elf FILE");
}

static bool read_program(program *self, weft_instance *instance)
{
    /* A platform can be checked without a program. */
    static const weft_behaviour absent = {.start = refuse_to_start};
    if (!boot_read(&self->boot, instance, self->elf, self->settings.memory_base, &self->file))
        return false;
    if (self->file.image.boots)
        return true;
    if (!*self->elf) {
        self->file.image = (weft_image){.xlen = 64, .tohost = WEFT_NO_ADDRESS};
        return weft_process_add(instance, "loader", &absent, instance) != NULL;
    }
    size_t size;
    const void *bytes = weft_read_file(instance, "elf", &size);
    if (!bytes)
        return false;
    const char *problem = image_read(&self->file, bytes, size);
    return !problem || weft_fail(instance, "elf", "\"%s\" %s", self->elf, problem);
}

static void visit_bare(program *self, weft_state *state)
{
    uint64_t memory_end = self->facts.memory_end;
    weft_state_numbers(state, "memory_end", &memory_end, sizeof memory_end, 1, 0);
    if (memory_end > self->facts.memory_end)
        weft_state_refuse(state, "its program has been told of memory up to 0x%" PRIx64 "; give it as much",
                          memory_end);
    for (caller *core = self->callers; core; core = core->next) {
        weft_state_section(state, "caller[%" PRIu64 "]", core->call.ending.number);
        WEFT_STATE(state, core, call.error);
        WEFT_STATE(state, core, call.reads_past_end);
        WEFT_STATE(state, core, htif.lower);
        WEFT_STATE(state, core, htif.upper);
        WEFT_STATE(state, core, htif.lower_expires);
    }
    if (self->semihosting)
        files_visit(&self->files, state);
}

/* They are in its memory by now. */
static void visit_arguments(const program *self, weft_state *state)
{
    const size_t length = strlen(self->args);
    size_t size = length;
    char *stored = weft_state_bytes(state, "args", &size);
    if (stored && !weft_state_restores(state))
        memcpy(stored, self->args, size);
    else if (length && (!stored || size != length || memcmp(stored, self->args, size) != 0))
        weft_warn(self->ending.instance, "the checkpoint was made with other arguments, which it has most likely read");
}

static void visit(void *context, weft_state *state)
{
    program *self = context;
    uint64_t harts = self->harts;
    weft_state_section(state, "program");
    for (const char *const *key = (const char *const[]){"bios", "kernel", "initrd", NULL}; *key; key++)
        weft_state_same_file(state, *key);
    if (!*self->boot.kernel)
        weft_state_same_file(state, "elf");
    weft_state_numbers(state, "harts", &harts, sizeof harts, 1, 0);
    if (harts != self->harts)
        weft_state_refuse(state, "it was made for %" PRIu64 " hart%s, and this platform runs the program on %" PRIu64,
                          harts, harts == 1 ? "" : "s", self->harts);
    visit_arguments(self, state);
    ending_visit(&self->ending, state);
    if (self->kernel)
        os_visit(self->kernel, state);
    else
        visit_bare(self, state);
}

static bool is_busy(const void *context)
{
    const program *self = context;
    return self->kernel && os_is_busy(self->kernel);
}

static bool init(void *state, weft_instance *instance)
{
    program *self = state;
    self->bus = weft_initiator_create(instance, &(weft_initiator_setup){0});
    return self->bus && read_program(self, instance) &&
           (self->file.for_linux ? init_linux : init_bare)(self, instance) &&
           ending_init(&self->ending, instance, self->latency) &&
           weft_state_declare(instance, &(weft_state_setup){self, visit, self->kernel ? os_process(self->kernel) : NULL,
                                                            .is_busy = is_busy});
}

static bool load(void *state, weft_instance *instance)
{
    program *self = state;
    if (self->kernel)
        return os_load(self->kernel) && ending_load(&self->ending, self->harts);
    const char *name = *self->boot.kernel ? self->boot.kernel : *self->elf ? self->elf : self->boot.bios;
    loader job = {.instance = instance, .bus = self->bus, .name = name, .file = &self->file, .harts = self->harts};
    if (!boot_check_room(&self->boot, &job) || (self->file.image.segment_count && !loader_load(&job)) ||
        !boot_load(&self->boot, &job))
        return false;
    self->facts.free_start = job.free_start;
    self->facts.memory_end = job.memory_end;
    return ending_load(&self->ending, self->harts);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    ending_conclude(&((program *)state)->ending, end);
}

static void destroy(void *state)
{
    program *self = state;
    os_destroy(self->kernel);
    image_free(&self->file);
    boot_free(&self->boot);
    files_close_all(&self->files);
    if (self->files.instance && self->files.folder >= 0)
        close(self->files.folder);
}

#define ENDING(kind, field, ...)                                                                                       \
    {                                                                                                                  \
        .name = #field, .type = WEFT_STATISTIC_##kind, .offset = offsetof(program, ending.field), .help = __VA_ARGS__  \
    }

#define SETTING(kind, field, default_text, ...)                                                                        \
    {                                                                                                                  \
        .name = #field, .type = WEFT_PARAM_##kind, .offset = offsetof(program, settings.field),                        \
        .fallback = (default_text), .help = "Linux: " __VA_ARGS__                                                      \
    }
#define BOOT(kind, field, default_text, help_text)                                                                     \
    {                                                                                                                  \
        .name = #field, .type = WEFT_PARAM_##kind, .offset = offsetof(program, boot.field),                            \
        .fallback = (default_text), .help = (help_text)                                                                \
    }
#define COUNT(kind, field, text)                                                                                       \
    {                                                                                                                  \
        .name = #field, .type = WEFT_STATISTIC_##kind, .offset = offsetof(program, counts.field),                      \
        .help = "Linux: " text                                                                                         \
    }

static const weft_component component = {
    .name = "program",
    .help = "Loads a RISC-V executable or a kernel, and serves the semihosting or Linux calls of the cores that run it",
    .state_size = sizeof(program),
    .params = WEFT_PARAMS(
        WEFT_PARAM(
            FILE, program, elf, "",
            "the executable: an ELF file for RV32 or RV64, or for Linux on RV64; beside a kernel, it only gives names"),
        BOOT(FILE, bios, "", "instead of that, firmware to start in: an ELF file, raw code, `default` or `none`"),
        BOOT(FILE, kernel, "", "a kernel for the firmware to start: Linux's Image, an ELF file or raw code"),
        BOOT(FILE, initrd, "", "its initial RAM disk"), BOOT(TEXT, append, "", "its command line"),
        BOOT(FILE, default_bios, "/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.elf",
             "the firmware for a kernel, unless `bios` is given"),
        BOOT(FLAG, device_tree, "off", "a bare-metal program gets one in a1, as firmware does"),
        WEFT_PARAM(TEXT, program, args, "", "the guest's arguments, separated by spaces, or one a line"),
        WEFT_PARAM(FILE, program, input, "", "a file that the guest reads as its standard input"),
        WEFT_PARAM(FILE, program, host_dir, "", "the one folder whose files the guest may read and write"),
        WEFT_PARAM(FLAG, program, semihosting, "on", "serve host calls; if off, `ebreak` always traps"),
        {.name = "on_exit",
         .type = WEFT_PARAM_CHOICE,
         .offset = offsetof(program, ending.on_exit),
         .fallback = "stop",
         .help = "its exit ends the run, or waits for those of all programs that also wait",
         .choices = "stop|wait"},
        WEFT_PARAM(TIME, program, latency, "10us", "delay of a file request to the host, and again of its answer",
                   .least = 1, .most = UINT64_C(1000000000000)),
        SETTING(TEXT, env, "", "its variables as NAME=VALUE, separated like the arguments"),
        SETTING(FILE, sysroot, "",
                "the folder that it sees as its read-only root; if it is dynamic, Debian's by default"),
        SETTING(CHOICE, pages, "first-touch",
                "a page goes to the memory of the core that touches it, or by its address",
                .choices = "first-touch|interleave"),
        SETTING(CYCLES, call_cycles, "400", "cost of a system call, of a page's first touch and of a preemption",
                .least = 8, .most = 1000000),
        SETTING(TIME, time_slice, "1ms", "how long a thread keeps a core that another waits for", .least = 1,
                .most = UINT64_C(1000000000000)),
        SETTING(ADDRESS, memory_base, "0x80000000",
                "the RAM for its pages, which programs with one base divide equally; or that of a device tree",
                .most = UINT64_C(1) << 47),
        SETTING(BYTES, memory_size, "0", "how much of that RAM; 0 for all"),
        SETTING(BYTES, stack_size, "8MiB", "of the first thread's stack, and the default of the others'",
                .least = 64 << 10, .most = UINT64_C(2) << 30)),
    .ports = WEFT_PORTS(WEFT_INITIATOR(program, bus, "reaches the memory to load"),
                        WEFT_PROGRAM(program, cores, "the cores that run it")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, program, file_requests, "file requests served"),
                                  COUNT(COUNTER, system_calls, "system calls made"),
                                  COUNT(COUNTER, page_faults, "pages touched for the first time"),
                                  COUNT(COUNTER, translation_misses, "times that a core asked for a translation"),
                                  COUNT(MAXIMUM, threads, "threads started"),
                                  COUNT(COUNTER, preemptions, "times that a running thread lost its core"),
                                  COUNT(MAXIMUM, peak_memory, "the most bytes that its pages took"),
                                  ENDING(INTEGER, exit_ps, "when it exited by a host call; 0 if it did not"),
                                  ENDING(INTEGER, exit_code, "and with which code"),
                                  ENDING(SERIES, exits, "each hart's exit", .hidden = true)),
    .init = init,
    .load = load,
    .conclude = conclude,
    .destroy = destroy,
};

const weft_component *const program_components[] = {&component, NULL};
