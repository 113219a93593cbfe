#include "engine/ports/fabric/listing.h"
#include "tests/engine/fabric/actors.h"
#include "tests/support/support.h"

#include <inttypes.h>
#include <string.h>

/* The other components start on line 5. */
static const char *around_xbar(const char *components)
{
    return text_of("format: 1\ncomponents:\n  xbar: {type: crossbar}\n  a: {type: script, bus: xbar}\n%s", components);
}

static const char *refusal(const char *components)
{
    return refusal_of(around_xbar(components), actors, NULL);
}

Test(map, an_overlap_names_both_places)
{
    const char *error = refusal("  low: {type: store, bus: xbar, base: 0x1000}\n"
                                "  far: {type: store, bus: xbar, base: 0x8000}\n"
                                "  high: {type: store, bus: xbar, base: 0x1fff}\n");
    assert_contains(error, "test.yaml:7:");
    assert_contains(error, "\"high\" (0x1fff-0x2ffe) overlaps \"low\" (0x1000-0x1fff, ");
    assert_contains(error, "test.yaml:5)");
}

Test(map, every_kind_of_overlap_is_found)
{
    const char *const others[] = {"base: 0x1000", "base: 0x1", "base: 0x1800, size: 1", "base: 0xfff, size: 4096"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        assert_contains(refusal(text_of("  b: {type: store, bus: xbar, base: 0x1000, size: 0x900}\n"
                                        "  c: {type: store, bus: xbar, %s}\n",
                                        others[i])),
                        "overlaps \"b\"");
    assert_contains(refusal("  b: {type: store, bus: xbar, parts: 2}\n  c: {type: store, bus: xbar, parts: 2}\n"),
                    "overlaps \"b\"");
}

Test(map, other_mistakes_are_refused)
{
    assert_contains(refusal(""), "has initiators but no target");
    assert_contains(refusal("  b: {type: store, bus: xbar, base: 0xffff_ffff_ffff_f001}\n"), "past the last address");
    assert_contains(refusal("  b: {type: relay, near: xbar, far: xbar}\n  c: {type: relay, near: xbar, far: xbar}\n"),
                    "both take every address left over");
    assert_contains(refusal("  other: {type: crossbar}\n  b: {type: store, bus: [xbar, other]}\n"), "connected");
}

static const char bridged[] = "  near: {type: store, bus: xbar, base: 0x1800, size: 0x100}\n"
                              "  top: {type: store, bus: xbar, base: 0xffff_ffff_ffff_f000}\n"
                              "  other: {type: crossbar}\n"
                              "  out: {type: relay, near: xbar, far: other}\n"
                              "  back: {type: relay, near: other, far: xbar}\n"
                              "  far: {type: store, bus: other, base: 0x1000}\n";

static const char *region_at(const weft_initiator *port, uint64_t address)
{
    weft_region region;
    if (!weft_region_at(port, address, &region))
        return "nothing";
    return text_of("%s %" PRIx64 "+%" PRIx64, weft_path(region.instance), region.base, region.size);
}

Test(map, regions_are_found_through_bridges_and_cut_by_nearer_targets)
{
    const weft_initiator *port = first_script(load_yaml(around_xbar(bridged), actors, NULL));
    cr_assert_str_eq(region_at(port, 0x17ff), "far 1000+800");
    cr_assert_str_eq(region_at(port, 0x1800), "near 1800+100");
    cr_assert_str_eq(region_at(port, 0x1900), "far 1900+700");
    cr_assert_str_eq(region_at(port, UINT64_MAX), "top fffffffffffff000+1000");
    cr_assert_str_eq(region_at(port, 0x2000), "nothing");
}

Test(map, direct_accesses_cross_regions)
{
    const weft_initiator *port = first_script(load_yaml(around_xbar(bridged), actors, NULL));
    uint8_t written[0x1000], read[sizeof written];
    for (size_t i = 0; i < sizeof written; i++)
        written[i] = (uint8_t)(i * 7 + i / 256);
    cr_assert(weft_direct(port, 0x1000, written, sizeof written, true));
    cr_assert(weft_direct(port, 0x1000, read, sizeof read, false));
    cr_assert_eq(memcmp(written, read, sizeof read), 0);
    cr_assert(weft_direct(port, UINT64_MAX, read, 1, false));
    cr_assert_not(weft_direct(port, UINT64_MAX, read, 2, false));
    cr_assert_not(weft_direct(port, 0x1fff, read, 2, false));
}

static void append_entry(void *context, const fabric_entry *entry)
{
    const char **text = context;
    *text = text_of("%s%s:%s>%s ", *text, weft_path(entry->interconnect), weft_path(entry->region.instance),
                    entry->beyond ? weft_path(entry->beyond) : "");
}

Test(map, the_listing_is_in_address_order)
{
    weft_simulation *simulation = load_yaml(around_xbar(bridged), actors, NULL);
    cr_assert(weft_build(simulation));
    const char *text = "";
    fabric_list(simulation, append_entry, &text);
    cr_assert_str_eq(text, "xbar:near> xbar:top> xbar:out>other other:far> other:back>xbar ");
}
