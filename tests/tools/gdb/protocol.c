/* The remote protocol, against two harts and a small memory, with no socket. */
#include "tests/support/support.h"
#include "tools/gdb/debugger.h"

#include <string.h>

enum { BASE = 0x1000 };

typedef struct bench {
    uint8_t memory[64];
    riscv_hart states[2];
    debugger_hart harts[2];
    debugger debugger;
    packet reply;
} bench;

static bool access_memory(void *context, uint64_t address, void *bytes, size_t size, bool write)
{
    bench *self = context;
    if (address - BASE > sizeof self->memory || size > sizeof self->memory - (address - BASE))
        return false;
    uint8_t *place = self->memory + (address - BASE);
    memcpy(write ? place : bytes, write ? bytes : place, size);
    return true;
}

static void set_up(bench *self, uint32_t xlen)
{
    *self = (bench){.debugger = {.harts = self->harts, .hart_count = 2}};
    for (uint32_t i = 0; i < 2; i++) {
        riscv_reset(&self->states[i], xlen, i, BASE, 100000);
        self->harts[i] =
            (debugger_hart){.state = &self->states[i], .name = "cpu", .context = self, .access = access_memory};
    }
}

static const char *ask(bench *self, const char *text)
{
    packet request = {0};
    packet_print(&request, "%s", text);
    return debugger_handle(&self->debugger, &request, &self->reply) ? self->reply.text : "(resumed)";
}

static const char *check(bench *self, size_t hart)
{
    return debugger_check(&self->debugger, hart, &self->reply) ? self->reply.text : "(goes on)";
}

static packet_event feed(packet_reader *reader, const char *bytes)
{
    packet_event event = PACKET_NOTHING;
    for (; *bytes; bytes++)
        event = packet_feed(reader, *bytes);
    return event;
}

Test(protocol, frames_are_checked_and_unescaped)
{
    packet_reader reader = {0};
    cr_expect_eq(feed(&reader, "+$OK#9a"), PACKET_READY); /* 0x4f + 0x4b */
    cr_expect_str_eq(reader.packet.text, "OK");
    cr_expect_eq(feed(&reader, "$OK#9b"), PACKET_DAMAGED);
    cr_expect_eq(feed(&reader, "$cut off$}]#DA"), PACKET_READY); /* 0x7d + 0x5d */
    cr_expect_str_eq(reader.packet.text, "}");
    char frame[PACKET_FRAME_LIMIT];
    cr_expect_eq(packet_frame(&reader.packet, frame), 6);
    cr_expect_arr_eq(frame, "$}]#da", 6);
    cr_expect_eq(feed(&reader, "\3"), PACKET_INTERRUPT);
    cr_expect_eq(feed(&reader, "-"), PACKET_RESEND);
    cr_expect_eq(feed(&reader, text_of("$%*s#00", PACKET_LIMIT + 8, "")), PACKET_DAMAGED);
}

Test(protocol, registers_are_little_endian_and_per_thread)
{
    bench b;
    set_up(&b, 32);
    cr_expect_str_eq(ask(&b, "p20"), "00100000");
    cr_expect_str_eq(ask(&b, "Hg2"), "OK");
    cr_expect_str_eq(ask(&b, "pf55"), "01000000"); /* mhartid: 65 + 0xf14 */
    cr_expect_str_eq(ask(&b, "P5=feffffff"), "OK");
    cr_expect_eq(b.states[1].registers[5], (uint64_t)-2);
    cr_expect_str_eq(ask(&b, "P0=01000000"), "OK");
    cr_expect_str_eq(ask(&b, "p0"), "00000000");
    cr_expect_str_eq(ask(&b, "P22=000000000000f03f"), "OK");
    cr_expect_eq(b.states[1].registers[RISCV_F0 + 1], UINT64_C(0x3ff0000000000000));
    cr_expect_eq(strlen(ask(&b, "g")), 33 * 8);
    for (const char *const *bad = WORDS("Hg3", "p", "p99999", "P5=fe", "Pf55=00000000", "G00"); *bad; bad++)
        cr_expect_str_eq(ask(&b, *bad), "E01", "%s", *bad);
}

Test(protocol, memory_is_read_as_far_as_it_goes)
{
    bench b;
    set_up(&b, 64);
    cr_expect_str_eq(ask(&b, "M103e,2:abcd"), "OK");
    cr_expect_str_eq(ask(&b, "m103d,3"), "00abcd");
    cr_expect_str_eq(ask(&b, "m103e,ffffffffffffffff"), "abcd");
    for (const char *const *bad = WORDS("m1040,1", "m1000", "m10000000000001000,1", "M1000,2:ab", "M103f,2:abcd"); *bad;
         bad++)
        cr_expect_str_eq(ask(&b, *bad), "E01", "%s", *bad);
    cr_expect_str_eq(ask(&b, "qUnknown"), "");
}

Test(protocol, harts_stop_as_they_were_told)
{
    bench b;
    set_up(&b, 64);
    cr_expect_str_eq(ask(&b, "vCont;s:2;c"), "(resumed)");
    cr_expect_str_eq(check(&b, 1), "(goes on)");
    b.states[0].retired = b.states[1].retired = 1;
    cr_expect_str_eq(check(&b, 0), "(goes on)");
    cr_expect_str_eq(check(&b, 1), "T05thread:2;");

    cr_expect_str_eq(ask(&b, "Z0,1000,4"), "OK");
    ask(&b, "vCont;c:1");
    cr_expect_str_eq(check(&b, 1), "(goes on)");
    cr_expect_str_eq(check(&b, 0), "T05thread:1;");
    cr_expect_str_eq(ask(&b, "z0,1000,4"), "OK");

    ask(&b, "M1000,4:23206500"); /* sw t1, 0(a0) */
    b.states[0].registers[RISCV_A0] = 0x1020;
    ask(&b, "Z3,1020,4");
    ask(&b, "Z2,1024,4");
    ask(&b, "c");
    cr_expect_str_eq(check(&b, 0), "(goes on)");
    b.states[0].registers[RISCV_A0] = 0x1022;
    cr_expect_str_eq(check(&b, 0), "T05thread:1;watch:1024;");
}

/* Whatever is asked, a reply reads back as it was sent. The sanitizers watch for the rest. */
Test(protocol, survives_random_requests)
{
    static const char *const names[] = {"qXfer:features:read:target.xml:",
                                        "vCont",
                                        "qThreadExtraInfo,",
                                        "qfThreadInfo",
                                        "Hg",
                                        "Hc",
                                        "G",
                                        "g",
                                        "p",
                                        "P",
                                        "m",
                                        "M",
                                        "Z",
                                        "z",
                                        "c",
                                        "s",
                                        "T",
                                        "?"};
    static const char *const pieces[] = {
        ",",  ",", ":", ";", "=", "0",    "1",       "2", "20", "1000", "ffffffffffffffff",
        "-1", "c", "s", "S", "}", "1041", "00000000"};
    bench b;
    set_up(&b, 32);
    weft_random random = {1};
    for (uint32_t left = thorough() ? 5000000 : 20000; left > 0; left--) {
        packet request = {0};
        packet_print(&request, "%s", names[weft_random_below(&random, sizeof names / sizeof *names)]);
        for (uint32_t count = weft_random_below(&random, 7); count > 0; count--)
            packet_print(&request, "%s", pieces[weft_random_below(&random, sizeof pieces / sizeof *pieces)]);
        if (!debugger_handle(&b.debugger, &request, &b.reply) && !debugger_check(&b.debugger, left % 2, &b.reply))
            debugger_stop(&b.debugger, left % 2, DEBUGGER_INTERRUPT, &b.reply);

        char frame[PACKET_FRAME_LIMIT + 1];
        frame[packet_frame(&b.reply, frame)] = 0;
        packet_reader reader = {0};
        if (feed(&reader, frame) != PACKET_READY || strcmp(reader.packet.text, b.reply.text) != 0)
            cr_assert_fail("%s gave %s", request.text, frame);
    }
}
