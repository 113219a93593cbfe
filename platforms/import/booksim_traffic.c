/* BookSim2's traffic. Most of its keys are lists, with an item for each class. */
#include "platforms/import/booksim.h"

#include <inttypes.h>
#include <string.h>

enum { CLASS_LIMIT = 8, KIND_LIMIT = 127 };

typedef struct kind {
    uint64_t flits, reply_flits, vcs[4]; /* the first and the last, then those of the reply */
    uint64_t subnets[2];                 /* its own, and that of the reply */
    double weight;
} kind;

typedef struct class_load {
    uint64_t number; /* Weft's */
    const char *pattern;
    double load, burst_on, burst_off;
    kind kinds[KIND_LIMIT];
    size_t kind_count;
} class_load;

typedef struct reading {
    draft *draft;
    const booksim_shape *shape;
    size_t classes, class;
    bool batch;
    const char *spots, *permutation; /* the patterns that have been given these, of which a network has one each */
} reading;

static const char *of_class(const reading *self, const char *key, const char *fallback)
{
    const booksim_list list = booksim_split(self->draft, key, draft_text(self->draft, key, fallback));
    if (list.count > self->classes && self->class == 0)
        draft_note(self->draft, "%s has an item for each class, so BookSim2 reads only the first %zu of its %zu", key,
                   self->classes, list.count);
    return booksim_item(list, self->class);
}

static uint64_t count_of_class(const reading *self, const char *key, const char *fallback, uint64_t least,
                               uint64_t most)
{
    return draft_count_in(self->draft, key, of_class(self, key, fallback), least, most);
}

static bool is_first_of(const reading *self, const char **kept, const char *text)
{
    if (*kept && strcmp(*kept, text) != 0)
        draft_fail(self->draft, draft_place(self->draft, "traffic"),
                   "the classes have different hot spots or permutations, and Weft keeps one of each; make them alike");
    const bool first = !*kept;
    *kept = text;
    return first;
}

static void write_hotspots(draft *self, booksim_call call, const char *text)
{
    const booksim_list nodes = booksim_split(self, "traffic", booksim_item(call.arguments, 0));
    const booksim_list weights =
        booksim_split(self, "traffic", call.arguments.count > 1 ? call.arguments.items[1] : "1");
    if (!nodes.count || *nodes.items[0] == '-') {
        draft_note(self, "BookSim2 draws this hot spot at random, and here it is the node in the middle, which has the "
                         "least latency: a corner's paths are half as long again");
        return;
    }
    if (nodes.count == 1 && strchr(text, ','))
        draft_note(self,
                   "BookSim2 reads %.80s as the one node %.20s; for more, write hotspot({{NODE,NODE},{WEIGHT,WEIGHT}})",
                   text, nodes.items[0]);
    fputs("    hotspots:\n", self->keys);
    for (size_t i = 0; i < nodes.count; i++)
        fprintf(self->keys, "      - {node: %" PRIu64 ", weight: %" PRIu64 "}\n",
                draft_count_in(self, "traffic", nodes.items[i], 0, INT32_MAX),
                draft_count_in(self, "traffic", booksim_item(weights, i), 1, INT32_MAX));
}

/* Uniform, but for the listed nodes. */
static void write_background(const reading *self, booksim_call call)
{
    const booksim_list excluded = booksim_split(self->draft, "traffic", booksim_item(call.arguments, 0));
    fputs("    hotspots:\n", self->draft->keys);
    for (uint64_t spot = 0; spot < self->shape->nodes && spot < BOOKSIM_LIST_LIMIT; spot++) {
        bool wanted = true;
        for (size_t i = 0; i < excluded.count; i++)
            wanted &= draft_count_in(self->draft, "traffic", excluded.items[i], 0, INT32_MAX) != spot;
        if (wanted)
            fprintf(self->draft->keys, "      - {node: %" PRIu64 "}\n", spot);
    }
    if (self->shape->nodes > BOOKSIM_LIST_LIMIT || excluded.count >= self->shape->nodes)
        draft_fail(self->draft, draft_place(self->draft, "traffic"),
                   "background needs a node that it does not list, among at most %d", BOOKSIM_LIST_LIMIT);
}

static const char *read_pattern(reading *self)
{
    static const translation patterns[] = {
        {"uniform", "uniform"},
        {"transpose", "transpose"},
        {"bitcomp", "bitcomp"},
        {"bitrev", "bitrev"},
        {"shuffle", "shuffle"},
        {"tornado", "tornado"},
        {"neighbor", "neighbor"},
        {"hotspot", "hotspot"},
        {"background", "hotspot"},
        {"randperm", "permutation"},
        {"diagonal", "diagonal"},
        {"asymmetric", "asymmetric"},
        {0},
    };
    draft *out = self->draft;
    const char *text = of_class(self, "traffic", "uniform");
    const booksim_call call = booksim_split_call(out, "traffic", text);
    const char *pattern = draft_translate(out, "traffic", call.name, patterns);
    if (out->failed)
        return pattern;
    if (strcmp(call.name, "hotspot") == 0 && is_first_of(self, &self->spots, text))
        write_hotspots(out, call, text);
    if (strcmp(call.name, "background") == 0 && is_first_of(self, &self->spots, text))
        write_background(self, call);
    if (strcmp(call.name, "randperm") == 0 && is_first_of(self, &self->permutation, text))
        booksim_write_permutation(out, self->shape->nodes,
                                  call.arguments.count
                                      ? draft_count_in(out, "traffic", call.arguments.items[0], 0, INT32_MAX)
                                      : draft_count(out, "perm_seed", "0", 0, INT32_MAX));
    if ((strcmp(pattern, "tornado") == 0 || strcmp(pattern, "neighbor") == 0) &&
        (call.arguments.count || !self->shape->has_digits))
        draft_fail(out, draft_place(out, "traffic"),
                   "%s takes its digits from k, n and xr, and Weft's from the network's shape, which these do not "
                   "describe; correct xr, remove its arguments, or choose another pattern",
                   pattern);
    return pattern;
}

static void read_vcs(const reading *self, const char *type, const char *first, const char *last, uint64_t *vcs)
{
    const uint64_t count = self->shape->vcs, half = strstr(type, "reply") ? count / 2 : 0;
    for (int end = 0; end < 2; end++) {
        char key[40];
        snprintf(key, sizeof key, "%s_%s_vc", type, end ? "end" : "begin");
        const char *text = draft_text(self->draft, key, end ? last : first);
        vcs[end] = *text != '-' ? draft_count_in(self->draft, key, text, end ? vcs[0] : 0, count - 1)
                   : end        ? (half ? count : weft_max(count / 2, 1)) - 1
                                : half;
    }
}

/* Each returns the flits that BookSim2 takes a packet to have, when its rate counts flits. */
static double read_requests(const reading *self, class_load *load)
{
    kind *read = &load->kinds[0], *write = &load->kinds[1];
    load->kind_count = 2;
    write->weight =
        self->batch ? 0.5 : draft_real_in(self->draft, "write_fraction", of_class(self, "write_fraction", "0.5"), 1);
    read->weight = 1 - write->weight;
    read->flits = count_of_class(self, "read_request_size", "1", 1, UINT16_MAX);
    read->reply_flits = count_of_class(self, "read_reply_size", "1", 1, UINT16_MAX);
    write->flits = count_of_class(self, "write_request_size", "1", 1, UINT16_MAX);
    write->reply_flits = count_of_class(self, "write_reply_size", "1", 1, UINT16_MAX);
    read_vcs(self, "read_request", "0", "5", read->vcs);
    read_vcs(self, "read_reply", "8", "13", read->vcs + 2);
    read_vcs(self, "write_request", "2", "7", write->vcs);
    read_vcs(self, "write_reply", "10", "15", write->vcs + 2);
    const uint64_t last = self->shape->subnets - 1;
    read->subnets[0] = draft_count(self->draft, "read_request_subnet", "0", 0, last);
    read->subnets[1] = draft_count(self->draft, "read_reply_subnet", "0", 0, last);
    write->subnets[0] = draft_count(self->draft, "write_request_subnet", "0", 0, last);
    write->subnets[1] = draft_count(self->draft, "write_reply_subnet", "0", 0, last);
    const uint64_t rounded = (read->flits + read->reply_flits + write->flits + write->reply_flits) / 2;
    return (double)rounded;
}

static double mean_flits(const class_load *load)
{
    double flits = 0, total = 0;
    for (const kind *each = load->kinds; each < load->kinds + load->kind_count; each++) {
        flits += each->weight * (double)(each->flits + each->reply_flits);
        total += each->weight;
    }
    return total > 0 ? flits / total : 1;
}

static double read_sizes(const reading *self, class_load *load)
{
    draft *out = self->draft;
    const booksim_list sizes = booksim_split(out, "packet_size", of_class(self, "packet_size", "1"));
    const booksim_list rates = booksim_split(out, "packet_size_rate", of_class(self, "packet_size_rate", "1"));
    if (sizes.count > KIND_LIMIT)
        draft_fail(out, draft_place(out, "packet_size"), "packet_size has more than %d sizes", KIND_LIMIT);
    load->kind_count = weft_min(weft_max(sizes.count, 1), KIND_LIMIT);
    for (size_t i = 0; i < load->kind_count; i++)
        load->kinds[i] =
            (kind){.flits = draft_count_in(out, "packet_size", booksim_item(sizes, i), 1, UINT16_MAX),
                   .weight = (double)draft_count_in(out, "packet_size_rate", booksim_item(rates, i), 0, INT32_MAX)};
    return mean_flits(load);
}

/* A chance, or -1 for the one that follows from the others. */
static double burst_chance(draft *self, booksim_call call, size_t index, const char *key, const char *fallback)
{
    const bool given = index < call.arguments.count;
    const char *text = given ? call.arguments.items[index] : draft_text(self, key, fallback);
    return *text == '-' ? -1 : draft_real_in(self, given ? "injection_process" : key, text, 1);
}

/* Returns the packets a cycle that the process can make of `rate`. */
static double read_process(const reading *self, class_load *load, double rate)
{
    static const translation processes[] = {{"bernoulli", ""}, {"on_off", "on_off"}, {0}};
    draft *out = self->draft;
    const booksim_call call =
        booksim_split_call(out, "injection_process", of_class(self, "injection_process", "bernoulli"));
    if (!*draft_translate(out, "injection_process", call.name, processes) || rate <= 0)
        return rate;
    double rise = burst_chance(out, call, 0, "burst_alpha", "0.5"),
           fall = burst_chance(out, call, 1, "burst_beta", "0.5");
    const double peak = burst_chance(out, call, 2, "burst_r1", "-1");
    const bool well_posed = (rise < 0) + (fall < 0) + (peak < 0) == 1 && (peak < 0 || peak > rate);
    if (well_posed && rise < 0)
        rise = fall * rate / (peak - rate);
    else if (well_posed && fall < 0)
        fall = rise * (peak - rate) / rate;
    if (!well_posed || rise <= 0 || fall <= 0) {
        draft_fail(out, draft_place(out, "injection_process"),
                   "on_off needs two of burst_alpha, burst_beta and burst_r1 above 0 and the third at -1, with "
                   "burst_r1 above the injection rate");
        return rate;
    }
    load->burst_on = fall < 1 ? 1 / fall : 1;
    load->burst_off = rise < 1 ? 1 / rise : 1;
    const double duty = load->burst_on / (load->burst_on + load->burst_off), most = peak < 0 ? duty : peak * duty;
    return peak < 0 && rate < most ? rate : most;
}

static void read_class(reading *self, class_load *load)
{
    draft *out = self->draft;
    load->pattern = read_pattern(self);
    const double flits =
        count_of_class(self, "use_read_write", "0", 0, 1) ? read_requests(self, load) : read_sizes(self, load);
    double rate = 1;
    if (!self->batch) {
        const double unit = draft_count(out, "injection_rate_uses_flits", "0", 0, 1) ? flits : 1;
        rate = read_process(self, load,
                            draft_real_in(out, "injection_rate", of_class(self, "injection_rate", "0.1"), unit) / unit);
    }
    load->load = rate * mean_flits(load);
}

/* Weft ranks classes by their numbers, so it renumbers them. */
static void import_priorities(reading *self, class_load *loads)
{
    static const translation rankings[] = {{"none", "none"},    {"class", "class"}, {"age", "age"},
                                           {"network_age", ""}, {"local_age", ""},  {"queue_length", ""},
                                           {"hop_count", ""},   {"sequence", ""},   {0}};
    static const fixed_setting fixed[] = {
        {"vc_priority_donation", "0", "0",
         "the front packet keeps its own rank; that can move saturation by 1% on a mesh"},
        {0}};
    draft *out = self->draft;
    const char *ranking = draft_choice(out, "priority", "none", rankings);
    if (!*ranking)
        draft_note(
            out,
            "priority = %s has no equivalent, and all packets rank alike: that can move saturation by 22%% on a mesh",
            draft_text(out, "priority", ""));
    uint64_t ranks[CLASS_LIMIT] = {0}, ties = 0;
    for (self->class = 0; strcmp(ranking, "class") == 0 && self->class < self->classes; self->class ++)
        ranks[self->class] = count_of_class(self, "class_priority", "0", 0, INT32_MAX);
    bool renumbered = false;
    for (size_t i = 0; i < self->classes; i++) {
        for (size_t other = 0; other < self->classes; other++) {
            loads[i].number += ranks[other] < ranks[i] || (ranks[other] == ranks[i] && other < i);
            ties += ranks[other] == ranks[i] && other != i;
        }
        renumbered |= loads[i].number != i;
    }
    if (!*ranking || (strcmp(ranking, "age") != 0 && ties == self->classes * (self->classes - 1)))
        return;
    if (strcmp(ranking, "class") == 0 && ties)
        draft_fail(out, draft_place(out, "class_priority"), "Weft ranks all classes alike, or all apart; make them so");
    if (renumbered)
        draft_note(out, "the classes are numbered here from the lowest class_priority to the highest");
    draft_key(out, "ranking", strcmp(ranking, "age") == 0 ? "age" : "class");
    draft_check_fixed(out, fixed);
}

static void write_kinds(draft *self, const class_load *loads, size_t classes, uint64_t subnets)
{
    const char *title = "    packet_kinds:\n";
    for (const class_load *load = loads; load < loads + classes; load++)
        for (const kind *each = load->kinds; load->kind_count > 1 && each < load->kinds + load->kind_count; each++) {
            fprintf(self->keys, "%s      - {flits: %" PRIu64 ", weight: %.12g, class: %" PRIu64, title, each->flits,
                    each->weight, load->number);
            if (each->reply_flits)
                fprintf(self->keys,
                        ", reply_flits: %" PRIu64 ", first_vc: %" PRIu64 ", vcs: %" PRIu64 ", reply_first_vc: %" PRIu64
                        ", reply_vcs: %" PRIu64,
                        each->reply_flits, each->vcs[0], each->vcs[1] - each->vcs[0] + 1, each->vcs[2],
                        each->vcs[3] - each->vcs[2] + 1);
            if (each->reply_flits && subnets > 1)
                fprintf(self->keys,
                        ", first_subnet: %" PRIu64 ", subnets: 1, reply_first_subnet: %" PRIu64 ", reply_subnets: 1",
                        each->subnets[0], each->subnets[1]);
            fputs("}\n", self->keys);
            title = "";
        }
}

static void write_classes(draft *self, const class_load *loads, size_t classes)
{
    draft_param(self, "traffic", "%s", loads->pattern);
    draft_param(self, "packet_flits", "%" PRIu64, loads->kinds[0].flits);
    draft_param(self, "load", "%.12g", loads->load);
    if (loads->burst_on > 0)
        fprintf(self->keys, "    burst_on: %.12g\n    burst_off: %.12g\n", loads->burst_on, loads->burst_off);
    if (classes > 1)
        fprintf(self->keys, "    packet_class: %" PRIu64 "\n    class_queues: on\n    patterns:\n", loads->number);
    for (const class_load *load = loads + 1; load < loads + classes; load++)
        fprintf(self->keys,
                "      - {traffic: %s, load: %.12g, class: %" PRIu64 ", flits: %" PRIu64
                ", burst_on: %.12g, burst_off: %.12g}\n",
                load->pattern, load->load, load->number, load->kinds[0].flits, load->burst_on, load->burst_off);
}

void booksim_import_traffic(draft *self, const booksim_shape *shape)
{
    static const translation runs[] = {{"latency", ""}, {"throughput", ""}, {"batch", "batch"}, {0}};
    static const fixed_setting of_batches[] = {
        {"batch_count", "1", "1", "one batch is run; repeat it with `weft sweep --seeds`"}, {0}};
    reading state = {.draft = self,
                     .shape = shape,
                     .classes = draft_count(self, "classes", "1", 1, CLASS_LIMIT),
                     .batch = *draft_choice(self, "sim_type", "latency", runs)};
    class_load loads[CLASS_LIMIT] = {{.pattern = "none"}};
    import_priorities(&state, loads);
    for (state.class = 0; state.class < state.classes; state.class ++)
        read_class(&state, &loads[state.class]);
    write_classes(self, loads, state.classes);
    write_kinds(self, loads, state.classes, shape->subnets);
    if (state.batch) {
        draft_param(self, "batch", "%" PRIu64, draft_count(self, "batch_size", "1000", 1, 1000000000));
        draft_param(self, "outstanding", "%" PRIu64, draft_count(self, "max_outstanding_requests", "0", 0, 1000000000));
        draft_check_fixed(self, of_batches);
        return;
    }
    /* With no periods of warm-up, BookSim2 takes as many as its figures need to settle. */
    const uint64_t period = draft_count(self, "sample_period", "1000", 1, INT32_MAX);
    const uint64_t warmup = draft_count(self, "warmup_periods", "3", 0, 10000);
    draft_param(self, "warmup", "%" PRIu64, period * (warmup ? warmup : 3));
    draft_param(self, "measure", "%" PRIu64, period * draft_count(self, "max_samples", "10", 1, 10000));
}
