#include "tests/tools/fixture.h"

const char *scripted_platform(void)
{
    return temp_file("scripted.yaml",
                     "format: 1\n"
                     "help: A few reads\n"
                     "params: {latency: {default: 10, min: 1, help: of the memory}, reads: 3, base: 0x1000}\n"
                     "clock: 1GHz\n"
                     "components:\n"
                     "  xbar: {type: crossbar, request_latency: 5, response_latency: 5}\n"
                     "  ram: {type: ram, bus: xbar, base: '${base}', size: 4KiB, latency: '${latency}'}\n"
                     "  driver:\n"
                     "    type: bus-script\n"
                     "    bus: xbar\n"
                     "    steps: [{count: '${reads}', at: '${100 * index}', command: read, address: '${base}'}]\n");
}

const char *random_platform(void)
{
    return temp_file("random.yaml",
                     "format: 1\n"
                     "params: {transfers: 50, sources: 2}\n"
                     "clock: 1GHz\n"
                     "components:\n"
                     "  xbar: {type: crossbar}\n"
                     "  ram: {type: ram, bus: xbar, base: 0, size: 4KiB}\n"
                     "  hello: {type: bus-script, bus: xbar, steps: [[0, read, 0]]}\n"
                     "  source:\n"
                     "    {type: bus-traffic, count: '${sources}', bus: xbar, base: 0, size: 4KiB, pause: 20,\n"
                     "     transfers: '${transfers}'}\n");
}

command_result run_shell(const char *script)
{
    return run_program(WORDS("bash", "-c", text_of("cd \"$1\" && WEFT=$2 || exit 99\n%s", script), "bash",
                             temp_path(""), build_path("tools/weft")));
}

size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}
