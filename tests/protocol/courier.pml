/* The couriers of three ranks, for SPIN: courier.c and tree.c. Rank 0 is the root of the tree. Ranks 1 and 2 have a
 * worker each, and send each other packets and promises on a wire that nothing orders with the tree's notes.
 *
 * A rank's worker is also its courier, so each of its actions is one step, and it takes them in any order. Rank 1
 * starts with one event. The assertions are those of protocol.pml: no packet comes before its receiver's safe time, and
 * no event or packet lies behind the horizon. Each BUG_ macro breaks one rule. */

#ifndef BUDGET
#define BUDGET 2
#endif
#define ROUNDS 4
#define NEVER (2 * BUDGET + 1)
#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define peer (1 - me)

mtype = {PACKET, PROMISE};
chan wire[2] = [2] of {mtype, byte, byte}; /* to each leaf: a time, and a packet's epoch */
chan up[2] = [1] of {byte, byte};          /* the earliest event or packet, and the packets astray */
chan down[2] = [1] of {byte};
byte budget = BUDGET;

active proctype root()
{
    byte least[2], astray[2];
end:
    do
    :: d_step {
           len(up[0]) > 0 && len(up[1]) > 0;
           up[0]?least[0], astray[0];
           up[1]?least[1], astray[1];
#ifdef BUG_UNCOUNTED
           least[0] = MIN(least[0], least[1]);
#else
           least[0] = ((astray[0] + astray[1]) % 256 -> 0 : MIN(least[0], least[1]));
#endif
           down[0]!least[0];
           down[1]!least[0];
           least[0] = 0; least[1] = 0; astray[0] = 0; astray[1] = 0
       }
    od
}

/* Each event has at most one successor, so a rank holds at most one, and one packet in its ring. */
proctype leaf(bit me)
{
    byte next = (me -> NEVER : 0), ring = NEVER, earliest_sent = NEVER;
    byte safe = 1, told = 0, horizon = 0, time = 0, epoch = 0;
    byte reported = 0, closed = 0, sent = 0, sent_by_report = 0, received = 0, astray = 0;
    byte early[ROUNDS + 1];
#define PROMISED MAX(MIN(next, safe), horizon)
#define PACK ring < NEVER -> wire[peer]!PACKET, ring, reported; sent++; ring = NEVER
end:
    do
    :: atomic {
           next < safe && ring == NEVER ->
           assert(next >= horizon);
           if
           :: budget > 0 -> budget--; ring = next + 1
           :: budget > 0 -> budget--; ring = next + 2
           :: skip
           fi;
           earliest_sent = MIN(earliest_sent, ring);
           next = NEVER
       }
    :: d_step { len(wire[peer]) < 2 && PACK }
#ifdef BUG_PROMISE_OVERTAKES
    :: d_step { len(wire[peer]) < 2 && PROMISED > told -> told = PROMISED; wire[peer]!PROMISE, told, 0 }
#else
    :: d_step { len(wire[peer]) < 2 && PROMISED > told && ring == NEVER -> told = PROMISED; wire[peer]!PROMISE, told, 0 }
#endif
    :: d_step { wire[me]?PROMISE, time, epoch -> safe = MIN(time + 1, NEVER); time = 0 }
    :: d_step {
           wire[me]?PACKET, time, epoch ->
           assert(time >= safe);
           assert(time >= horizon);
           next = time;
           if
           :: epoch <= closed -> received++
           :: else -> assert(epoch <= closed + 2); early[epoch]++
           fi;
           time = 0; epoch = 0
       }
    :: d_step {
           reported == closed && reported < ROUNDS && (ring == NEVER || len(wire[peer]) < 2) ->
           if
           :: PACK
           :: else
           fi;
           up[me]!MIN(next, earliest_sent), astray;
           earliest_sent = NEVER; astray = 0; sent_by_report = sent; reported++
       }
    :: d_step {
           down[me]?time ->
           horizon = MAX(horizon, time);
           assert(MIN(next, ring) >= horizon);
           astray = (256 + sent_by_report - received) % 256;
           closed++;
           received = received + early[closed];
           early[closed] = 0; time = 0
       }
    od
}

init
{
    atomic {
        run leaf(0);
        run leaf(1)
    }
}
