/* The way to each region. requests.c has what is asked for; lead.c what comes before the run proper; pace.c the changes
 * of pace within a run, which happen at its cuts. */
#ifndef WEFT_MODEL_FORWARD_FORWARD_H
#define WEFT_MODEL_FORWARD_FORWARD_H

#include "engine/model/forward/checkpoint.h"

struct weft_runner {
    weft_simulation *simulation;
    weft_instance *instance;
    const weft_initiator *bus;
    weft_pace_changer *change;
    void *context;
    weft_runner *next;
};

typedef enum forward_phase {
    FORWARD_TIMED,    /* in a region, or warming for one */
    FORWARD_SEEKING,  /* the next region */
    FORWARD_ARRIVING, /* the cores are parking for it */
    FORWARD_LEAVING,  /* they are parking after the last one has closed */
    FORWARD_OVER,     /* the lead-in was the whole run */
} forward_phase;

/* Where a core stands, or is to. */
typedef struct forward_place {
    const weft_runner *runner; /* NULL for nowhere */
    uint64_t retired;
} forward_place;

typedef struct forward_book {
    bool fast, saves;
    uint64_t warm;
    const char *reach_model;
    checkpoint state; /* to restore; then that of the lead-in */
    bool saved;

    state_declaration *declarations, *last_declaration;
    weft_runner *runners, *last_runner;
    /* Flat memory, once there is any: this writes it back and frees it. */
    void (*close_flat)(void *context, bool writes_back);
    void *flat;
    bool has_been_timed;

    weft_simulation *served;         /* of a lead-in: the simulation that it is for */
    weft_simulation *_Atomic leader; /* the lead-in, while it runs */

    weft_time origin; /* of what is run here */
    forward_phase phase;
    weft_pace pace;
    weft_time due;      /* the next cut that it needs */
    weft_time deadline; /* of the seeking, for a span */
    weft_time save_at;
    weft_time wait; /* until the next look whether all is at rest */
    bool scouted, has_opened;
    forward_place limit;
    forward_place *rehearsal; /* in the forked copy: where its answer goes */
} forward_book;

/* requests.c: when the build begins, reads the checkpoint to restore, if there is one. */
bool forward_read(weft_simulation *simulation);

/* lead.c */
/* Before the run: restores the checkpoint and runs the lead-in, as far as there are any. */
bool forward_prepare(weft_simulation *simulation, kernel_settings *settings);
/* After the run, before its statistics are concluded. */
void forward_conclude(weft_simulation *simulation);
void forward_free(weft_simulation *simulation);

/* pace.c */
/* Whether the run may change its pace, and so needs cuts. */
bool pace_may_change(const weft_simulation *simulation);
/* The time from which a run must be timed for its next span; or WEFT_NEVER. */
weft_time pace_deadline(const weft_simulation *simulation);
void pace_begin(weft_simulation *simulation, forward_phase phase, kernel_cuts *cuts);
/* At each cut, after the regions have had it. */
bool pace_cut(weft_simulation *simulation, weft_time time);

#endif
