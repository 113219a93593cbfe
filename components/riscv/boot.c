#include "components/riscv/boot.h"

#include "components/riscv/isa/extensions.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* What the guest runtime is written for. */
#define RUNTIME_CLINT UINT64_C(0x2000000)
#define USUAL_RAM UINT64_C(0x80000000)
#define RUNTIME_TICK UINT64_C(100000)

/* What the cores of one program know of each other. Each kind of warning is given by the first that has cause. */
typedef enum concern { EXTENSIONS, NUMBERS, SHARING, SOFTWARE_LINE, TIMER_LINE, TICK, CLINT, MODES, CONCERNS } concern;
typedef struct roll {
    bool warned[CONCERNS];
    const weft_instance *harts[];
} roll;

typedef struct review {
    const riscv_wiring *core;
    const weft_image *image;
    uint32_t harts;
    roll *roll;
} review;

/* Refuses what cannot work, and warns of what only some programs survive. */
static bool object(const review *self, concern about, bool fatal, const char *key, const char *text)
{
    weft_instance *instance = self->core->instance;
    if (!fatal && self->roll->warned[about])
        return true;
    self->roll->warned[about] = true;
    /* A value from the command line has no line, and a warning has no place of its own. */
    const weft_place given = weft_place_of(instance, key), place = given.line ? given : weft_place_of(instance, NULL);
    char where[256] = "";
    if (place.line && !(fatal && given.line))
        snprintf(where, sizeof where, " (%s:%" PRIu32 ")", place.file, place.line);
    if (fatal)
        return weft_fail(instance, key, "%s%s", text, where);
    weft_warn(instance, "%s%s", text, where);
    return true;
}

static void check_extensions(const review *self)
{
    char missing[256];
    if (self->roll->warned[EXTENSIONS] || !self->image->architecture)
        return;
    self->roll->warned[EXTENSIONS] = true;
    if (riscv_missing_extensions(self->image->architecture, missing, sizeof missing))
        weft_warn(self->core->instance,
                  "its program was built for extensions that the core lacks, whose instructions are illegal: %s; "
                  "take them out of -march",
                  missing);
}

static bool check_number(const review *self)
{
    const uint64_t hart = self->core->settings->hart;
    char text[512];
    if (hart >= self->harts) {
        snprintf(text, sizeof text,
                 "it is hart %" PRIu64 ", but a program linked by weft-cc needs its cores numbered from 0 to %" PRIu32
                 " with no gap",
                 hart, self->harts - 1);
        return !self->image->has_runtime || object(self, NUMBERS, true, "hart", text);
    }
    const weft_instance *other = self->roll->harts[hart];
    self->roll->harts[hart] = self->core->instance;
    if (!other)
        return true;
    snprintf(text, sizeof text,
             "it is hart %" PRIu64 ", and so is \"%s\", which runs the same program; give each its own `hart`, such as "
             "${index}",
             hart, weft_path(other));
    return object(self, NUMBERS, self->image->has_runtime, "hart", text);
}

static bool check_sharing(const review *self)
{
    const riscv_settings *settings = self->core->settings;
    const weft_image *image = self->image;
    const uint64_t data = image->is_virtual ? USUAL_RAM : image->segments[image->segment_count - 1].address;
    weft_region memory;
    if (self->harts == 1 || self->core->below_cache || !settings->dcache_size ||
        (settings->flush_on_fence && !image->is_virtual) || riscv_is_uncached(settings, data, 1) ||
        !weft_region_at(self->core->bus, data, &memory) || memory.traits & WEFT_COHERENT)
        return true;
    const weft_place place = weft_place_of(memory.instance, NULL);
    char text[512], line[32] = "";
    if (place.line)
        snprintf(line, sizeof line, " (line %" PRIu32 ")", place.line);
    snprintf(text, sizeof text,
             "%" PRIu32 " cores cache \"%s\", which is not coherent, so threads would not see each other's stores; "
             "give it `coherent: on`%s",
             self->harts, weft_path(memory.instance), line);
    return object(self, SHARING, image->has_threads, "bus", text);
}

/* `port` is the output of a clint that the runtime expects at the input `key`. */
static bool check_line(const review *self, concern about, const weft_irq_inputs *input, const char *key,
                       const char *port, bool needed)
{
    const weft_irq_source *source = weft_irq_source_of(input, 0);
    const uint64_t hart = self->core->settings->hart;
    char text[512];
    if (source && source->hart != WEFT_ANY_HART && (source->hart != hart || strcmp(source->port, port) != 0)) {
        snprintf(text, sizeof text,
                 "it is hart %" PRIu64 ", but its %s is the `%s` line that \"%s\" keeps for hart %" PRIu32
                 "; connect its own `%s` line",
                 hart, key, source->port, weft_path(source->instance), source->hart, port);
        return object(self, about, needed, key, text);
    }
    if (source || !self->image->has_runtime || (about == SOFTWARE_LINE && self->harts == 1))
        return true;
    snprintf(text, sizeof text, "its %s is not connected, so %s; connect it to a clint's `%s` line", key,
             about == SOFTWARE_LINE ? "no other hart can wake it for a thread"
                                    : "a thread that sleeps or shares the hart would wait for ever",
             port);
    return object(self, about, needed, key, text);
}

static bool check_clint(const review *self, bool needed)
{
    const weft_irq_source *timer = weft_irq_source_of(self->core->timer, 0);
    weft_region clint;
    if (!weft_region_at(self->core->bus, RUNTIME_CLINT, &clint))
        return object(self, CLINT, needed, "bus",
                      "a program linked by weft-cc needs a clint at 0x2000000 for its threads and its clock, and this "
                      "core reaches none");
    return !timer || !timer->tick || timer->tick == RUNTIME_TICK ||
           object(self, CLINT, false, "timer_irq",
                  "a program linked by weft-cc takes the clint to count at 10MHz, so its clock will be wrong; change "
                  "the clint's `timebase`");
}

/* The `time` CSR shadows the counter behind the timer interrupt, if there is one. */
static void follow_timer(riscv_hart *hart, const review *self)
{
    const weft_irq_source *timer = weft_irq_source_of(self->core->timer, 0);
    if (!timer || !timer->tick)
        return;
    if (hart->timebase != timer->tick && hart->timebase != RUNTIME_TICK)
        object(self, TICK, false, "timebase", "its `timebase` has no effect, since `time` follows the clint's mtime");
    hart->timebase = timer->tick;
    hart->time_offset = &timer->offset;
}

bool riscv_declare(weft_instance *instance, const riscv_settings *settings, const weft_image *image,
                   const weft_irq_inputs *timer)
{
    static const weft_tree_property inputs[] = {{"software_irq", NULL, RISCV_SOFTWARE_INTERRUPT},
                                                {"timer_irq", NULL, RISCV_TIMER_INTERRUPT},
                                                {"external_irq", NULL, RISCV_EXTERNAL_INTERRUPT},
                                                {"supervisor_irq", NULL, RISCV_EXTERNAL_INTERRUPT - 2},
                                                {0}};
#define ISA "imafdc_zicond_zicsr_zifencei_zba_zbb_zbs"
    static const char *const names[2][2] = {{"rv32" ISA, "rv32" ISA "_sstc"}, {"rv64" ISA, "rv64" ISA "_sstc"}};
    const char *paging = image->xlen == 32                ? "riscv,sv32"
                         : settings->paging == RISCV_SV39 ? "riscv,sv39"
                                                          : "riscv,sv48";
    const weft_irq_source *counter = weft_irq_source_of(timer, 0);
    return weft_tree_declare(instance,
                             &(weft_tree_node){.role = WEFT_TREE_HART,
                                               .name = "cpu",
                                               .compatible = "riscv",
                                               .base = settings->hart,
                                               .properties = WEFT_TREE_PROPERTIES(
                                                   {"riscv,isa", names[image->xlen == 64][settings->supervisor], 0},
                                                   {"mmu-type", settings->supervisor ? paging : "riscv,none", 0}),
                                               .inputs = inputs,
                                               .tick = counter && counter->tick ? counter->tick : settings->timebase});
}

void riscv_start(riscv_hart *hart, const weft_image *image)
{
    const bool is_restored = hart->cycle > 0;
    for (size_t i = 0; !is_restored && i < sizeof image->arguments / sizeof *image->arguments; i++)
        hart->registers[RISCV_A1 + i] = riscv_narrow(hart, image->arguments[i]);
}

bool riscv_boot(riscv_hart *hart, const riscv_wiring *wiring)
{
    const weft_image *image = weft_guest_image(wiring->program);
    const uint32_t harts = weft_guest_harts(wiring->program);
    const review self = {wiring, image, harts,
                         weft_shared(wiring->instance, &image->entry, sizeof(roll) + harts * sizeof(weft_instance *))};
    if (!self.roll)
        return false;
    riscv_reset(hart, image->xlen, wiring->settings->hart, image->entry, wiring->settings->timebase);
    *wiring->mmu = (riscv_mmu){.settings = wiring->settings, .instance = wiring->instance};
    hart->mmu = wiring->mmu;
    hart->has_supervisor = wiring->settings->supervisor && !image->is_virtual;
    follow_timer(hart, &self);
    check_extensions(&self);
    const bool wakes = image->has_threads && harts > 1;
    if (image->is_virtual)
        return check_sharing(&self);
    if (image->boots && !hart->has_supervisor)
        object(&self, MODES, false, "supervisor",
               "it has no supervisor mode, which most firmware and kernels need; set `supervisor: on`");
    return check_number(&self) && (!image->boots || check_sharing(&self)) &&
           (!image->has_runtime || (check_sharing(&self) && check_clint(&self, wakes))) &&
           check_line(&self, SOFTWARE_LINE, wiring->software, "software_irq", "software", wakes) &&
           check_line(&self, TIMER_LINE, wiring->timer, "timer_irq", "timer", false);
}
