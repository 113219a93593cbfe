/* The AHB against waveforms worked by hand from the protocol in docs/buses.md. A row gives a signal's value in
 * cycles 0, 1, 2 and so on; a dot is any value. The master `a` outranks `b`, and their HMASTER is 1 and 2. */
#include "tests/support/support.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { CYCLES = 32, SIGNAL_LIMIT = 16, PERIOD = 1000 };

typedef struct {
    const char *names[SIGNAL_LIMIT];
    const char *values[SIGNAL_LIMIT][CYCLES];
} waveform;

static bool wants_signals(void *context, const weft_probe_info *probe)
{
    (void)context;
    return strcmp(weft_path(probe->instance), "bus") == 0;
}

static bool keep_sample(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    waveform *wave = context;
    cr_assert(probe->number < SIGNAL_LIMIT);
    wave->names[probe->number] = probe->name;
    for (size_t cycle = sample->time / PERIOD; cycle < CYCLES; cycle++)
        wave->values[probe->number][cycle] =
            probe->labels ? probe->labels[sample->value] : text_of("%" PRIx64, sample->value);
    return true;
}

static void assert_row(const waveform *wave, const char *row)
{
    char word[16];
    int used;
    cr_assert(sscanf(row, "%15s%n", word, &used) == 1);
    size_t signal = 0;
    while (signal < SIGNAL_LIMIT && (!wave->names[signal] || strcmp(wave->names[signal], word) != 0))
        signal++;
    cr_assert(signal < SIGNAL_LIMIT, "no signal %s", word);
    for (size_t cycle = 0; row += used, sscanf(row, "%15s%n", word, &used) == 1; cycle++)
        cr_assert(strcmp(word, ".") == 0 || strcmp(word, wave->values[signal][cycle]) == 0,
                  "%s is %s in cycle %zu, not %s", wave->names[signal], wave->values[signal][cycle], cycle, word);
}

/* `slow` has a latency of 6 cycles. */
static const char *platform(const char *model, const char *slaves, const char *a, const char *b)
{
    return text_of("clock: 1ns\n"
                   "components:\n"
                   "  bus: {type: ahb, model: %s, slaves: [%s]}\n"
                   "  a: {type: bus-script, bus: bus, steps: [%s]}\n"
                   "  b: {type: bus-script, bus: bus, when: %s, steps: [%s]}\n"
                   "  fast: {type: ram, bus: bus, base: 0, size: 0x1000, latency: 0}\n"
                   "  slow: {type: ram, bus: bus, base: 0x1000, size: 0x1000, latency: 6}\n",
                   model, slaves, a, *b ? "on" : "off", b);
}

static const char *console_of(const char *model, const char *slaves, const char *a, const char *b)
{
    return run_simulation(load_yaml(platform(model, slaves, a, b), NULL, NULL), NULL).console;
}

static void assert_waveform(const char *slaves, const char *a, const char *b, const char *console,
                            const char *const *rows)
{
    waveform wave = {0};
    weft_simulation *simulation = load_yaml(platform("bfm", slaves, a, b), NULL, NULL);
    weft_observe(simulation, &(weft_observer){.context = &wave, .wants = wants_signals, .sample = keep_sample});
    cr_assert_str_eq(run_simulation(simulation, NULL).console, console);
    for (; *rows; rows++)
        assert_row(&wave, *rows);
    cr_assert_str_eq(console_of("rom", slaves, a, b), console);
}

Test(ahb_waveforms, a_word_takes_request_grant_address_and_data)
{
    assert_waveform("", "[0, write, 0x10, 4, 0xcafe], [0, read, 0x10]", "", "a 0-4\na 0-8 0xcafe\n",
                    WORDS("hbusreq 0    1    1      0    0    1    1      0    0",
                          "hgrant  0    1    1      0    0    1    1      0    0",
                          "hmaster 0    0    1      1    0    0    1      1    0",
                          "htrans  IDLE IDLE NONSEQ IDLE IDLE IDLE NONSEQ IDLE IDLE",
                          "haddr   .    .    10     .    .    .    10", "hwrite  .    .    1      .    .    .    0",
                          "hwdata  .    .    .      cafe", "hrdata  .    .    .      .    .    .    .      cafe",
                          "hready  1    1    1      1    1    1    1      1    1"));
}

Test(ahb_waveforms, wait_states_stretch_the_next_address)
{
    assert_waveform("[fast, 1]", "[0, read, 0x10, 16]", "", "a 0-11 0x0\n",
                    WORDS("htrans IDLE IDLE NONSEQ SEQ SEQ SEQ SEQ SEQ SEQ   IDLE IDLE",
                          "haddr  .    .    10     14  14  18  18  1c  1c",
                          "hburst .    .    INCR4  .   .   .   .   .   INCR4",
                          "hready 1    1    1      0   1   0   1   0   1     0    1    1"));
}

Test(ahb_waveforms, a_latency_delays_the_first_beat_only)
{
    assert_waveform("", "[0, read, 0x1000, 8]", "", "a 0-11 0x0\n",
                    WORDS("htrans IDLE IDLE NONSEQ SEQ SEQ SEQ SEQ SEQ SEQ SEQ IDLE",
                          "hready 1    1    1      0   0   0   0   0   0   1   1    1"));
}

Test(ahb_waveforms, bursts_follow_alignment_and_stop_at_1_kb)
{
    assert_waveform("", "[0, write, 0x3f5, 30, 0x44332211]", "", "a 0-13\n",
                    WORDS("htrans . . NONSEQ NONSEQ   NONSEQ SEQ  NONSEQ SEQ SEQ SEQ NONSEQ NONSEQ IDLE",
                          "hburst . . SINGLE SINGLE   INCR   INCR INCR4  .   .   .   SINGLE SINGLE",
                          "haddr  . . 3f5    3f6      3f8    3fc  400    404 408 40c 410    412",
                          "hsize  . . 0      1        2      2    2      2   2   2   1      0",
                          "hwdata . . .      1100     33220000 44"));
}

Test(ahb_waveforms, a_wrapping_burst_starts_at_the_word_wanted_first)
{
    assert_waveform(
        "", "{at: 0, command: read, address: 0x30, bytes: 16, first: 9}", "", "a 0-7 0x0\n",
        WORDS("htrans . . NONSEQ SEQ SEQ SEQ IDLE", "hburst . . WRAP4 WRAP4 WRAP4 WRAP4", "haddr . . 38 3c 30 34"));
}

Test(ahb_waveforms, a_pre_empted_burst_is_rebuilt)
{
    assert_waveform("", "[3, write, 0x40]", "[0, write, 0x100, 32]", "a 3-7\nb 0-13\n",
                    WORDS("hgrant  0 2 2      2   1   1      2    2      2   2   2   2      0",
                          "hmaster 0 0 2      2   2   1      1    2      2   2   2   2      2",
                          "htrans  . . NONSEQ SEQ SEQ NONSEQ IDLE NONSEQ SEQ SEQ SEQ NONSEQ IDLE",
                          "hburst  . . INCR8  .   .   SINGLE .    INCR4  .   .   .   SINGLE",
                          "haddr   . . 100    104 108 40     .    10c    110 114 118 11c"));
}

Test(ahb_waveforms, a_lock_keeps_the_grant_for_one_transfer_more)
{
    assert_waveform("", "[3, write, 0x40]", "[0, write, 0x100, 32, 0, on]", "b 0-11\na 3-13\n",
                    WORDS("hgrant    0 2 2      2   2   2   2   2   2   2   1    1      0",
                          "hmastlock 0 0 1      1   1   1   1   1   1   1   0    0",
                          "htrans    . . NONSEQ SEQ SEQ SEQ SEQ SEQ SEQ SEQ IDLE NONSEQ IDLE"));
}

Test(ahb_waveforms, an_atomic_is_a_locked_read_and_write)
{
    assert_waveform("", "[1, read, 0x40]", "[0, add, 0x40, 4, 5]", "b 0-5 0x0\na 1-7 0x5\n",
                    WORDS("htrans    . . NONSEQ NONSEQ IDLE NONSEQ", "hmaster . . 2 2 2 1", "hwrite . . 0 1 . 0",
                          "hmastlock 0 0 1 1 0 0"));
}

Test(ahb_waveforms, an_error_takes_two_cycles_and_cancels_the_next_address)
{
    assert_waveform("", "[0, read, 0x8000, 16]", "", "a 0-5 error\n",
                    WORDS("htrans IDLE IDLE NONSEQ SEQ   IDLE  IDLE", "hresp  OKAY OKAY OKAY   ERROR ERROR OKAY",
                          "hready 1    1    1      0     1     1"));
}

Test(ahb_waveforms, a_retried_master_keeps_lower_ones_out)
{
    assert_waveform("[slow, 0, retry]", "[0, read, 0x1000]", "[0, write, 0]", "a 0-10 0x0\nb 0-12\n",
                    WORDS("hmaster 0 0 1      1     1     1      1     1     1      1    2",
                          "htrans  . . NONSEQ IDLE  IDLE  NONSEQ IDLE  IDLE  NONSEQ IDLE NONSEQ",
                          "hresp   . . OKAY   RETRY RETRY OKAY   RETRY RETRY OKAY   OKAY OKAY",
                          "hready  1 1 1      0     1     1      0     1     1      1    1"));
}

Test(ahb_waveforms, a_split_frees_the_bus_until_the_slave_is_ready)
{
    assert_waveform("[slow, 0, split]", "[0, read, 0x1000]", "[0, write, 0, 16]", "b 0-10\na 0-13 0x0\n",
                    WORDS("hgrant 0 1 1      2     2     2      2   2   2   0    1    1",
                          "htrans . . NONSEQ IDLE  IDLE  NONSEQ SEQ SEQ SEQ IDLE IDLE NONSEQ IDLE",
                          "hresp  . . OKAY   SPLIT SPLIT OKAY",
                          "hready 1 1 1      0     1     1      1   1   1   1    1    1      1"));
}

Test(ahb_waveforms, a_locked_split_leaves_the_bus_idle)
{
    assert_waveform("[slow, 0, split]", "[1, write, 0]", "[0, read, 0x1000, 4, 0, on]", "b 0-13 0x0\na 1-15\n",
                    WORDS("hmaster 0 0 2      2 2 0 0 0 0 0 0 2      2    1",
                          "htrans  . . NONSEQ . . . . . . . . NONSEQ IDLE NONSEQ"));
}

Test(ahb_waveforms, a_slave_waits_as_long_as_it_may_before_a_split)
{
    assert_waveform("[slow, 0, split, 2]", "[0, read, 0x1000]", "", "a 0-13 0x0\n",
                    WORDS("hresp . . . OKAY OKAY SPLIT SPLIT OKAY", "hready 1 1 1 0 0 0 1 1"));
    assert_waveform("[slow, 0, split, 6]", "[0, read, 0x1000]", "", "a 0-10 0x0\n", WORDS("hresp . . . OKAY"));
}

/* `b` has two bursts, of 16 and 4 beats, and `a` asks for a word during the first. */
Test(ahb_waveforms, coarser_models_give_way_later)
{
    const char *a = "[3, write, 0x40]", *b = "[0, write, 0x100, 80]";
    cr_assert_str_eq(console_of("bfm", "", a, b), "a 3-7\nb 0-25\n");
    cr_assert_str_eq(console_of("atlm", "", a, b), "a 3-20\nb 0-24\n");
    cr_assert_str_eq(console_of("tlm", "", a, b), "b 0-23\na 3-27\n");
}

Test(ahb_waveforms, a_whole_burst_keeps_the_bus_to_its_last_address)
{
    /* b's INCR8 has the address lines in cycles 2 to 9. a asks in cycle 3, and has them in 5, or else in 10. */
    for (const char *const *model = WORDS("bfm", "rom"); *model; model++) {
        static const char a[] = "[3, write, 0x40]", b[] = "[0, write, 0x100, 32]";
        cr_assert_str_eq(console_of(*model, "", a, b), "a 3-7\nb 0-13\n");
        cr_assert_str_eq(console_of(text_of("%s, whole_bursts: on", *model), "", a, b), "b 0-11\na 3-12\n");
    }
}
