/* The kernel's protocol between workers, for SPIN: promises, listening to the limiting inlet alone, full rings, a
 * promise in the middle of a step, sleep and wake-up, the horizon and the stop. courier.pml has the ranks.
 *
 * With two workers, every access to shared memory is a step of its own, in the order of worker.c, exchange.c, bell.c
 * and horizon.c. With three, which stand in a ring with one short cut, each SECTION is one step, and none asks for a
 * stop. Memory is sequentially consistent here; the code's acquires, releases and fences are what make it so where the
 * order matters.
 *
 * Worker 0 starts with one event. An event may send packets to another worker, schedule a later event,
 * or ask for a stop, until the budget is spent. The assertions are:
 *   causality      no packet arrives before its receiver's safe time
 *   the horizon    no event is handled before it
 *   the stop       no worker may ever go more than a lookahead past it
 *   the end        no event before it is left, anywhere
 * A deadlock or a lost wake-up leaves a worker asleep, which SPIN reports as an invalid end state.
 *
 * Each BUG_ macro breaks one rule, to show that the model notices. */

#ifndef BUDGET
#define BUDGET 1
#endif
#ifndef WORKERS
#define WORKERS 2
#endif
#define LATENCY 1
#define LOOKAHEAD 2
#define TIMES (2 * BUDGET + 1)
#define NEVER TIMES

#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define BIT(time) (1 << (time))

/* Link n leads from worker n to the next, and link 3 from worker 0 to worker 2. */
#if WORKERS == 2
#define LINKS 2
#define SECTION
#else
#define LINKS 4
#define SECTION atomic
#endif
#ifdef MID_STEP
#define STEP
#else
#define STEP atomic
#endif
#define FROM(link) ((link) % 3)
#define TO(link) ((link) == 3 -> 2 : ((link) + 1) % WORKERS)
#define FIRST_IN ((me + WORKERS - 1) % WORKERS)
#define LAST_IN (me == 2 -> 3 : FIRST_IN)
#define LAST_OUT (me == 0 && WORKERS == 3 -> 3 : me)
#define POSTED (len(unsent[me]) + len(unsent[LAST_OUT]) > 0)

chan ring[LINKS] = [1] of {byte}; /* one slot, so that it fills */
chan unsent[LINKS] = [2 * BUDGET] of {byte};
byte heard[LINKS] = 0;
byte events[WORKERS] = 0;         /* a bit for each time */
byte board[WORKERS] = 0;
byte budget = BUDGET;
byte stop = NEVER;

bool asleep[WORKERS] = false, urged[WORKERS] = false; /* only worker 2 has an inlet that it may not listen to */
byte awake = WORKERS;

bool open = true, over = false;
byte reported = 0;                /* a bit for each worker */
byte round_least = NEVER;
byte horizon = 0, limit = 0;

inline find_next()
{
    next = 0;
    do
    :: next < NEVER && !(events[me] & BIT(next)) -> next++
    :: else -> break
    od;
    skip
}

inline ring_bell(who)
{
    d_step {
        if
        :: asleep[who] -> asleep[who] = false; awake++
        :: else
        fi
    }
}

inline wake_others()
{
    ring_bell((me + 1) % WORKERS);
#if WORKERS == 3
    ring_bell((me + 2) % WORKERS)
#endif
}

#define ASKED (open && !(reported & BIT(me)))
/* Whether there is anything that the last look did not see. */
#define NEWS (board[FROM(limiting)] != heard[limiting] || len(ring[limiting]) > 0 || urged[me] || ASKED || \
              limit != seen_limit || horizon != seen_horizon || over)

inline open_round()
{
    if
    :: atomic { !open -> open = true }; wake_others()
    :: open
    fi
}

inline empty_ring(link)
{
    d_step {
        if
        :: len(ring[link]) > 0 ->
           ring[link]?time;
           assert(time >= safe);
           events[me] = events[me] | BIT(time);
           time = 0; moved = true
        :: else
        fi
    }
}

inline drain()
{
    empty_ring(FIRST_IN);
#if WORKERS == 3
    empty_ring(LAST_IN)
#endif
}

inline listen()
{
    d_step { must_report = ASKED; seen_horizon = horizon; seen_limit = limit };
#if WORKERS == 3
    if
    :: urged[me] -> urged[me] = false; drain()
    :: else
    fi;
#endif
    heard[limiting] = board[FROM(limiting)];
    empty_ring(limiting);
#if WORKERS == 3
    /* The other inlet is read only if what was last heard from it would now be the limit. */
    other = FIRST_IN + LAST_IN - limiting;
    if
    :: heard[other] < heard[limiting] ->
       heard[other] = board[FROM(other)];
#ifndef BUG_UNREAD_RING
       empty_ring(other);
#endif
       limiting = (heard[other] < heard[limiting] -> other : limiting)
    :: else
    fi;
    other = 0;
#endif
    safe = MIN(heard[limiting] + LATENCY, NEVER)
}

inline close_round()
{
    d_step {
        horizon = MAX(horizon, round_least);
        time = MIN(stop + LOOKAHEAD, NEVER);
        over = horizon >= time;
        limit = MAX(limit, MIN(horizon + LOOKAHEAD, time));
        round_least = NEVER; reported = 0; open = false;
        time = 0
    };
    wake_others()
}

inline report()
{
    drain();
    d_step {
        find_next();
#ifdef BUG_IN_FLIGHT
        round_least = MIN(round_least, next);
#else
        round_least = MIN(round_least, MIN(next, sent));
#endif
        sent = (POSTED -> sent : NEVER);
        reported = reported | BIT(me); must_report = reported == BIT(WORKERS) - 1; next = 0
    };
    if
    :: must_report -> must_report = false; close_round()
    :: else
    fi
}

inline send(link, arrival)
{
    unsent[link]!arrival;
    sent = MIN(sent, arrival)
}

inline flush(link)
{
    do
    :: d_step { len(unsent[link]) > 0 && len(ring[link]) == 0 -> unsent[link]?time; ring[link]!time; time = 0; moved = true }
    :: atomic { len(unsent[link]) > 0 && len(ring[link]) > 0 -> urged[TO(link)] = TO(link) == 2 }; ring_bell(TO(link)); break
    :: len(unsent[link]) == 0 -> break
    od;
    skip
}

inline post_promise()
{
    d_step {
        if
#if defined(BUG_PROMISE_FIRST) || defined(BUG_FULL_RING)
        :: promise != board[me] ->
#else
        :: promise != board[me] && !POSTED ->
#endif
           board[me] = promise; moved = true
        :: else
        fi
    }
}

inline publish()
{
#ifdef BUG_PROMISE_FIRST
    if
    :: len(unsent[me]) + len(ring[me]) <= 1 -> post_promise()
    :: else
    fi;
    flush(me)
#else
    flush(me);
#if WORKERS == 3
    flush(LAST_OUT);
#endif
    post_promise()
#endif
}

inline run_border()
{
    if
    :: budget > 0 -> budget--; send(LAST_OUT, now + LATENCY)
    :: budget > 0 -> budget--; send(LAST_OUT, now + LATENCY + 1); send(LAST_OUT, now + LATENCY)
    :: budget > 0 -> budget--; send(me, now + LATENCY); goes_on = true
    :: skip
    fi
}

/* A tile's step: its border sends, with MID_STEP it promises, and its inside runs. */
inline handle_event()
{
    atomic {
        find_next();
        now = (next < MIN(safe, seen_limit) -> next : NEVER);
        next = 0;
        if
        :: now < NEVER ->
           assert(now >= horizon);
           events[me] = events[me] & ~BIT(now);
           moved = true;
#ifndef BUG_PROMISE_BEFORE_BORDER
           run_border()
#endif
        :: else
        fi
    };
#ifdef MID_STEP
    if
    :: atomic { now < NEVER -> promise = MAX(promise, now + 1) }; publish()
    :: now == NEVER
    fi;
#endif
    atomic {
        if
        :: now < NEVER ->
#ifdef BUG_PROMISE_BEFORE_BORDER
           run_border();
#endif
           events[me] = events[me] | (goes_on -> BIT(now + 2) : 0);
           if
           :: stop == NEVER && WORKERS == 2 -> stop = now
           :: skip
           fi;
           assert(limit <= stop + LOOKAHEAD)
        :: else
        fi;
        find_next();
        promise = MAX(promise, MAX(MIN(next, safe), seen_horizon));
        next = 0; now = 0; goes_on = false
    }
}

/* A sleeper may be left asleep, since the waker only guesses whether a promise is of use. */
inline announce(link)
{
    if
    :: moved -> ring_bell(TO(link))
    :: !moved || WORKERS == 2
    fi
}

inline prepare_sleep()
{
    d_step { awake--; must_report = awake == 0 };
    asleep[me] = true;
    if
    :: must_report -> must_report = false; open_round()
    :: else
    fi;
#ifndef BUG_NO_LAST_LOOK
    if
    :: NEWS -> ring_bell(me)
    :: else
    fi
#endif
}

proctype worker(byte me)
{
    byte limiting = FIRST_IN, safe = 0, promise = 0, sent = NEVER, seen_horizon = 0, seen_limit = 0;
    byte next = 0, now = 0, time = 0, other = 0;
    bool must_report = false, moved = false, goes_on = false;
    do
    :: over -> break
    :: else ->
       SECTION {
           listen();
           if
           :: must_report -> moved = true; report()
           :: else
           fi
       };
       SECTION {
           STEP { handle_event() };
           publish();
           announce(me);
#if WORKERS == 3
           announce(LAST_OUT);
#endif
           if
           :: moved -> moved = false
           :: moved && WORKERS == 2 -> moved = false; open_round()
           :: !moved && POSTED
           :: !moved && !POSTED -> prepare_sleep()
           fi
       };
       !asleep[me]
    od;
    atomic {
        find_next();
        time = MIN(stop + LOOKAHEAD, NEVER);
        assert(MIN(next, sent) >= time)
    }
}

init
{
    atomic {
        events[0] = BIT(0);
        run worker(0);
        run worker(1);
#if WORKERS == 3
        run worker(2)
#endif
    }
}
