/* What the suites share. Every helper fails the calling test when it cannot do its job. What a helper
 * returns stays valid until the test ends, and the test frees none of it. */
#ifndef WEFT_TESTS_SUPPORT_H
#define WEFT_TESTS_SUPPORT_H

#include <criterion/criterion.h>
#include <jansson.h>
#include <weft/weft.h>

/* A list of words, ended by NULL. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

#define assert_contains(text, part) support_assert_contains((text), (part), __FILE__, __LINE__)
void support_assert_contains(const char *text, const char *part, const char *file, int line);

/* Whether WEFT_THOROUGH=1 asks for the long form of the seeded tests. */
bool thorough(void);
/* Whether a sanitizer slows this build down, so that what only adds statistics is left to the plain one. */
bool sanitized(void);
/* How many seeds to try: `most` if thorough, or else `usual`, or a third of that if sanitized. */
uint64_t seed_count(uint64_t usual, uint64_t most);

/* Text and files. */

const char *text_of(const char *format, ...) WEFT_PRINTF(1);
/* A path in a folder of this test's own, which is removed when it ends. */
const char *temp_path(const char *name);
/* These write temp_path(name) and return it. */
const char *temp_file(const char *name, const char *text);
const char *temp_bytes(const char *name, const void *bytes, size_t size);
/* The contents, followed by a zero byte. `size` may be NULL. */
const char *file_contents(const char *path, size_t *size);
const char *source_path(const char *relative);
const char *build_path(const char *relative);

/* Programs. */

typedef struct command_result {
    int status;            /* 128 plus the number of a signal that killed it */
    const char *out, *err; /* standard output and standard error */
    json_t *json;          /* the results of a `weft run`, or NULL if it wrote none */
} command_result;

/* Skips the test if builtin:radix and builtin:lu were not built. */
void needs_workloads(void);
/* Runs `words[0]`, found on the PATH, with no input. */
command_result run_program(const char *const *words);
/* Runs the built `weft`, adding --json to a `run` that has none: WEFT("run", "mpsoc", "--until", "1ms") */
command_result run_weft(const char *const *words);
#define WEFT(...) run_weft(WORDS(__VA_ARGS__))

/* Runs `weft run` with these words on 1, 2, 3 and `each` workers, and asserts one status, digest, result
 * and console, and that the input was not refused. Returns the first run. */
command_result assert_one_result(const char *const *words);
#define ONE_RESULT(...) assert_one_result(WORDS(__VA_ARGS__))
/* Of the commands that the test has run. Skips the test under a sanitizer. */
void assert_commands_fit_in(long mebibytes);

/* Results. A path joins keys and list positions with slashes: "result/components/cpu[0]/instructions". */

json_t *json_at(const json_t *json, const char *path); /* NULL if there is none */
uint64_t integer_at(const json_t *json, const char *path);
double real_at(const json_t *json, const char *path); /* takes integers too */

/* In this process, for tests with components of their own. `components` and `settings` ("NAME=VALUE")
 * end with NULL, or are NULL. `format: 1` may be left out of `yaml`, whose file is "test.yaml". */

/* Loaded, but not yet built, so that observers can be added. */
weft_simulation *load_yaml(const char *yaml, const weft_component *const *components, const char *const *settings);
/* The error that loading or building must end with. */
const char *refusal_of(const char *yaml, const weft_component *const *components, const char *const *settings);

typedef struct run_result {
    weft_simulation *simulation;
    weft_outcome outcome;
    const char *console;
    json_t *json; /* NULL after WEFT_FAILED */
} run_result;

/* `options` may be NULL, for one worker and no time limit. */
run_result run_simulation(weft_simulation *simulation, const weft_run_options *options);
/* As assert_one_result(); `until` may be 0. */
run_result assert_one_result_of(const char *yaml, const weft_component *const *components, const char *const *settings,
                                weft_time until);

#endif
