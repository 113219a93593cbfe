/* The settings of BookSim2's input-queued router. */
#include "platforms/import/booksim.h"

#include <inttypes.h>
#include <string.h>

static void import_flag(draft *self, const char *theirs, const char *ours)
{
    if (draft_count(self, theirs, "0", 0, INT32_MAX))
        draft_key(self, ours, "on");
}

/* `prefix` is "vc" or "switch". */
static void import_allocator(draft *self, const char *key, const char *prefix)
{
    static const translation kinds[] = {
        {"separable_input_first", "separable_input_first"},
        {"separable_output_first", "separable_output_first"},
        {"islip", "islip"},
        {"select", "islip"},
        {"pim", "pim"},
        {"wavefront", "wavefront"},
        {"rr_wavefront", "rr_wavefront"},
        {"max_size", "wavefront"},
        {"loa", "separable_input_first"},
        {"piggyback", "separable_input_first"},
        {0},
    };
    static const translation arbiters[] = {{"round_robin", "round_robin"}, {"matrix", "matrix"}, {0}};
    static const translation approximate[] = {
        {"max_size", "2% on a mesh"}, {"loa", "3% on a mesh"}, {"piggyback", "5% on a mesh"}, {0}};
    const booksim_call call = booksim_split_call(self, key, draft_text(self, key, "islip"));
    const char *kind = draft_translate(self, key, call.name, kinds), *argument = booksim_item(call.arguments, 0);
    fprintf(self->keys, "    %s_allocator: %s\n", prefix, kind);
    for (const translation *each = approximate; each->theirs; each++)
        if (strcmp(each->theirs, call.name) == 0)
            draft_note(self, "%s = %s has no equivalent, and %s stands in: that can move saturation by %s", key,
                       call.name, kind, each->ours);
    if (strcmp(call.name, "select") == 0 && (strcmp(draft_text(self, "priority", "none"), "none") != 0 ||
                                             draft_count(self, "speculative", "0", 0, INT32_MAX)))
        draft_fail(self, draft_place(self, key),
                   "select is iSLIP with priorities, which Weft has no equivalent of; choose a separable allocator");
    if (*argument && strncmp(call.name, "separable", 9) == 0)
        fprintf(self->keys, "    %s_arbiter: %s\n", prefix, draft_translate(self, key, argument, arbiters));
    else if (*argument && (strcmp(kind, "islip") == 0 || strcmp(kind, "pim") == 0))
        fprintf(self->keys, "    %s_iterations: %" PRIu64 "\n", prefix, draft_count_in(self, key, argument, 1, 448));
}

static void import_speculation(draft *self)
{
    static const fixed_setting fixed[] = {
        {"spec_check_elig", "1", "1",
         "a head speculates only if a VC is free; that can move saturation by 1% on a mesh"},
        {"spec_check_cred", "1", "1",
         "a head speculates only if a VC has a credit; that can move saturation by 1% on a mesh"},
        {"spec_mask_by_reqs", "0", "0", "only a grant masks a speculation; that can move saturation by 2% on a mesh"},
        {0},
    };
    if (!draft_count(self, "speculative", "0", 0, INT32_MAX))
        return;
    const char *second = draft_text(self, "spec_sw_allocator", "prio");
    const bool ranked = strcmp(second, "prio") == 0;
    if (!ranked && strcmp(second, draft_text(self, "sw_allocator", "islip")) != 0)
        draft_note(self,
                   "spec_sw_allocator = %.60s has no equivalent, and one like sw_allocator stands in: that can move "
                   "saturation by a few percent",
                   second);
    draft_key(self, "speculation", ranked ? "ranked" : "separate");
    draft_check_fixed(self, fixed);
}

static bool is_unset(draft *self, const char *key)
{
    return *draft_text(self, key, "-1") == '-';
}

static void import_buffers(draft *self, uint64_t vcs)
{
    static const translation policies[] = {
        {"private", "private"}, {"shared", "shared"}, {"limited", "shared"}, {"dynamic", "dynamic"}, {0}};
    static const fixed_setting fixed[] = {
        {"private_buf_start_vc", "-1", "-1", NULL}, {"private_buf_end_vc", "-1", "-1", NULL}, {0}};
    const char *policy = draft_choice(self, "buffer_policy", "private", policies);
    const uint64_t size = is_unset(self, "buf_size") ? vcs * draft_count(self, "vc_buf_size", "8", 1, UINT16_MAX)
                                                     : draft_count(self, "buf_size", NULL, vcs, UINT16_MAX);
    if (strcmp(policy, "private") == 0) {
        draft_param(self, "vc_buffer", "%" PRIu64, size / vcs);
        return;
    }
    draft_check_fixed(self, fixed);
    if (!is_unset(self, "private_bufs"))
        draft_count(self, "private_bufs", NULL, vcs, vcs);
    draft_key(self, "buffers", "%s", policy);
    draft_param(self, "port_buffer", "%" PRIu64, size);
    draft_key(self, "private_buffer", "%" PRIu64,
              *draft_text(self, "private_buf_size", "1") == '-' ? size / vcs
                                                                : draft_count(self, "private_buf_size", "1", 1, size));
    if (strcmp(draft_text(self, "buffer_policy", ""), "limited") == 0 && !is_unset(self, "max_held_slots"))
        draft_key(self, "vc_limit", "%" PRIu64, draft_count(self, "max_held_slots", NULL, 1, UINT16_MAX));
}

static void import_speedup(draft *self, const char *key)
{
    const uint64_t speedup = draft_count(self, key, "1", 1, 8);
    if (speedup > 1)
        draft_key(self, key, "%" PRIu64, speedup);
}

void booksim_import_router(draft *self, uint64_t vcs)
{
    static const fixed_setting fixed[] = {
        {"router", "iq", "iq", NULL},
        {"noq", "0", "0", "a head takes any VC, whatever its next output; that can move saturation by 60% on a mesh"},
        {"vc_shuffle_requests", "0", "0", "heads take turns by input; that can move saturation by 2% on a mesh"},
        {0},
    };
    import_buffers(self, vcs);
    draft_key(self, "flit_bits", "%" PRIu64, draft_count(self, "channel_width", "128", 1, 4096));
    draft_key(self, "pipelined", "off");
    draft_key(self, "routing_delay", "%" PRIu64, draft_count(self, "routing_delay", "1", 0, 32));
    draft_key(self, "vc_delay", "%" PRIu64, draft_count(self, "vc_alloc_delay", "1", 0, 32));
    draft_key(self, "switch_delay", "%" PRIu64, draft_count(self, "sw_alloc_delay", "1", 1, 32));
    const uint64_t prepare = draft_count(self, "st_prepare_delay", "0", 0, 16);
    draft_key(self, "crossbar_delay", "%" PRIu64, prepare + draft_count(self, "st_final_delay", "1", 0, 16));
    draft_key(self, "credit_delay", "%" PRIu64, draft_count(self, "credit_delay", "0", 0, 32));
    import_allocator(self, "vc_allocator", "vc");
    import_allocator(self, "sw_allocator", "switch");
    if (strcmp(draft_text(self, "alloc_iters", "1"), "1") != 0 ||
        strcmp(draft_text(self, "arb_type", "round_robin"), "round_robin") != 0)
        draft_note(self, "BookSim2's router never reads alloc_iters or arb_type, so they have no effect here either; "
                         "write islip(2) or separable_input_first(matrix)");
    import_speculation(self);
    import_flag(self, "wait_for_tail_credit", "wait_for_tail_credit");
    import_flag(self, "vc_busy_when_full", "vc_needs_credit");
    import_flag(self, "vc_prioritize_empty", "prefer_empty_vcs");
    import_flag(self, "hold_switch_for_packet", "hold_switch");
    import_speedup(self, "input_speedup");
    import_speedup(self, "output_speedup");
    const double speedup = draft_real(self, "internal_speedup", "1", 8);
    if (speedup != 1)
        draft_key(self, "internal_speedup", "%.12g", speedup);
    if (!is_unset(self, "output_buffer_size"))
        draft_key(self, "output_buffer", "%" PRIu64, draft_count(self, "output_buffer_size", NULL, 1, UINT16_MAX));
    draft_check_fixed(self, fixed);
}
