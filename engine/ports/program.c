/* Connects cores to their program, and hands each call to the environment that serves its cause. */
#include <inttypes.h>
#include <stdio.h>
#include <weft/weft.h>

typedef struct environment {
    weft_environment_begin *begin;
    weft_environment_resume *resume;
    void *context;
} environment;

struct weft_guest {
    weft_instance *instance;
    weft_process *process;
    weft_call_answered *answered;
    void *context;
    const weft_image *image;
    const weft_program *program;
    environment environments[WEFT_CALL_CAUSES];
    weft_hart hart;
    weft_page_finder *find_page;
    void *pages;
    weft_call_cause cause; /* of the call under way */
};

struct weft_program {
    const weft_image *image;
    weft_program_admit *admit;
    void *context;
    uint32_t harts;
};

static bool connect_guest(const weft_end *client, const weft_end *server)
{
    weft_guest *guest = *(weft_guest **)client->field;
    weft_program *program = *(weft_program **)server->field;
    if (guest->image)
        return weft_fail(client->instance, client->port->name, "it has a program already; connect only one");
    guest->image = program->image;
    guest->program = program;
    program->harts += guest->process != NULL;
    return !guest->process || program->admit(program->context, guest);
}

const weft_protocol weft_program_protocol = {.name = "program", .connect = connect_guest};

weft_guest *weft_guest_create(weft_instance *instance, weft_process *process, weft_call_answered *answered,
                              void *context)
{
    weft_guest *guest = weft_alloc(instance, 1, sizeof *guest);
    if (guest)
        *guest = (weft_guest){.instance = instance, .process = process, .answered = answered, .context = context};
    return guest;
}

weft_program *weft_program_create(weft_instance *instance, const weft_image *image, weft_program_admit *admit,
                                  void *context)
{
    weft_program *program = weft_alloc(instance, 1, sizeof *program);
    if (program)
        *program = (weft_program){.image = image, .admit = admit, .context = context};
    return program;
}

const weft_image *weft_guest_image(const weft_guest *guest)
{
    return guest->image;
}

uint32_t weft_guest_harts(const weft_guest *guest)
{
    return guest->program ? guest->program->harts : 0;
}

weft_instance *weft_guest_instance(const weft_guest *guest)
{
    return guest->instance;
}

void weft_guest_offer_hart(weft_guest *guest, const weft_hart *hart)
{
    guest->hart = *hart;
}

const weft_hart *weft_guest_hart(const weft_guest *guest)
{
    return guest->hart.summon ? &guest->hart : NULL;
}

void weft_guest_show_pages(weft_guest *guest, weft_page_finder *find, void *context)
{
    guest->find_page = find;
    guest->pages = context;
}

uint64_t weft_guest_find_page(const weft_guest *guest, uint64_t page, uint8_t untouched[WEFT_PAGE])
{
    return guest->find_page ? guest->find_page(guest->pages, page, untouched) : page;
}

weft_process *weft_guest_process(const weft_guest *guest)
{
    return guest->process;
}

void weft_guest_serve(weft_guest *guest, weft_call_cause cause, weft_environment_begin *begin,
                      weft_environment_resume *resume, void *context)
{
    guest->environments[cause] = (environment){begin, resume, context};
}

void weft_guest_answer(const weft_guest *guest, weft_time now)
{
    guest->answered(guest->context, now);
}

weft_call_step weft_call_begin(weft_guest *guest, const weft_call *call, weft_time now)
{
    const environment *serving = &guest->environments[call->cause];
    guest->cause = call->cause;
    return serving->begin ? serving->begin(serving->context, call, now) : (weft_call_step){.action = WEFT_CALL_PASS};
}

weft_call_step weft_call_resume(weft_guest *guest, uint64_t loaded, weft_time now)
{
    const environment *serving = &guest->environments[guest->cause];
    return serving->resume(serving->context, loaded, now);
}

static const weft_symbol *symbol_among(const weft_symbol *symbols, size_t count, uint64_t address)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (symbols[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 && address - symbols[low - 1].address < symbols[low - 1].size ? &symbols[low - 1] : NULL;
}

const weft_symbol *weft_image_symbol(const weft_image *image, uint64_t address)
{
    return symbol_among(image->symbols, image->symbol_count, address);
}

const weft_symbol *weft_image_object(const weft_image *image, uint64_t address)
{
    return symbol_among(image->objects, image->object_count, address);
}

void weft_image_describe(const weft_image *image, uint64_t address, char *text, size_t size)
{
    const weft_symbol *symbol = weft_image_symbol(image, address);
    if (!symbol)
        snprintf(text, size, "0x%" PRIx64, address);
    else if (address == symbol->address)
        snprintf(text, size, "0x%" PRIx64 " (%s)", address, symbol->name);
    else
        snprintf(text, size, "0x%" PRIx64 " (%s+0x%" PRIx64 ")", address, symbol->name, address - symbol->address);
}
