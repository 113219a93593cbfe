/* What is typed at a console, and when: a row of steps that wait for a prompt or a time, or send bytes. */
#ifndef WEFT_DEVICES_SCRIPT_H
#define WEFT_DEVICES_SCRIPT_H

#include <weft/weft.h>

typedef enum script_action { SCRIPT_WAIT, SCRIPT_SEND, SCRIPT_SLEEP, SCRIPT_AT } script_action;

typedef struct script_step {
    script_action action;
    uint32_t line;
    const uint8_t *text;
    size_t length;
    weft_time time;
} script_step;

typedef struct script {
    script_step *steps;
    size_t count, next;
    uint64_t hash;   /* of its source */
    uint8_t *bytes;  /* of all the steps that send, in a row */
    size_t arrived;  /* how many of those have been sent */
    size_t matched;  /* of the next step's text */
    weft_time began; /* the next step */
} script;

/* In `init`, from the file parameter `key`. */
bool script_read(script *self, weft_instance *instance, const char *key, const char *file);
/* Does the steps that are due. Returns the time for which the next one waits, or WEFT_NEVER. */
weft_time script_advance(script *self, weft_time now);
/* For each byte that the console shows. Returns true if it ends a wait. */
bool script_hear(script *self, uint8_t byte, weft_time now);
/* Saves its place, or goes back there. Returns false if the checkpoint's script was another: this one then starts. */
bool script_visit(script *self, weft_state *state);

#endif
