/* Noxim's configurations and traffic tables. Its links shake hands, so a flit takes two cycles on each, and a head
 * passes a router in those two. */
#include "engine/model/quantity.h"
#include "platforms/import/draft.h"

#include <inttypes.h>
#include <string.h>

enum { TABLE_COLUMNS = 7, FLOW_LIMIT = 50000, SIDE_LIMIT = 1024 };

#define CYCLE_LIMIT UINT64_C(1000000000000)

static const fixed_setting fixed[] = {
    {"topology", "MESH", "MESH", NULL},
    {"use_winoc", "false", "false", NULL},
    {"max_volume_to_be_drained", "0", "0", "the run ends after simulation_time, so it measures a longer window"},
    {0},
};

/* A line of a table: src dst [pir [por [t_on [t_off [t_period]]]]]. A value that is left out is -1. */
typedef struct table_row {
    double values[TABLE_COLUMNS];
    int count; /* -1 if the line is not such a row */
} table_row;

static table_row read_row(const char *line)
{
    table_row row = {{-1, -1, -1, -1, -1, -1, -1}, 0};
    for (size_t length; (length = strcspn(line += strspn(line, " \t"), " \t\n%\x1a")); line += length) {
        char word[64];
        snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : 0), line);
        if (row.count == TABLE_COLUMNS || quantity_real(word, &row.values[row.count++]))
            return (table_row){.count = -1};
    }
    return row;
}

static const char *next_line(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

bool noxim_recognise_table(const char *text)
{
    while (*text && read_row(text).count == 0)
        text = next_line(text);
    return read_row(text).count >= 2;
}

static bool is_whole(double value, double limit)
{
    return value >= 0 && value < limit && value == (double)(uint64_t)value;
}

static const char *flaw_of(const table_row *row, uint64_t nodes)
{
    const double *values = row->values;
    if (row->count < 2)
        return "is not `src dst [pir [por [t_on [t_off [t_period]]]]]`; a comment starts with %";
    if (!is_whole(values[0], (double)nodes) || !is_whole(values[1], (double)nodes))
        return "names a node that the mesh does not have; they are numbered from 0";
    if (values[2] > 1 || values[3] > 1)
        return "has a rate above 1; pir and por are packets a cycle";
    for (int i = 4; i < TABLE_COLUMNS; i++)
        if (values[i] >= 0 && !is_whole(values[i], (double)CYCLE_LIMIT))
            return "has a time that is not a whole number of cycles below 1e12";
    if ((values[5] >= 0 && values[5] <= (values[4] > 0 ? values[4] : 0) + 1) ||
        (values[6] > 0 && (values[6] <= values[5] || values[6] <= values[4] + 1)))
        return "is never on, or overruns its period; it needs t_on + 1 < t_off < t_period";
    return NULL;
}

/* A flow is on strictly between t_on and t_off. */
static void write_flow(draft *self, const double *values, double usual_rate, double flits)
{
    /* One that is only ever drawn after a packet still needs a rate for its burst to multiply. */
    const double given = values[2] >= 0 ? values[2] : usual_rate, rate = given == 0 && values[3] > 0 ? 1e-15 : given;
    fprintf(self->keys, "      - {from: %.0f, to: %.0f, load: %.12g", values[0], values[1], rate * flits);
    if (values[3] >= 0 && values[3] != rate && rate > 0)
        fprintf(self->keys, ", burst: %.12g", values[3] / rate);
    if (values[4] >= 0)
        fprintf(self->keys, ", start: %.0f", values[4] + 1);
    if (values[5] >= 0)
        fprintf(self->keys, ", stop: %.0f", values[5]);
    if (values[6] > 0)
        fprintf(self->keys, ", period: %.0f", values[6]);
    fputs("}\n", self->keys);
}

static void import_flows(draft *self, const char *file, const char *text, uint64_t nodes, double rate, double flits)
{
    fputs("    flows:\n", self->keys);
    weft_place place = {file, 1, 0};
    for (uint32_t flows = 0; *text && !self->failed; text = next_line(text), place.line++) {
        const table_row row = read_row(text);
        if (!row.count)
            continue;
        const char *flaw =
            ++flows > FLOW_LIMIT ? "is past the limit of 50,000 flows; give more as a flow_file" : flaw_of(&row, nodes);
        if (flaw)
            draft_fail(self, &place, "this line %s", flaw);
        else
            write_flow(self, row.values, rate, flits);
    }
}

/* A line is `src dst`, and one that starts with -1 ends a cycle. */
static void import_packets(draft *self, uint64_t nodes, uint64_t least, uint64_t most)
{
    weft_place place = {.line = 1};
    const char *text = draft_read(self, "traffic_hardcoded_filename", &place.file);
    weft_random sizes = {0};
    fputs("    packets:\n", self->keys);
    for (uint32_t cycle = 0, count = 0; text && *text && !self->failed; text = next_line(text), place.line++) {
        const table_row row = *text == '#' ? (table_row){0} : read_row(text);
        if (row.count > 0 && row.values[0] == -1)
            cycle++;
        else if (row.count &&
                 (row.count < 2 || !is_whole(row.values[0], (double)nodes) || !is_whole(row.values[1], (double)nodes)))
            draft_fail(self, &place, "this line is neither `src dst`, with nodes of the mesh, nor -1");
        else if (row.count && ++count > FLOW_LIMIT)
            draft_fail(self, &place, "this line is past the limit of 50,000 packets; give more as a trace");
        else if (row.count)
            fprintf(self->keys, "      - [%u, %.0f, %.0f, %" PRIu64 "]\n", cycle, row.values[0], row.values[1],
                    least + weft_random_below(&sizes, (uint32_t)(most - least + 1)));
    }
}

/* Noxim takes these only as `-hs NODE SHARE` on its command line. Here they are "NODE SHARE NODE SHARE". */
static void import_hotspots(draft *self)
{
    const char *text = draft_text(self, "hotspots", "");
    double total = 0;
    fputs("    hotspots:\n", self->keys);
    do {
        char words[2][64];
        for (int i = 0; i < 2; i++) {
            const size_t length = strcspn(text += strspn(text, " :"), " :");
            snprintf(words[i], sizeof *words, "%.*s", (int)weft_min(length, sizeof *words), text);
            text += length;
        }
        const double share = draft_real_in(self, "hotspots", words[1], 1 + 1e-9 - total);
        fprintf(self->keys, "      - [%" PRIu64 ", %.12g]\n", draft_count_in(self, "hotspots", words[0], 0, INT32_MAX),
                share);
        total += share;
    } while (text[strspn(text, " ")] && !self->failed);
    draft_key(self, "hotspot_share", "%.9g", total < 1 ? total : 1);
}

/* After a packet the chance of the next is `again`. So a source is on for a packet a cycle, until that chance fails. */
static void import_pattern(draft *self, const char *pattern, double rate, double flits)
{
    const double again = draft_place(self, "probability_of_retransmission")
                             ? draft_real(self, "probability_of_retransmission", NULL, 1)
                             : rate;
    const bool bursts = again != rate && rate > 0 && again < 1;
    const bool hot = strcmp(pattern, "uniform") == 0 && draft_place(self, "hotspots");
    draft_param(self, "traffic", "%s", hot ? "hotspot" : pattern);
    if (hot)
        import_hotspots(self);
    draft_param(self, "load", "%.12g", rate > 0 ? rate / (1 - again + rate) * flits : 0);
    if (bursts)
        fprintf(self->params, "  burst_on: %.12g\n  burst_off: %.12g\n", 1 / (1 - again), 1 / rate);
    if (bursts)
        fputs("    burst_on: ${burst_on}\n    burst_off: ${burst_off}\n", self->keys);
    draft_key(self, "self_traffic", "%s", strcmp(pattern, "uniform") == 0 ? "off" : "on");
}

/* `table` is the text of a table that came without a configuration, or NULL. */
static void import_traffic(draft *self, uint64_t nodes, const char *table)
{
    static const translation patterns[] = {
        {"TRAFFIC_RANDOM", "uniform"},
        {"TRAFFIC_TRANSPOSE1", "antitranspose"},
        {"TRAFFIC_TRANSPOSE2", "transpose"},
        {"TRAFFIC_BIT_REVERSAL", "bitrev"},
        {"TRAFFIC_SHUFFLE", "shuffle"},
        {"TRAFFIC_BUTTERFLY", "butterfly"},
        {"TRAFFIC_TABLE_BASED", "table"},
        {"TRAFFIC_HARDCODED", "trace"},
        {0},
    };
    const char *pattern = table ? "table" : draft_choice(self, "traffic_distribution", "TRAFFIC_RANDOM", patterns);
    const uint64_t least = draft_count(self, "min_packet_size", "8", 1, UINT16_MAX);
    const uint64_t most = draft_count(self, "max_packet_size", "8", least, UINT16_MAX);
    const double rate = draft_real(self, "packet_injection_rate", "0.01", 1);
    const double flits = (double)(least + most) / 2;
    if (strcmp(pattern, "trace") == 0) {
        draft_key(self, "traffic", "trace");
        import_packets(self, nodes, least, most);
        draft_note(self,
                   "every packet of the trace is sent and measured, whatever simulation_time and the warm-up say");
        return;
    }
    draft_param(self, "packet_flits", "%" PRIu64, least);
    if (most > least)
        draft_param(self, "packet_flits_max", "%" PRIu64, most);
    /* Nothing is sent during the reset, but the times in a table count it. */
    const bool tabled = strcmp(pattern, "table") == 0;
    const uint64_t length = draft_count(self, "simulation_time", "10000", 1, CYCLE_LIMIT);
    const uint64_t warmup = draft_count(self, "stats_warm_up_time", "1000", 0, length - 1);
    const uint64_t reset = draft_count(self, "reset_time", "1000", 0, CYCLE_LIMIT);
    draft_param(self, "warmup", "%" PRIu64, warmup + (tabled ? reset : 0));
    draft_param(self, "measure", "%" PRIu64, length - warmup);
    if (!tabled) {
        import_pattern(self, pattern, rate, flits);
        return;
    }
    fputs("    traffic: table\n    shared_draws: on\n", self->keys);
    const char *path = self->file, *text = table ? table : draft_read(self, "traffic_table_filename", &path);
    if (text)
        import_flows(self, path, text, nodes, rate, flits);
}

static void import_selection(draft *self)
{
    static const translation strategies[] = {
        {"RANDOM", "random"}, {"BUFFER_LEVEL", "credits"}, {"NOP", "credits"}, {0}};
    const char *selection = draft_choice(self, "selection_strategy", "RANDOM", strategies);
    draft_key(self, "selection", "%s", selection);
    if (strcmp(selection, "credits") == 0)
        draft_note(self,
                   "selection_strategy = %s has no equivalent: a head takes the port with more credits, and keeps to "
                   "it. That leaves the delay at light loads as it is; do not compare the two near saturation",
                   draft_text(self, "selection_strategy", ""));
}

static void import_settings(draft *self, const char *side, const char *table)
{
    static const translation routings[] = {{"XY", "xy"},
                                           {"WEST_FIRST", "west_first"},
                                           {"NORTH_LAST", "north_last"},
                                           {"NEGATIVE_FIRST", "negative_first"},
                                           {"ODD_EVEN", "odd_even"},
                                           {0}};
    draft_check_fixed(self, fixed);
    const uint64_t width = draft_count(self, "mesh_dim_x", side, 1, SIDE_LIMIT);
    const uint64_t height = draft_count(self, "mesh_dim_y", side, 1, SIDE_LIMIT);
    const char *routing = draft_choice(self, "routing_algorithm", "XY", routings);
    if (strcmp(routing, "xy") != 0)
        import_selection(self);
    fprintf(self->params, "  clock: %" PRIu64 "ps\n", draft_count(self, "clock_period_ps", "1000", 1, INT32_MAX));
    draft_param(self, "width", "%" PRIu64, width);
    draft_param(self, "height", "%" PRIu64, height);
    draft_param(self, "routing", "%s", routing);
    draft_param(self, "vcs", "%" PRIu64, draft_count(self, "n_virtual_channels", "1", 1, 64));
    draft_param(self, "vc_buffer", "%" PRIu64, draft_count(self, "buffer_depth", "4", 1, UINT16_MAX));
    draft_key(self, "flit_bits", "%" PRIu64, draft_count(self, "flit_size", "32", 1, 4096));
    fputs("    phits: 2\n    vc_delay: 0\n    crossbar_delay: 0\n    link_delay: 0\n    terminal_delay: 0\n"
          "    credit_delay: 0\n    switch_allocator: rotating\n    keep_vc: on\n",
          self->keys);
    import_traffic(self, width * height, table);
    draft_note(self, "Noxim's delay is head_latency_mean less 2 cycles; latency_mean ends at a packet's tail");
    draft_account_for_rest(self);
}

static bool is_theirs(draft *self, const char *key, const char *value)
{
    (void)value;
    return draft_place(self, key) || strcmp(key, "hotspots") == 0;
}

void noxim_import(draft *self, const node *root)
{
    for (const node_entry *entry = root->entries; entry < root->entries + root->count; entry++) {
        const node *value = entry->value;
        if (!draft_add(self, entry->key->text, value->kind == NODE_SCALAR ? value->text : node_kind_name(value),
                       value->place))
            return;
    }
    if (draft_override(self, is_theirs))
        import_settings(self, NULL, NULL);
}

void noxim_import_table(draft *self, const char *text)
{
    uint32_t side = 2;
    for (const char *line = text; *line; line = next_line(line)) {
        const table_row row = read_row(line);
        while (side < SIDE_LIMIT && (row.values[0] >= side * side || row.values[1] >= side * side))
            side++;
    }
    char side_text[16];
    snprintf(side_text, sizeof side_text, "%u", side);
    draft_note(self,
               "a table does not say how large its mesh is: this takes %ux%u, with the settings of Noxim's default "
               "configuration; set width and height, or import the configuration",
               side, side);
    import_settings(self, side_text, text);
}
