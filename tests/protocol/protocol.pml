/* The kernel's protocol between two workers, for SPIN: promises, full rings, sleep and wake-up, the
 * horizon and the stop. Every access to shared memory is a step of its own, in the order of worker.c,
 * exchange.c, bell.c and horizon.c. Memory is sequentially consistent here; the code's acquires, releases
 * and fences are what make it so where the order matters.
 *
 * Worker 0 starts with one event. An event may send packets to the other worker, schedule a later event,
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
#define LATENCY 1
#define LOOKAHEAD 2
#define TIMES (2 * BUDGET + 1)
#define NEVER TIMES

#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define BIT(time) (1 << (time))
#define peer (1 - me)

chan ring[2] = [1] of {byte};   /* to each worker; one slot, so that it fills */
chan unsent[2] = [2 * BUDGET] of {byte};
byte events[2] = 0;             /* a bit for each time */
byte board[2] = 0;
byte budget = BUDGET;
byte stop = NEVER;

bool asleep[2] = false;
byte awake = 2;

bool open = true, over = false;
bool reported[2] = false;
byte missing = 2, round_least = NEVER;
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

/* Whether there is anything that the last look did not see. */
#define NEWS (board[peer] != heard || len(ring[me]) > 0 || (open && !reported[me]) || \
              limit != seen_limit || horizon != seen_horizon || over)

inline open_round()
{
    if
    :: d_step { !open -> open = true }; ring_bell(peer)
    :: open
    fi
}

inline listen()
{
    d_step { must_report = open && !reported[me]; seen_horizon = horizon; seen_limit = limit };
    heard = board[peer];
    do
    :: d_step {
           len(ring[me]) > 0 -> ring[me]?time;
           assert(time >= safe);
           events[me] = events[me] | BIT(time);
           time = 0
       }
    :: len(ring[me]) == 0 -> break
    od;
    safe = MIN(heard + LATENCY, NEVER)
}

inline close_round()
{
    d_step {
        horizon = MAX(horizon, round_least);
        time = MIN(stop + LOOKAHEAD, NEVER);
        over = horizon >= time;
        limit = MAX(limit, MIN(horizon + LOOKAHEAD, time));
        round_least = NEVER; missing = 2; reported[0] = false; reported[1] = false; open = false;
        time = 0
    };
    ring_bell(peer)
}

inline report()
{
    d_step {
        find_next();
#ifdef BUG_IN_FLIGHT
        round_least = MIN(round_least, next);
#else
        round_least = MIN(round_least, MIN(next, sent));
#endif
        sent = (len(unsent[me]) > 0 -> sent : NEVER);
        reported[me] = true; missing--; must_report = missing == 0; next = 0
    };
    if
    :: must_report -> must_report = false; close_round()
    :: else
    fi
}

inline send(arrival)
{
    unsent[me]!arrival;
    sent = MIN(sent, arrival)
}

inline handle_event()
{
    atomic {
        find_next();
        if
        :: next < MIN(safe, seen_limit) ->
           assert(next >= horizon);
           events[me] = events[me] & ~BIT(next);
           moved = true;
           if
           :: budget > 0 -> budget--; send(next + LATENCY)
           :: budget > 0 -> budget--; send(next + LATENCY + 1); send(next + LATENCY)
           :: budget > 0 -> budget--; send(next + LATENCY); events[me] = events[me] | BIT(next + 2)
           :: skip
           fi;
           if
           :: stop == NEVER -> stop = next
           :: skip
           fi;
           assert(limit <= stop + LOOKAHEAD)
        :: else
        fi;
        find_next();
        promise = MAX(promise, MAX(MIN(next, safe), seen_horizon));
        next = 0
    }
}

inline flush()
{
    do
    :: d_step { len(unsent[me]) > 0 && len(ring[peer]) == 0 -> unsent[me]?time; ring[peer]!time; time = 0; moved = true;
                must_wake = true }
    :: len(unsent[me]) == 0 || len(ring[peer]) > 0 -> break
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
        :: promise != board[me] && len(unsent[me]) == 0 ->
#endif
           board[me] = promise; moved = true
        :: else
        fi
    }
}

/* A sleeper is always woken for packets. For a promise it may be left asleep, since the waker only guesses
 * whether that is of use. */
inline announce()
{
    if
    :: must_wake || moved -> must_wake = false; ring_bell(peer)
    :: !must_wake
    fi
}

inline sleep()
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
    fi;
#endif
    !asleep[me]
}

proctype worker(bit me)
{
    byte heard = 0, safe = 0, promise = 0, sent = NEVER, seen_horizon = 0, seen_limit = 0, next = 0, time = 0;
    bool must_report = false, must_wake = false, moved = false;
    do
    :: over -> break
    :: else ->
       listen();
       if
       :: must_report -> moved = true; report()
       :: else
       fi;
       handle_event();
#ifdef BUG_PROMISE_FIRST
       if
       :: len(unsent[me]) + len(ring[peer]) <= 1 -> post_promise()
       :: else
       fi;
       flush();
#else
       flush();
       post_promise();
#endif
       announce();
       if
       :: moved -> moved = false
       :: moved -> moved = false; open_round()
       :: !moved && len(unsent[me]) > 0
       :: !moved && len(unsent[me]) == 0 -> sleep()
       fi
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
        run worker(1)
    }
}
