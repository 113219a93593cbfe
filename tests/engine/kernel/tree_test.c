/* Horizon rounds between made-up ranks, whose notes wait in one queue. */
#include "engine/kernel/ranks/tree.h"

#include <criterion/criterion.h>

enum { MOST_RANKS = 1024 };

static tree ranks[MOST_RANKS];
static struct letter {
    uint32_t from, to;
    tree_note note;
} letters[4 * MOST_RANKS];
static size_t letter_count;

static void post(void *context, uint32_t rank, const tree_note *note)
{
    cr_assert_lt(letter_count, sizeof letters / sizeof *letters);
    letters[letter_count++] = (struct letter){(uint32_t)((tree *)context - ranks), rank, *note};
}

static void create_ranks(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        tree_init(&ranks[i], i, count, post, &ranks[i]);
}

/* The last rank opens a round. Rank i has an event at 2000 - i. Returns the horizon, which all must share. */
static weft_time run_round(uint32_t count)
{
    const uint64_t round = ranks->closed;
    weft_time horizon = WEFT_NEVER, pending, sent;
    letter_count = 0;
    tree_report(&ranks[count - 1], 2001 - count, WEFT_NEVER);
    for (size_t i = 0; i < letter_count; i++) {
        const uint32_t to = letters[i].to;
        tree_hear(&ranks[to], letters[i].from, &letters[i].note);
        if (tree_is_asked(&ranks[to]))
            tree_report(&ranks[to], 2000 - to, WEFT_NEVER);
        if (tree_close(&ranks[to], &pending, &sent)) {
            cr_assert(to == 0 || weft_min(pending, sent) == horizon);
            horizon = weft_min(pending, sent);
        }
    }
    for (uint32_t i = 0; i < count; i++)
        cr_assert_eq(ranks[i].closed, round + 1, "rank %u of %u", i, count);
    return horizon;
}

Test(tree, a_round_takes_at_most_four_notes_a_rank)
{
    for (uint32_t count = 2; count <= MOST_RANKS; count += 1 + count / 2) {
        create_ranks(count);
        for (int round = 0; round < 3; round++) {
            cr_assert_eq(run_round(count), 2001 - count);
            cr_assert_leq(letter_count, 4 * (size_t)(count - 1));
        }
    }
}

/* The sender's own report covers it in the first round, and the receiver's in the first that begins after it came. */
Test(tree, a_slow_packet_holds_the_horizon_back)
{
    create_ranks(5);
    const uint64_t epoch = tree_count_sent(&ranks[3]);
    cr_assert_eq(run_round(5), 1996);
    cr_assert_eq(run_round(5), 0);
    tree_count_received(&ranks[2], epoch);
    cr_assert_eq(run_round(5), 0);
    cr_assert_eq(run_round(5), 1996);
}

Test(tree, a_quick_packet_does_not_stand_in_for_a_slow_one)
{
    create_ranks(5);
    tree_count_sent(&ranks[3]);
    tree_count_received(&ranks[2], ranks[1].reported + 1);
    run_round(5);
    cr_assert_eq(run_round(5), 0);
}
