/* BookSim2's configurations: `key = value;` entries, with // comments. The defaults are those of its commit
 * 28f43299. */
#include "engine/model/suggest.h"
#include "platforms/import/draft.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
#define ALLOCATOR "the allocators are separable and input first, with one pass of round-robin arbiters"
#define NO_SPEEDUP "the switch moves one flit a cycle at each port"
#define FREE_VCS "a head takes any VC that no packet owns, in turn"

static const fixed_setting fixed[] = {
    {"router", "iq", "iq", NULL},
    {"c", "1", "1", NULL},
    {"subnets", "1", "1", NULL},
    {"classes", "1", "1", NULL},
    {"use_read_write", "0", "0", NULL},
    {"link_failures", "0", "0", NULL},
    {"injection_process", "bernoulli", "bernoulli", NULL},
    {"buffer_policy", "private", "private", NULL},
    {"buf_size", "-1", "-1", NULL},
    {"vc_allocator", "islip", "separable_input_first", ALLOCATOR},
    {"sw_allocator", "islip", "separable_input_first", ALLOCATOR},
    {"alloc_iters", "1", "1", ALLOCATOR},
    {"arb_type", "round_robin", "round_robin", ALLOCATOR},
    {"priority", "none", "none", "all packets rank alike"},
    {"speculative", "0", "0", "a head bids for the switch after it has a VC"},
    {"noq", "0", "0", FREE_VCS},
    {"wait_for_tail_credit", "0", "0", "a VC is free again once the tail has left the router"},
    {"vc_busy_when_full", "0", "0", FREE_VCS},
    {"vc_prioritize_empty", "0", "0", FREE_VCS},
    {"vc_shuffle_requests", "0", "0", FREE_VCS},
    {"hold_switch_for_packet", "0", "0", "the switch is allocated again for every flit"},
    {"input_speedup", "1", "1", NO_SPEEDUP},
    {"output_speedup", "1", "1", NO_SPEEDUP},
    {"internal_speedup", "1", "1", NO_SPEEDUP},
    {"output_buffer_size", "-1", "-1", "outputs have no buffers"},
    {"include_queuing", "1", "1", "latency_mean includes the source queue, and network_latency_mean does not"},
    {"sim_count", "1", "1", "repeat a run with `weft sweep --seeds`"},
    {"seed", "0", "0", "give --seed"},
    {"sim_power", "0", "0", "give --set power=on"},
    {0},
};

/* Its other keys. Those that are not carried over shape its own output, or matter only with a setting that is
 * refused or named above. */
static const char known[] =
    "topology k n routing_function use_noc_latency num_vcs vc_buf_size routing_delay vc_alloc_delay sw_alloc_delay "
    "st_prepare_delay st_final_delay credit_delay traffic injection_rate injection_rate_uses_flits packet_size "
    "sim_type warmup_periods sample_period max_samples channel_width "
    "channel_file x y xr yr fail_seed in_ports out_ports output_delay spec_check_elig spec_check_cred "
    "spec_mask_by_reqs spec_sw_allocator private_bufs private_buf_size private_buf_start_vc private_buf_end_vc "
    "max_held_slots feedback_aging_scale feedback_offset vc_priority_donation vct class_priority perm_seed "
    "packet_size_rate burst_alpha burst_beta burst_r1 batch_size batch_count max_outstanding_requests write_fraction "
    "read_request_begin_vc read_request_end_vc write_request_begin_vc write_request_end_vc read_reply_begin_vc "
    "read_reply_end_vc write_reply_begin_vc write_reply_end_vc read_request_subnet read_reply_subnet "
    "write_request_subnet write_reply_subnet read_request_size write_request_size read_reply_size write_reply_size "
    "measure_stats pair_stats latency_thres warmup_thres acc_warmup_thres stopping_thres acc_stopping_thres "
    "print_activity print_csv_results deadlock_warn_timeout viewer_trace watch_file watch_flits watch_packets "
    "watch_transactions watch_out stats_out injected_flits_out received_flits_out stored_flits_out sent_flits_out "
    "outstanding_credits_out ejected_flits_out active_packets_out used_credits_out free_credits_out max_credits_out "
    "sent_packets_out power_output_file tech_file channel_sweep network_file";

typedef struct cursor {
    const char *at, *line_start;
    uint32_t line;
} cursor;

static void skip_blanks(cursor *self)
{
    for (;;) {
        while (strncmp(self->at, "\xc2\xa0", 2) == 0) /* the no-break space of web pages */
            self->at += 2;
        if (self->at[0] == '/' && self->at[1] == '/')
            self->at += strcspn(self->at, "\n");
        if (!isspace((unsigned char)*self->at) && *self->at != '\x1a')
            return;
        if (*self->at++ == '\n') {
            self->line++;
            self->line_start = self->at;
        }
    }
}

/* Reads "KEY =", and returns the key's length, or 0. */
static size_t read_key(cursor *self)
{
    const size_t length = strspn(self->at, NAME_LETTERS);
    self->at += length;
    skip_blanks(self);
    if (*self->at != '=')
        return 0;
    self->at++;
    skip_blanks(self);
    return length;
}

bool booksim_recognise(const char *text)
{
    cursor start = {text, text, 1};
    /* It has no # comments, but a file that starts with one should be told so. */
    for (skip_blanks(&start); *start.at == '#'; skip_blanks(&start))
        start.at += strcspn(start.at, "\n");
    return read_key(&start) != 0;
}

static bool read_entry(draft *self, cursor *from)
{
    const weft_place place = {self->file, from->line, (uint32_t)(from->at - from->line_start + 1)};
    const char *key = from->at;
    const size_t key_length = read_key(from);
    if (!key_length)
        return draft_fail(self, &place, "expected an entry such as `k = 8;` here; a comment starts with //");
    const char *value = from->at;
    while (*from->at && *from->at != ';' && !isspace((unsigned char)*from->at) && strncmp(from->at, "//", 2) != 0)
        from->at++;
    size_t length = (size_t)(from->at - value);
    skip_blanks(from);
    if (!length || *from->at != ';')
        return draft_fail(self, &place, "%.*s needs one value without spaces, and a semicolon after it",
                          (int)(key_length < 60 ? key_length : 60), key);
    from->at++;
    /* A list has a value for each class, so one of a single value is that value. */
    const bool single = !memchr(value, ',', length) && !memchr(value, '(', length);
    while (single && length > 2 && *value == '{' && value[length - 1] == '}') {
        value++;
        length -= 2;
    }
    return draft_add(self, arena_copy(&self->memory, key, key_length), arena_copy(&self->memory, value, length), place);
}

static bool check_known(draft *self, const setting *given)
{
    suggestion hint = {.wrong = given->key};
    for (const fixed_setting *each = fixed; each->key; each++) {
        if (strcmp(each->key, given->key) == 0)
            return true;
        suggest_offer(&hint, each->key);
    }
    for (const char *next = known; *next; next += *next == ' ') {
        char word[64];
        next += snprintf(word, sizeof word, "%.*s", (int)strcspn(next, " "), next);
        if (strcmp(word, given->key) == 0)
            return true;
        suggest_offer(&hint, word);
    }
    return draft_fail(self, &given->place, "BookSim2 has no key \"%.60s\"%s", given->key,
                      *hint.nearest ? suggest_text(&hint) : "; correct it, or remove it");
}

static void import_network(draft *self)
{
    static const translation topologies[] = {{"mesh", "mesh"}, {"torus", "torus"}, {0}};
    static const translation routings[] = {{"dim_order", "xy"}, {"dor", "xy"}, {0}};
    const char *topology = draft_choice(self, "topology", "torus", topologies);
    const uint64_t side = draft_count(self, "k", "8", 1, 1024);
    draft_key(self, "topology", "%s", topology);
    draft_param(self, "width", "%" PRIu64, side);
    draft_param(self, "height", "%" PRIu64, draft_count(self, "n", "2", 1, 2) == 2 ? side : 1);
    draft_param(self, "routing", "%s", draft_choice(self, "routing_function", NULL, routings));
    draft_param(self, "vcs", "%" PRIu64, draft_count(self, "num_vcs", "16", 1, 64));
    draft_param(self, "vc_buffer", "%" PRIu64, draft_count(self, "vc_buf_size", "8", 1, UINT16_MAX));
    draft_key(self, "flit_bits", "%" PRIu64, draft_count(self, "channel_width", "128", 1, 4096));
    draft_key(self, "routing_delay", "%" PRIu64, draft_count(self, "routing_delay", "1", 0, 32));
    draft_key(self, "vc_delay", "%" PRIu64, draft_count(self, "vc_alloc_delay", "1", 0, 32));
    draft_key(self, "switch_delay", "%" PRIu64, draft_count(self, "sw_alloc_delay", "1", 1, 32));
    const uint64_t prepare = draft_count(self, "st_prepare_delay", "0", 0, 16);
    draft_key(self, "crossbar_delay", "%" PRIu64, prepare + draft_count(self, "st_final_delay", "1", 0, 16));
    /* It lays a torus out folded, which doubles every link. */
    const bool folded = draft_count(self, "use_noc_latency", "1", 0, 1) && strcmp(topology, "torus") == 0;
    draft_key(self, "link_delay", "%d", folded ? 2 : 1);
    draft_key(self, "credit_delay", "%" PRIu64, draft_count(self, "credit_delay", "0", 0, 32));
}

/* Steps through "3" or "{3,4}". Returns false at its end. */
static bool next_number(const char **text, uint64_t *number)
{
    *text += **text == '{';
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    *number = strtoull(*text, &end, 10);
    *text = end + (*end == ',');
    return true;
}

/* "hotspot({NODE,...},{WEIGHT,...})", where the last weight holds for the nodes after it. */
static void import_hotspots(draft *self, const char *nodes)
{
    const char *end = nodes + strcspn(nodes, *nodes == '{' ? "}" : ",)");
    const char *weights = end + (*end == '}');
    weights += *weights == ',';
    fputs("    hotspots:\n", self->keys);
    const char *at = nodes;
    for (uint64_t spot = 0, weight = 1; at < end && next_number(&at, &spot);) {
        next_number(&weights, &weight);
        fprintf(self->keys, "      - {node: %" PRIu64 ", weight: %" PRIu64 "}\n", spot, weight);
    }
    if (at < end || at == nodes || strspn(weights, "})") != strlen(weights))
        draft_fail(self, draft_place(self, "traffic"),
                   "Weft cannot read these hot spots; write them as hotspot({NODE,NODE},{WEIGHT,WEIGHT})");
}

static void import_traffic(draft *self)
{
    static const translation patterns[] = {
        {"uniform", "uniform"},   {"transpose", "transpose"}, {"bitcomp", "bitcomp"},
        {"bitrev", "bitrev"},     {"shuffle", "shuffle"},     {"tornado", "tornado"},
        {"neighbor", "neighbor"}, {"hotspot", "hotspot"},     {0},
    };
    static const translation kinds[] = {{"latency", ""}, {"throughput", ""}, {0}};
    const char *pattern = draft_text(self, "traffic", "uniform");
    const bool has_hotspots = strncmp(pattern, "hotspot(", 8) == 0;
    draft_param(self, "traffic", "%s", has_hotspots ? "hotspot" : draft_choice(self, "traffic", "uniform", patterns));
    if (has_hotspots)
        import_hotspots(self, pattern + 8);
    else if (strcmp(pattern, "hotspot") == 0)
        draft_note(self, "traffic = hotspot picks its node at random; here it is the one in the middle");
    const uint64_t flits = draft_count(self, "packet_size", "1", 1, UINT16_MAX);
    const bool in_flits = draft_count(self, "injection_rate_uses_flits", "0", 0, 1);
    const double rate = draft_real(self, "injection_rate", "0.1", in_flits ? (double)flits : 1);
    draft_param(self, "packet_flits", "%" PRIu64, flits);
    draft_param(self, "load", "%.12g", in_flits ? rate : rate * (double)flits);
    const uint64_t period = draft_count(self, "sample_period", "1000", 1, INT32_MAX);
    draft_param(self, "warmup", "%" PRIu64, period * draft_count(self, "warmup_periods", "3", 0, 10000));
    draft_param(self, "measure", "%" PRIu64, period * draft_count(self, "max_samples", "10", 1, 10000));
    draft_choice(self, "sim_type", "latency", kinds);
}

void booksim_import(draft *self, const char *text)
{
    cursor from = {text, text, 1};
    for (skip_blanks(&from); *from.at; skip_blanks(&from))
        if (!read_entry(self, &from))
            return;
    for (size_t at = 0; at < self->setting_count; at++)
        if (!check_known(self, &self->settings[at]))
            return;
    fputs("  clock: 1GHz\n", self->params);
    import_network(self);
    import_traffic(self);
    draft_check_fixed(self, fixed);
    draft_account_for_rest(self);
}
