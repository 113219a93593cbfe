/* Processes, the links between them, and what a process may do while it runs.
 *
 * A process is a state machine with its own clock. The engine calls it in time order, and at time t
 * only when all its inputs are known through t. Packets of one time come in the order in which their
 * links were added, then in sending order; a wake-up comes after the packets of its time. A process
 * touches only its own state and that of the processes joined to it. */
#ifndef WEFT_PROCESS_H
#define WEFT_PROCESS_H

#include <weft/base.h>

enum { WEFT_PACKET_LIMIT = 1 << 16 };

typedef struct weft_packet {
    weft_time time;
    void *data; /* aligned to 8; the receiver may change it, and loses it when it returns */
    uint32_t size;
    uint32_t tag; /* the link's */
} weft_packet;

typedef struct weft_clique weft_clique;

typedef void weft_receiver(void *context, const weft_packet *packet);
/* May only read state and record. Returns the time of its next call, or WEFT_NEVER. */
typedef weft_time weft_watcher(void *context, weft_time now);

/* For large arrays of clocked processes, such as routers. The processes of one instance and one
 * behaviour that share a worker are fused into a tile, which is stepped in one call and may pass data
 * between its members by plain writes. Tiles depend on the host and may be redrawn during a run, so
 * the result must not depend on them. For that reason packets between such processes stay out of the
 * digest and of the run's end time: use weft_digest() and weft_active(). Members cannot be joined. */
typedef struct weft_tiling {
    /* `states` are the members', in the order of their creation; weft_link_is_internal() is valid
     * from here on. Returns the tile, or NULL when out of memory. */
    void *(*fuse)(void *const *states, size_t count);
    /* Packets through `now` have been delivered, and none will arrive before `bound`. Simulates `now`
     * and as much as it likes before `bound`, and returns when to be called next, or WEFT_NEVER.
     * It is also called after `fuse`, after packets, and for weft_wake_at() on a member. */
    weft_time (*step)(void *tile, weft_time now, weft_time bound);
    /* Returns all state to the members and frees the tile. All tiles stand at the same time, unless
     * the run was interrupted. */
    void (*split)(void *tile);
} weft_tiling;

/* Every callback is optional. Processes with one behaviour have one role: a worker schedules them as
 * a cohort, and placement spreads each role over the workers. */
typedef struct weft_behaviour {
    /* At time 0, on the owning worker: allocate large state here. False ends the run. */
    bool (*start)(void *state);
    void (*wake)(void *state, weft_time now);
    /* Continues the stretch that weft_run_ahead() began, and stores the time reached. Returns true
     * when the stretch is over, or false to pause at or soon after `limit`. Pauses depend on the host
     * and must not show in the result. */
    bool (*advance)(void *state, weft_time limit, weft_time *reached);
    /* Asked when nothing is left to happen. A process that still waits says for what, and returns
     * true; the run then ends as a deadlock. */
    bool (*waiting)(const void *state, char *text, size_t size);
    /* After the run, for one process at a time: bring the statistics up to date. It may still print,
     * record and add to the digest. */
    void (*finish)(void *state, weft_time end);
    const weft_tiling *tiling;
} weft_behaviour;

/* Building. These take and return NULL after a failure, which the simulation remembers. */

/* `name` follows the instance's path in messages; NULL for an instance's only process. */
WEFT_API weft_process *weft_process_add(weft_instance *instance, const char *name, const weft_behaviour *behaviour,
                                        void *state) WEFT_LINKED_AS(weft_process_add_abi2);
/* Lets two processes call each other in zero time: from now on they are scheduled as one, in the
 * role of `leader`. Wake-ups of one time come in the order of the processes' creation. */
WEFT_API void weft_process_join(weft_process *leader, weft_process *follower);
/* A place on the chip, at any scale. Placement keeps neighbours together, and puts processes without a
 * place beside the nearest ones that they are linked to. */
WEFT_API void weft_process_locate(weft_process *process, uint32_t x, uint32_t y);
/* Calls `watcher` before the process, or one that is joined or fused with it, first acts at `first` or
 * later; a stretch acts at its start. It does not keep the run alive. A last call, with WEFT_NEVER,
 * follows every `finish`. */
WEFT_API void weft_process_watch(weft_process *process, weft_time first, weft_watcher *watcher, void *context);
/* `latency`, above zero, is the least time from an event in `from` to the arrival of a packet that it
 * causes. Include the sender's own delay: the larger it is, the faster parallel runs are. */
WEFT_API weft_link *weft_link_add(weft_process *from, weft_process *to, weft_time latency, weft_receiver *receiver,
                                  void *context, uint32_t tag);

/* Links every member to every other and to itself, in memory that grows only with their number. The
 * receiver's context is the destination's state, and a packet's tag is its sender's position, which
 * also orders the packets of one time. */
WEFT_API weft_clique *weft_clique_add(weft_process *const *members, uint32_t count, weft_time latency,
                                      weft_receiver *receiver);

/* Running. No time passed here may be earlier than weft_now(). */

/* The time of the event being handled. */
WEFT_API weft_time weft_now(const weft_process *process);
/* Returns `size` zeroed bytes to fill before the next call to the engine; never NULL. Arrivals on a
 * link need not be in order. One that is too early for the link ends the run with an error. */
WEFT_API void *weft_send(const weft_link *link, weft_time arrives, size_t size);
WEFT_API void *weft_clique_send(const weft_clique *clique, uint32_t from, uint32_t to, weft_time arrives, size_t size);
/* Sets the process's one wake-up, replacing the last; WEFT_NEVER cancels it. */
WEFT_API void weft_wake_at(weft_process *process, weft_time time);
/* The end of the run, or when a watcher will next read the process's state. */
WEFT_API weft_time weft_unwatched_until(const weft_process *process);
/* Begins a stretch when the present callback returns: `advance` is called until it is over. Packets
 * and wake-ups wait until then, and come with their true times. Whatever is sent afterwards counts its
 * link's latency from the time reached. Returns the time by which the stretch must end: the next
 * multiple of the lookahead after weft_now(), or the end of the run. */
WEFT_API weft_time weft_run_ahead(weft_process *process);
/* For a process that works ahead of its inputs and can take that back. Such work must send nothing and be kept from
 * all others until a wake-up at its end. Returns how far it may go: a lookahead on, or to the end of the run, or to
 * when a watcher will next read the process's state. */
WEFT_API weft_time weft_private_until(const weft_process *process);
/* Such work can fill the time in which a worker waits for others. Before it, ask for the time at which to pause, which
 * may be WEFT_NEVER. After pausing, ask for the wake-up as usual, and for a call of `extend` with the process's state.
 * That call may come late or never. It goes on until `limit`, puts the wake-up off, and says whether more is left. */
typedef bool weft_extender(void *state, weft_time limit);
WEFT_API weft_time weft_private_pause(const weft_process *process);
WEFT_API void weft_extend_later(weft_process *process, weft_extender *extend);
/* For a call from a joined process: whether a wake-up of this one at weft_now() would have come before the call. */
WEFT_API bool weft_turn_is_over(const weft_process *process);
/* Promises that, whatever arrives, nothing will be sent before `time`: say, the earliest that a blocking
 * read can return. It lets other workers go further, and cannot be taken back. */
WEFT_API void weft_quiet_until(weft_process *process, weft_time time);
/* Writes to the console, which is ordered by time, then by process. */
WEFT_API void weft_print(weft_process *process, weft_time time, const char *text, size_t size);
/* Ends the run at `time`; the earliest stop or fault wins. Processes go on for one lookahead more, the
 * first time that no worker can have passed. Their statistics include it; the console and probes do not. */
WEFT_API void weft_stop(weft_process *process, weft_time time, int32_t exit_code);
WEFT_API void weft_fault(weft_process *process, weft_time time, const char *format, ...) WEFT_PRINTF(3);
/* Adds to the digest something that did not travel as a packet. */
WEFT_API void weft_digest(weft_process *process, uint64_t value);
/* A run that drains ends at its last event. This counts `time` as one. */
WEFT_API void weft_active(weft_process *process, weft_time time);
/* Whether both run on one thread at present, so that one may read the other's state to prefetch from it. That depends
 * on the host, and must not show in the result. */
WEFT_API bool weft_shares_thread(const weft_process *one, const weft_process *other);
/* Has `hint` called an event or two from now, when what was just prefetched has come, or never. It may only read, and
 * prefetch what that leads to; so a chain of pointers is followed without a wait. */
typedef void weft_hinter(const void *state, uint64_t value);
WEFT_API void weft_hint_later(const weft_process *process, weft_hinter *hint, const void *state, uint64_t value);
/* Whether both ends are in one tile. */
WEFT_API bool weft_link_is_internal(const weft_link *link);
/* In `step`, for a tile that can hold packets until their time. Delivers at once those that its instance's other tiles
 * have sent for times before `until`, and returns how far no more will come: a new `bound`, up to `until`. */
WEFT_API weft_time weft_tile_receive(weft_process *member, weft_time until);
/* In `step`: weft_quiet_until() for the whole tile. Other workers hear of it at once, and need not wait for the rest of
 * the step. */
WEFT_API void weft_tile_promise(weft_process *member, weft_time time);

#endif
