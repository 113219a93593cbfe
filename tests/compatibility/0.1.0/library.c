/* Builds a platform through the library, without a file, and measures how the latency of a memory grows
 * with the number of initiators that share it.
 *
 *     cc library.c -o library $(pkg-config --cflags --libs weft)
 */
#include <inttypes.h>
#include <stdio.h>
#include <weft/weft.h>

static bool add_initiator(weft_instance *root, unsigned index)
{
    char name[32];
    snprintf(name, sizeof name, "source[%u]", index);
    weft_instance *source = weft_add(root, name, "bus-traffic", NULL, NULL);
    return source && weft_set(source, "base", "0", NULL) && weft_set(source, "size", "64KiB", NULL) &&
           weft_set(source, "max_bytes", "32", NULL) && weft_set(source, "pause", "100", NULL) &&
           weft_set(source, "transfers", "1000", NULL) && weft_connect(source, "bus", "xbar", NULL);
}

static bool build(weft_simulation *simulation, unsigned initiators)
{
    weft_instance *root = weft_root(simulation);
    weft_instance *ram = weft_add(root, "ram", "ram", NULL, NULL);
    bool ok = ram && weft_set(root, "clock", "200MHz", NULL) && weft_add(root, "xbar", "crossbar", NULL, NULL) &&
              weft_set(ram, "base", "0", NULL) && weft_set(ram, "size", "64KiB", NULL) &&
              weft_set(ram, "latency", "10", NULL) && weft_connect(ram, "bus", "xbar", NULL);
    for (unsigned index = 0; ok && index < initiators; index++)
        ok = add_initiator(root, index);
    return ok;
}

static bool measure(weft_simulation *simulation, unsigned initiators)
{
    uint64_t requests = 0;
    uint64_t waited = 0;
    if (!build(simulation, initiators) || weft_run(simulation, NULL) != WEFT_FINISHED ||
        !weft_result_integer(simulation, "xbar", "requests", &requests) ||
        !weft_result_integer(simulation, "xbar", "wait_cycles", &waited))
        return false;
    printf("%2u initiators: %5" PRIu64 " requests, %6.2f cycles of waiting each\n", initiators, requests,
           (double)waited / (double)requests);
    return true;
}

int main(void)
{
    for (unsigned initiators = 1; initiators <= 16; initiators *= 2) {
        weft_simulation *simulation = weft_platform_create();
        const bool ok = simulation && measure(simulation, initiators);
        if (!ok)
            fprintf(stderr, "%s\n", simulation && weft_error(simulation) ? weft_error(simulation) : "failed");
        weft_destroy(simulation);
        if (!ok)
            return 1;
    }
    return 0;
}
