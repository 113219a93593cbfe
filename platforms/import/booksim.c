/* BookSim2's configurations: `key = value;` entries, with // comments. */
#include "platforms/import/booksim.h"

#include "engine/model/suggest.h"

#include <ctype.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

static const fixed_setting fixed[] = {
    {"link_failures", "0", "0", NULL},
    {"include_queuing", "1", "1", "latency_mean includes the source queue; compare with network_latency_mean"},
    {"sim_count", "1", "1", "repeat a run with `weft sweep --seeds`"},
    {"seed", "0", "0", "give --seed"},
    {"sim_power", "0", "0", "give --set power=on"},
    {0},
};

/* Its other keys. Those that are not carried over shape its own output, or matter only with a setting that is
 * refused or off. */
static const char known[] =
    "subnets router c classes use_read_write injection_process buffer_policy buf_size vc_allocator sw_allocator "
    "alloc_iters "
    "arb_type priority speculative noq wait_for_tail_credit vc_busy_when_full vc_prioritize_empty vc_shuffle_requests "
    "hold_switch_for_packet input_speedup output_speedup internal_speedup output_buffer_size "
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

/* Offers the other keys to `hint`, unless that is NULL. */
static bool is_known(const char *key, suggestion *hint)
{
    for (const fixed_setting *each = fixed; each->key; each++) {
        if (strcmp(each->key, key) == 0)
            return true;
        if (hint)
            suggest_offer(hint, each->key);
    }
    for (const char *next = known; *next; next += *next == ' ') {
        char word[64];
        next += snprintf(word, sizeof word, "%.*s", (int)strcspn(next, " "), next);
        if (strcmp(word, key) == 0)
            return true;
        if (hint)
            suggest_offer(hint, word);
    }
    return false;
}

/* `traffic` is a param too, which takes the names that both simulators have. */
static bool is_theirs(draft *self, const char *key, const char *value)
{
    (void)self;
    if (strcmp(key, "traffic") == 0)
        return strpbrk(value, "({") || strcmp(value, "randperm") == 0;
    return is_known(key, NULL);
}

static bool check_known(draft *self, const setting *given)
{
    suggestion hint = {.wrong = given->key};
    return is_known(given->key, NULL) || is_known(given->key, &hint) ||
           draft_fail(self, &given->place, "BookSim2 has no key \"%.60s\"%s", given->key,
                      *hint.nearest ? suggest_text(&hint) : "; correct it, or remove it");
}

static const char *copy_of(draft *self, const char *text, size_t length)
{
    const char *copy = arena_copy(&self->memory, text, length);
    if (!copy)
        draft_fail(self, NULL, "out of memory");
    return copy ? copy : "";
}

/* As in BookSim2, only braces nest, and what follows the outer pair still counts where a comma or a brace ends it. */
booksim_list booksim_split(draft *self, const char *key, const char *text)
{
    size_t room = 1, depth = 0;
    for (const char *at = text; *at; at++)
        room += *at == ',' || *at == '}';
    booksim_list list = {room <= BOOKSIM_LIST_LIMIT ? arena_alloc(&self->memory, room, sizeof *list.items) : NULL, 0};
    if (!list.items) {
        draft_fail(self, draft_place(self, key), "%s has more than %d items", key, BOOKSIM_LIST_LIMIT);
    } else if (*text != '{') {
        list.items[0] = text;
        list.count = *text != '\0';
    } else {
        for (const char *start = text + 1, *at = start; *(at += strcspn(at, "{,}")); at++) {
            if (*at == '{' || depth) {
                depth = *at == '{' ? depth + 1 : depth - (*at == '}');
                continue;
            }
            if (at > start)
                list.items[list.count++] = copy_of(self, start, (size_t)(at - start));
            start = at + 1;
        }
    }
    return list;
}

booksim_call booksim_split_call(draft *self, const char *key, const char *text)
{
    const size_t length = strcspn(text, "(");
    const char *inside = text + length + (text[length] == '('), *end = strrchr(inside, ')');
    const char *arguments = copy_of(self, inside, end ? (size_t)(end - inside) : strlen(inside));
    if (*arguments != '{' && strchr(arguments, ','))
        draft_fail(self, draft_place(self, key),
                   "BookSim2 reads only the first of these arguments; put braces around them all, as in name({1,2})");
    return (booksim_call){copy_of(self, text, length), booksim_split(self, key, arguments)};
}

void booksim_import(draft *self, const char *text)
{
    cursor from = {text, text, 1};
    for (skip_blanks(&from); *from.at; skip_blanks(&from))
        if (!read_entry(self, &from))
            return;
    if (!draft_override(self, is_theirs))
        return;
    for (size_t at = 0; at < self->setting_count; at++)
        if (!check_known(self, &self->settings[at]))
            return;
    fputs("  clock: 1GHz\n", self->params);
    const booksim_shape shape = booksim_import_network(self);
    booksim_import_router(self, shape.vcs);
    booksim_import_traffic(self, &shape);
    draft_check_fixed(self, fixed);
    draft_account_for_rest(self);
}
