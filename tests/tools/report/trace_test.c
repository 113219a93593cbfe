/* --trace and --vcd. On this bus, `a` writes in cycles 0 to 10. Its read, made in cycle 2, asks for the bus only
 * then, so the write that `b` makes in cycle 5 goes first and ends in 11, and the read ends in 15. */
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *platform(void)
{
    return temp_file("bus.yaml", "format: 1\n"
                                 "clock: 1ns\n"
                                 "components:\n"
                                 "  bus: {type: very-simple-bus}\n"
                                 "  a: {type: bus-script, bus: bus, steps: [[0, write, 16, 10], [2, read, 32, 4]]}\n"
                                 "  group:\n"
                                 "    components:\n"
                                 "      b: {type: bus-script, bus: bus, steps: [[5, write, 0, 1]]}\n"
                                 "  ram: {type: ram, bus: bus, base: 0, size: 64, latency: 0}\n");
}

static const char *output_of(const char *flag, const char *const *words)
{
    const char *all[32] = {"run", flag, temp_path("out")};
    for (size_t at = 0; words[at]; at++)
        all[3 + at] = words[at];
    const command_result run = run_weft(all);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return file_contents(temp_path("out"), NULL);
}

/* The changes of the first variable of that name after `scope`, as "PICOSECONDS=VALUE", separated by spaces. */
static const char *changes_of(const char *dump, const char *scope, const char *name)
{
    const char *line = strstr(dump, text_of("$scope module %s $end", scope)), *changes = "";
    cr_assert(line, "no scope %s", scope);
    char code[8], word[80], other[8];
    while (sscanf(line, "$var %*s %*s %7s %79s", code, word) != 2 || strcmp(word, name) != 0) {
        line = strchr(line, '\n') + 1;
        cr_assert(*line == '$', "no variable %s", name);
    }
    unsigned long long time = 0;
    for (line = strstr(line, "\n#") + 1; *line; line = strchr(line, '\n') + 1) {
        if (*line == '#') {
            cr_assert(strtoull(line + 1, NULL, 10) >= time);
            time = strtoull(line + 1, NULL, 10);
        } else if (sscanf(line + 1, "%79s %7s", word, other) == 2 && strcmp(other, code) == 0) {
            const char *value = *line == 'b' ? text_of("%llu", strtoull(word, NULL, 2)) : word;
            changes = text_of("%s%s%llu=%s", changes, *changes ? " " : "", time, value);
        }
    }
    return changes;
}

/* The slices, as "NAME START-END" in nanoseconds, in the order of the file. No two on a thread may overlap. */
static const char *slices_of(const char *text)
{
    json_t *trace = json_loads(text, 0, NULL), *event = NULL, *ends = json_object();
    cr_assert(trace, "not JSON: %.500s", text);
    const char *slices = "";
    size_t at = 0;
    json_array_foreach (json_at(trace, "traceEvents"), at, event) {
        if (strcmp(json_string_value(json_at(event, "ph")), "X") != 0)
            continue;
        const long start = (long)(real_at(event, "ts") * 1000 + 0.5),
                   end = start + (long)(real_at(event, "dur") * 1000 + 0.5);
        const char *thread = text_of("%lu", (unsigned long)integer_at(event, "tid"));
        cr_assert(json_integer_value(json_object_get(ends, thread)) <= start);
        json_object_set_new(ends, thread, json_integer(end));
        slices = text_of("%s%s %ld-%ld, ", slices, json_string_value(json_at(event, "name")), start, end);
    }
    json_decref(ends);
    json_decref(trace);
    return slices;
}

Test(trace, has_a_slice_for_each_transaction)
{
    const char *trace = output_of("--trace", WORDS(platform()));
    cr_assert_str_eq(slices_of(trace), "write 0-10, write 5-11, read 2-15, ");
    assert_contains(trace, "\"args\":{\"name\":\"group.b\"}");
    assert_contains(trace, "\"index\":1,\"duration_ps\":13000,\"address\":\"0x20\",\"size\":4");
}

Test(trace, a_waveform_shows_a_transaction_from_its_start)
{
    const char *dump = output_of("--vcd", WORDS(platform()));
    cr_assert_str_eq(changes_of(dump, "a", "pending"), "0=0 0=1 2000=2 10000=1 15000=0");
    cr_assert_str_eq(changes_of(dump, "a", "kind"), "0=idle 0=write 2000=read 15000=idle");
    cr_assert_str_eq(changes_of(dump, "a", "address"), "0=16 2000=32");
    cr_assert_str_eq(changes_of(dump, "group", "pending"), "0=0 5000=1 11000=0");
}

Test(trace, is_limited_by_component)
{
    for (const char *const *pattern = WORDS("group", "group.b", "*.b", "gr*p.b.bus"); *pattern; pattern++)
        cr_assert_str_eq(slices_of(output_of("--trace", WORDS(platform(), "--trace-only", *pattern))), "write 5-11, ");
    const command_result run = WEFT("run", platform(), "--vcd", temp_path("out"), "--trace-only", "gro");
    cr_assert_eq(run.status, 2);
    assert_contains(run.err, "--trace-only \"gro\" matches nothing");
}

Test(trace, is_limited_by_time)
{
    cr_assert_str_eq(slices_of(output_of("--trace", WORDS(platform(), "--trace-from", "10ns"))),
                     "write 5-11, read 2-15, ");
    cr_assert_str_eq(slices_of(output_of("--trace", WORDS(platform(), "--trace-to", "2"))), "write 0-10, ");
    const char *dump = output_of("--vcd", WORDS(platform(), "--trace-from", "4ns", "--trace-to", "12ns"));
    cr_assert_str_eq(changes_of(dump, "a", "pending"), "4000=0 4000=1 4000=2 10000=1");
    cr_assert_eq(WEFT("run", platform(), "--vcd", temp_path("out"), "--trace-from", "5", "--trace-to", "5").status, 2);
    cr_assert_eq(WEFT("run", platform(), "--vcd", temp_path("out"), "--trace-from", "soon").status, 2);
}

/* A lone burst of four drives NONSEQ in cycle 2, and SEQ in cycles 3 to 5. */
Test(trace, a_state_from_before_the_window_shows_at_its_start)
{
    const char *const *words = WORDS("ahb", "--set", "model=bfm", "--set", "contention=0", "--set", "transfers=1",
                                     "--set", "min_bytes=16", "--set", "max_bytes=16", "--set", "low.align=16",
                                     "--trace-only", "bus.htrans", "--trace-from", "4cycles");
    cr_assert_str_eq(changes_of(output_of("--vcd", words), "bus", "htrans"), "80000=SEQ 120000=IDLE");
    cr_assert_str_eq(slices_of(output_of("--trace", words)), "SEQ 80-120, IDLE 120-140, ");
}

/* Enough transactions to go through the temporary files. */
Test(trace, is_whole_and_the_same_on_any_number_of_workers)
{
    for (const char *const *flag = WORDS("--trace", "--vcd"); *flag; flag++) {
        const char *one = output_of(*flag, WORDS("ahb", "--set", "transfers=1200", "--workers", "1"));
        cr_assert(strcmp(one, output_of(*flag, WORDS("ahb", "--set", "transfers=1200", "--workers", "2"))) == 0);
    }
    size_t rises = 0;
    for (const char *at = changes_of(file_contents(temp_path("out"), NULL), "low", "address"); *at; at++)
        rises += *at == '=';
    cr_assert_eq(rises, 1200);
}

Test(trace, has_the_states_and_the_interrupts_of_cores)
{
    const char *const *words = WORDS("mpsoc", "--set", "cores=1", "--until", "1ms", "--workers", "1", "--trace-only",
                                     "cpu[0].state", "--trace-only", "cpu[*].interrupts");
    const char *slices = slices_of(output_of("--trace", words));
    assert_contains(slices, "sleep ");
    assert_contains(slices, "interrupt ");
    assert_contains(changes_of(output_of("--vcd", words), "cpu[0]", "cause"), "=7");
    if (run_program(WORDS("sh", "-c", "command -v vcd2fst")).status != 0)
        return;
    cr_assert_eq(run_program(WORDS("vcd2fst", temp_path("out"), temp_path("out.fst"))).status, 0);
    assert_contains(run_program(WORDS("fst2vcd", temp_path("out.fst"))).out, "ssleep ");
}
