/* A platform as it is being written from another simulator's settings. Those that return false have failed. */
#ifndef WEFT_PLATFORMS_IMPORT_DRAFT_H
#define WEFT_PLATFORMS_IMPORT_DRAFT_H

#include "platforms/loader/document.h"

#include <stdio.h>

enum { DRAFT_SETTING_LIMIT = 512, DRAFT_ENTRY_LIMIT = 10000 };

typedef struct setting {
    const char *key, *value;
    weft_place place;
    bool read;
} setting;

typedef struct draft {
    weft_simulation *simulation;
    const char *file, *origin; /* the other simulator's name */
    arena memory;
    setting settings[DRAFT_SETTING_LIMIT];
    size_t setting_count, entry_count; /* entries include those that were replaced */
    FILE *notes, *params, *keys;       /* comments, the platform's params, and the network's keys */
    const char **overrides;            /* "KEY=VALUE"; those that name a key of the file's are taken out */
    bool failed;
} draft;

/* A value of theirs, and ours for it. A list ends with an empty one. */
typedef struct translation {
    const char *theirs, *ours;
} translation;

/* A setting that Weft has one value of. `fallback` is the other simulator's default. */
typedef struct fixed_setting {
    const char *key, *fallback, *ours;
    const char *instead; /* what Weft does with another value; NULL if it must refuse it */
} fixed_setting;

bool draft_fail(draft *self, const weft_place *place, const char *format, ...) WEFT_PRINTF(3);
/* Tells the user, and leaves a comment. */
void draft_note(draft *self, const char *format, ...) WEFT_PRINTF(2);
/* A later value of a key replaces an earlier one. */
bool draft_add(draft *self, const char *key, const char *value, weft_place place);

/* Takes the overrides that `is_theirs` claims. */
bool draft_override(draft *self, bool (*is_theirs)(draft *self, const char *key, const char *value));

/* Reading a setting marks it as read. A NULL `fallback` makes it required. After a failure these return anything. */
const char *draft_text(draft *self, const char *key, const char *fallback);
uint64_t draft_count(draft *self, const char *key, const char *fallback, uint64_t least, uint64_t most);
double draft_real(draft *self, const char *key, const char *fallback, double most);
const char *draft_choice(draft *self, const char *key, const char *fallback, const translation *choices);
/* The same for `text`, which is a part of the key's value. */
uint64_t draft_count_in(draft *self, const char *key, const char *text, uint64_t least, uint64_t most);
double draft_real_in(draft *self, const char *key, const char *text, double most);
const char *draft_translate(draft *self, const char *key, const char *text, const translation *choices);
const weft_place *draft_place(draft *self, const char *key);
void draft_check_fixed(draft *self, const fixed_setting *fixed);
/* The text of the file that a key names, which is looked for beside the configuration and then in the current folder.
 */
const char *draft_read(draft *self, const char *key, const char **path);
/* Names the settings that were not read. */
void draft_account_for_rest(draft *self);

/* Sets a key of the network; as a param, --set and sweeps reach it by its name. */
void draft_key(draft *self, const char *key, const char *format, ...) WEFT_PRINTF(3);
void draft_param(draft *self, const char *key, const char *format, ...) WEFT_PRINTF(3);

bool booksim_recognise(const char *text);
void booksim_import(draft *self, const char *text);
bool noxim_recognise_table(const char *text);
void noxim_import(draft *self, const node *root);
void noxim_import_table(draft *self, const char *text);

#endif
