/* How an AHB master cuts a transaction into bursts and beats. */
#ifndef WEFT_BUS_BURSTS_H
#define WEFT_BUS_BURSTS_H

#include <weft/weft.h>

/* The values of HBURST. */
typedef enum ahb_burst_kind {
    AHB_SINGLE,
    AHB_INCR,
    AHB_WRAP4,
    AHB_INCR4,
    AHB_WRAP8,
    AHB_INCR8,
    AHB_WRAP16,
    AHB_INCR16,
} ahb_burst_kind;

typedef struct ahb_burst {
    ahb_burst_kind kind;
    uint32_t beats, beat_bytes;
} ahb_burst;

/* An atomic is a read and then a write. A request without data still takes a beat. */
static inline uint32_t ahb_bytes(const weft_request *request)
{
    return (request->size ? request->size : 1U) << (request->command == WEFT_ATOMIC);
}

/* The address of the beat that follows the first `done` of ahb_bytes(). */
uint64_t ahb_address(const weft_request *request, uint32_t done, uint32_t width);
/* The longest burst that may start there. */
ahb_burst ahb_next_burst(const weft_request *request, uint32_t done, uint32_t width);
/* The beats that are left of a burst of fixed length, once the request's first `beats` are done; 0 between such bursts.
 */
uint32_t ahb_rest_of_burst(const weft_request *request, uint32_t beats, uint32_t width);
/* The beats of all the bursts, however they are cut, without going through them. */
uint32_t ahb_beats(const weft_request *request, uint32_t width);

#endif
