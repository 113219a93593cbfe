/* The `program` component: loads an executable, and is the host that its cores call. */
#include "components/program/htif.h"
#include "components/program/image.h"
#include "components/program/semihosting/call.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct program program;

typedef struct caller {
    semihost_call call;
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
    call_facts facts;
    files files;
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
    self->harts++;
    htif_admit(guest);
    if (!self->semihosting)
        return true;

    caller *core = weft_alloc(self->files.instance, 1, sizeof *core);
    if (!core)
        return false;
    weft_process *process = weft_guest_process(guest);
    weft_guest_serve(guest, WEFT_CALL_BY_BREAKPOINT, semihost_begin, semihost_resume, &core->call);
    core->host = self;
    core->call.facts = &self->facts;
    core->call.guest = guest;
    core->call.process = process;
    core->call.to_host = weft_link_add(process, self->files.process, self->latency, serve, core, 0);
    core->to_core = weft_link_add(self->files.process, process, self->latency, deliver, &core->call, 0);
    return core->call.to_host && core->to_core;
}

static bool init_host(program *self, weft_instance *instance)
{
    static const weft_behaviour host = {0};
    files *table = &self->files;
    *table = (files){.instance = instance, .folder = -1, .input = (const uint8_t *)""};
    files_start(table);
    if (*self->host_dir && (table->folder = open(self->host_dir, O_PATH | O_DIRECTORY | O_CLOEXEC)) < 0)
        return weft_fail(instance, "host_dir", "cannot open the folder \"%s\": %s; name one that exists",
                         self->host_dir, strerror(errno));
    if (*self->input && !(table->input = weft_read_file(instance, "input", &table->input_size)))
        return false;
    table->process = weft_process_add(instance, NULL, &host, self);
    return table->process != NULL;
}

static bool refuse_to_start(void *instance)
{
    return weft_fail(instance, "elf", "there is no program to run; name a RISC-V executable with --elf FILE");
}

static bool read_program(program *self, weft_instance *instance)
{
    /* A platform can be checked without a program. */
    static const weft_behaviour absent = {.start = refuse_to_start};
    if (!*self->elf) {
        self->file.image = (weft_image){.xlen = 32, .tohost = WEFT_NO_ADDRESS};
        return weft_process_add(instance, "loader", &absent, instance) != NULL;
    }
    size_t size;
    const void *bytes = weft_read_file(instance, "elf", &size);
    if (!bytes)
        return false;
    const char *problem = image_read(&self->file, bytes, size);
    return !problem || weft_fail(instance, "elf", "\"%s\" %s", self->elf, problem);
}

static bool init(void *state, weft_instance *instance)
{
    program *self = state;
    if (!read_program(self, instance))
        return false;
    self->facts = (call_facts){
        .instance = instance, .image = &self->file.image, .command_line = self->args, .latency = self->latency};
    self->bus = weft_initiator_create(instance, &(weft_initiator_setup){0});
    self->cores = weft_program_create(instance, &self->file.image, admit, self);
    return self->bus && self->cores && (!self->semihosting || init_host(self, instance));
}

/* The first address from `address` on that is not memory, or not writable if that is asked for. */
static uint64_t memory_end(const program *self, uint64_t address, uint64_t enough, bool writable)
{
    const uint32_t asked = WEFT_CACHEABLE | (writable ? WEFT_READ_ONLY : 0);
    weft_region region;
    while (address < enough && weft_region_at(self->bus, address, &region) && (region.traits & asked) == WEFT_CACHEABLE)
        address = region.size > UINT64_MAX - region.base ? UINT64_MAX : region.base + region.size;
    return address;
}

static bool refuse_extent(const program *self, weft_instance *instance, image_extent extent, uint64_t gap)
{
    const uint64_t usual = 0x80000000;
    const char *advice = "link it for the platform's memory, which `weft check` lists";
    if (gap > extent.address)
        advice = "give the platform more memory, or make the program smaller";
    else if (self->file.picolibc && memory_end(self, usual, usual + 1, true) > usual)
        advice = "picolibc links at 0x10000000 and 0x20000000 unless told otherwise, so add "
                 "-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000,--defsym=__ram=0x80200000";
    return weft_fail(instance, "elf",
                     "\"%s\" is linked at 0x%" PRIx64 "-0x%" PRIx64 ", but there is no memory at 0x%" PRIx64 "; %s",
                     self->elf, extent.address, extent.address + extent.size - 1, gap, advice);
}

/* The guest runtime learns the number of harts and the end of memory from two 64-bit words. */
static bool describe_machine(program *self, weft_instance *instance)
{
    if (self->file.machine == WEFT_NO_ADDRESS)
        return true;
    const uint64_t words[] = {htole64(self->harts), htole64(self->facts.memory_end)};
    return image_patch(&self->file, self->file.machine, words, sizeof words) ||
           weft_fail(instance, "elf", "\"%s\" does not load its section .weft_machine; link it with weft-cc",
                     self->elf);
}

static bool load(void *state, weft_instance *instance)
{
    program *self = state;
    const weft_image *image = &self->file.image;
    if (!*self->elf)
        return true;
    for (size_t i = 0; i < self->file.extent_count; i++) {
        const image_extent extent = self->file.extents[i];
        const uint64_t end = extent.address + extent.size, gap = memory_end(self, extent.address, end, false);
        if (gap < end)
            return refuse_extent(self, instance, extent, gap);
        if (end > self->facts.free_start)
            self->facts.free_start = end;
    }
    if (image->entry % 2 != 0 || memory_end(self, image->entry, image->entry + 1, false) == image->entry)
        return weft_fail(instance, "elf",
                         "\"%s\" starts at 0x%" PRIx64 ", where there is no code; check its ENTRY and its _start",
                         self->elf, image->entry);
    /* An RV32 guest must be able to hold the end in a register, and use it as a stack pointer. */
    const uint64_t reach = image->xlen == 32 ? UINT32_MAX - 15 : UINT64_MAX - 15;
    const uint64_t end = memory_end(self, self->facts.free_start, reach, true);
    self->facts.memory_end = end < reach ? end : reach;
    if (!describe_machine(self, instance))
        return false;

    /* Memory starts as zeros, so what a segment has beyond its bytes costs nothing. */
    for (size_t i = 0; i < image->segment_count; i++) {
        const weft_segment *segment = &image->segments[i];
        if (!weft_direct(self->bus, segment->address, (void *)segment->bytes, segment->size, true))
            return weft_fail(instance, "elf",
                             "the memory at 0x%" PRIx64 " cannot be loaded; link \"%s\" for a RAM or a ROM",
                             segment->address, self->elf);
    }
    return true;
}

static void destroy(void *state)
{
    program *self = state;
    image_free(&self->file);
    files_close_all(&self->files);
    if (self->files.instance && self->files.folder >= 0)
        close(self->files.folder);
}

static const weft_component component = {
    .name = "program",
    .help = "Loads a RISC-V executable, and serves the semihosting calls of the cores that run it",
    .state_size = sizeof(program),
    .params = WEFT_PARAMS(
        WEFT_PARAM(FILE, program, elf, "", "the executable: a statically linked RV32 or RV64 ELF file"),
        WEFT_PARAM(TEXT, program, args, "", "the guest's arguments, separated by spaces"),
        WEFT_PARAM(FILE, program, input, "", "a file that the guest reads as its standard input"),
        WEFT_PARAM(FILE, program, host_dir, "", "the one folder whose files the guest may read and write"),
        WEFT_PARAM(FLAG, program, semihosting, "on", "serve host calls; if off, `ebreak` always traps"),
        WEFT_PARAM(TIME, program, latency, "10us", "delay of a file request to the host, and again of its answer",
                   .least = 1, .most = UINT64_C(1000000000000))),
    .ports = WEFT_PORTS(WEFT_INITIATOR(program, bus, "reaches the memory to load"),
                        WEFT_PROGRAM(program, cores, "the cores that run it")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, program, file_requests, "file requests served")),
    .init = init,
    .load = load,
    .destroy = destroy,
};

const weft_component *const program_components[] = {&component, NULL};
