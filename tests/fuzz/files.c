/* Text that users write. */
#include "tests/fuzz/fuzz.h"

#include "engine/model/model.h"
#include "engine/model/quantity.h"
#include "platforms/loader/expression.h"

#include <stdio.h>

enum { INSTANCES_BUILT = 64 };

static bool is_small(weft_simulation *simulation)
{
    const weft_instance *instance = weft_root(simulation);
    for (int count = 0; instance && count < INSTANCES_BUILT; count++)
        instance = instance->next;
    return instance == NULL;
}

/* It is never run, so whatever folder it names, no guest writes there. */
void fuzz_platform(const char *data, size_t size)
{
    weft_simulation *simulation = fuzz_simulation();
    const bool ok = weft_platform_load(simulation, fuzz_file("input.yaml", data, size), NULL) &&
                    (!is_small(simulation) || weft_build(simulation));
    fuzz_require(ok == !weft_error(simulation), "a refusal comes with a message, and only a refusal");
    weft_destroy(simulation);
}

void fuzz_expression(const char *data, size_t size)
{
    (void)size;
    uint64_t count = 0;
    double real = 0;
    bool flag = false;
    quantity_count(data, &count);
    quantity_bytes(data, &count);
    quantity_real(data, &real);
    quantity_flag(data, &flag);
    fuzz_require(quantity_time(data, 5000, &count) || count < WEFT_NEVER, "a time is below WEFT_NEVER");
    fuzz_require(quantity_cycles(data, 5000, &count) || count <= WEFT_NEVER / 5000 + 1, "cycles fit in a time");
    fuzz_require(quantity_period(data, &count) || count > 0, "a period is above zero");

    arena memory = {0};
    const binding names[] = {{NULL, "n", value_of_word("7")}, {names, "t", value_of_word("2.5ns")}};
    evaluation context = {.memory = &memory, .names = &names[1]};
    value result;
    char buffer[VALUE_TEXT_SIZE];
    fuzz_require(expression_expand(&context, data, &result) ? value_to_text(&result, buffer) != NULL : *context.problem,
                 "an expression gives a value or a problem");
    arena_release(&memory, (arena){0});
}

/* Gives the input to a small network as the file that `setting` names, and runs it briefly. */
static void run_network(const char *setting, const char *power, const char *data, size_t size)
{
    char assignment[64];
    snprintf(assignment, sizeof assignment, "%s=%s", setting, fuzz_file("input.txt", data, size));
    const char *const settings[] = {"width=2", "height=2", "warmup=0", power, assignment, NULL};
    weft_simulation *simulation = fuzz_simulation();
    fuzz_require(weft_platform_load(simulation, "noc", settings), "the shipped network loads");
    if (weft_build(simulation))
        fuzz_require(weft_run(simulation, &(weft_run_options){.until = 100000, .workers = 1}) == WEFT_FINISHED,
                     "a network that was accepted runs");
    weft_destroy(simulation);
}

/* Only builds it. */
static void give_to_virt(const char *setting, const char *other, const char *data, size_t size)
{
    char assignment[64];
    snprintf(assignment, sizeof assignment, "%s=%s", setting, fuzz_file("input.txt", data, size));
    weft_simulation *simulation = fuzz_simulation();
    const bool ok = weft_platform_load(simulation, "virt", (const char *const[]){assignment, other, NULL}) &&
                    weft_build(simulation);
    fuzz_require(ok == !weft_error(simulation), "a refusal comes with a message, and only a refusal");
    weft_destroy(simulation);
}

/* As a console's script, and as a kernel. */
void fuzz_system(const char *data, size_t size)
{
    give_to_virt("script", NULL, data, size);
    give_to_virt("kernel", "bios=none", data, size);
}

void fuzz_flows(const char *data, size_t size)
{
    run_network("flow_file", "power=off", data, size);
}

void fuzz_trace(const char *data, size_t size)
{
    run_network("trace", "power=off", data, size);
}

void fuzz_technology(const char *data, size_t size)
{
    run_network("power.technology", "power=on", data, size);
}
