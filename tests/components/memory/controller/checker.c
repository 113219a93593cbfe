#include "tests/components/memory/controller/checker.h"

#include <inttypes.h>
#include <string.h>

enum { CHANNEL, OTHER_RANK, RANK, GROUP, BANK, BANK_LIMIT = 64 };

typedef struct {
    const char *name, *earlier, *later;
    int scope;
    int64_t least;
} rule;

typedef struct {
    uint64_t place, row;
    bool open;
    int64_t opened, closed;
} bank_state;

static uint64_t mask_of(const datasheet *sheet, int scope)
{
    return (scope >= RANK ? sheet->rank_mask : 0) | (scope >= GROUP ? sheet->group_mask : 0) |
           (scope >= BANK ? sheet->bank_mask : 0);
}

static bool share(const datasheet *sheet, int scope, uint64_t one, uint64_t other)
{
    return scope == OTHER_RANK ? ((one ^ other) & sheet->rank_mask) != 0 : ((one ^ other) & mask_of(sheet, scope)) == 0;
}

static const char *check_distances(const datasheet *sheet, const logged_command *first, const logged_command *own)
{
    const int64_t *t = sheet->clocks, written = t[CWL] + t[BURST];
    const rule rules[] = {
        {"the row commands' bus", "APF", sheet->row_bus ? "APF" : "RWAPF", CHANNEL, 1},
        {"the column commands' bus", "RW", sheet->row_bus ? "RW" : "RWAPF", CHANNEL, 1},
        {"tRCD", "A", "RW", BANK, t[RCD]},
        {"tRAS", "A", "P", BANK, t[RAS]},
        {"tRC", "A", "A", BANK, t[RAS] + t[RP]},
        {"tRTP", "R", "P", BANK, t[RTP]},
        {"tWR", "W", "P", BANK, written + t[WR]},
        {"tRRD_S", "A", "A", RANK, t[RRD_S]},
        {"tRRD_L", "A", "A", GROUP, t[RRD_L]},
        {"tCCD_S", "RW", "RW", RANK, t[CCD_S]},
        {"tCCD_L", "RW", "RW", GROUP, t[CCD_L]},
        {"tWTR_S", "W", "R", RANK, written + t[WTR_S]},
        {"tWTR_L", "W", "R", GROUP, written + t[WTR_L]},
        {"tRFC", "F", "RWAPF", RANK, t[RFC]},
        {"the data bus", "R", "R", CHANNEL, t[BURST]},
        {"the data bus", "W", "W", CHANNEL, t[BURST]},
        {"tRTRS", "R", "R", OTHER_RANK, t[BURST] + t[RTRS]},
        {"the turn to writing", "R", "W", CHANNEL, t[CL] + t[BURST] + t[RTRS] - t[CWL]},
        {"the turn to reading", "W", "R", CHANNEL, written + t[RTRS] - t[CL]},
    };
    for (const rule *each = rules; each < rules + sizeof rules / sizeof *rules; each++) {
        if (!strchr(each->later, own->kind))
            continue;
        for (const logged_command *at = own; at > first && own->clock - at[-1].clock < each->least; at--)
            if (strchr(each->earlier, at[-1].kind) && share(sheet, each->scope, at[-1].address, own->address))
                return each->name;
    }
    int activations = 0;
    for (const logged_command *at = own; own->kind == 'A' && at > first && own->clock - at[-1].clock < t[FAW]; at--)
        activations += at[-1].kind == 'A' && share(sheet, RANK, at[-1].address, own->address);
    return activations >= 4 ? "tFAW" : NULL;
}

static bank_state *bank_of(const datasheet *sheet, bank_state *banks, size_t *count, uint64_t address)
{
    for (size_t at = 0; at < *count; at++)
        if (share(sheet, BANK, banks[at].place, address))
            return &banks[at];
    cr_assert_lt(*count, BANK_LIMIT);
    banks[*count] = (bank_state){.place = address, .closed = INT32_MIN};
    return &banks[(*count)++];
}

static const char *check_state(const datasheet *sheet, bank_state *banks, size_t *count, const logged_command *own)
{
    const int64_t *t = sheet->clocks;
    const uint64_t row = own->address & ~sheet->column_mask;
    bank_state *bank = bank_of(sheet, banks, count, own->address);
    if (own->kind == 'A' || own->kind == 'F') {
        for (const bank_state *each = banks; each < banks + *count; each++)
            if (share(sheet, own->kind == 'F' ? RANK : BANK, each->place, own->address) &&
                (each->open || own->clock < each->closed + t[RP]))
                return each->open ? "an open row" : "tRP";
        *bank = (bank_state){bank->place, row, own->kind == 'A', own->clock, bank->closed};
        return NULL;
    }
    if (!bank->open || bank->row != row)
        return "a row that is not open";
    if (own->kind == 'P') {
        bank->open = false;
        bank->closed = own->clock;
    } else if (sheet->closes_rows) {
        const int64_t recovered = own->clock + (own->kind == 'W' ? t[CWL] + t[BURST] + t[WR] : t[RTP]);
        bank->open = false;
        bank->closed = recovered > bank->opened + t[RAS] ? recovered : bank->opened + t[RAS];
    }
    return NULL;
}

/* The standards let a rank fall eight refreshes behind; this allows one. */
static const char *check_refreshes(const datasheet *sheet, int64_t *refreshes, const logged_command *own)
{
    const int shift = sheet->rank_mask ? __builtin_ctzll(sheet->rank_mask) : 0;
    refreshes[(own->address & sheet->rank_mask) >> shift] += own->kind == 'F';
    for (uint64_t rank = 0; rank <= sheet->rank_mask >> shift; rank++)
        if (refreshes[rank] + 1 < own->clock / sheet->clocks[REFI])
            return "tREFI";
    return NULL;
}

const char *first_violation(const datasheet *sheet, const logged_command *commands, size_t count)
{
    bank_state banks[BANK_LIMIT];
    size_t bank_count = 0;
    int64_t refreshes[BANK_LIMIT] = {0};
    for (const logged_command *own = commands; own < commands + count; own++) {
        const char *broken = own > commands && own->clock < own[-1].clock ? "the order of time" : NULL;
        broken = broken ? broken : check_distances(sheet, commands, own);
        broken = broken ? broken : check_state(sheet, banks, &bank_count, own);
        broken = broken ? broken : check_refreshes(sheet, refreshes, own);
        if (broken)
            return text_of("%c 0x%" PRIx64 " at clock %" PRId64 " breaks %s", own->kind, own->address, own->clock,
                           broken);
    }
    return NULL;
}
