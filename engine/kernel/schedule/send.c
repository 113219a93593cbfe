/* Sending. In plain terms, a packet joins the list of events, as in the twin, tests/engine/kernel/toy_sequential.c.
 * Here it goes straight into an inbox on the same worker, or towards the ring to another. */
#include "engine/kernel/run/profile.h"
#include "engine/kernel/schedule/unit.h"

#include <inttypes.h>

__attribute__((noinline)) static void *refuse(const weft_link *out, const weft_link *in, weft_time time, size_t size)
{
    const unit *source = out->source;
    worker *owner = source->worker;
    const char *from = owner->kernel->processes[out->from]->name, *to = owner->kernel->processes[in->to]->name;
    if (size > WEFT_PACKET_LIMIT) {
        kernel_fail(owner->kernel, "%s sent %zu bytes to %s; a packet holds %d at most", from, size, to,
                    WEFT_PACKET_LIMIT);
        uint64_t *larger = realloc(owner->scratch, size);
        owner->scratch = larger ? larger : owner->scratch;
    } else if (time >= WEFT_NEVER) {
        kernel_fail(owner->kernel, "%s sent a packet to %s for a time past the limit of 53 simulated days", from, to);
    } else {
        kernel_fail(owner->kernel,
                    "%s sent a packet to %s too early: it would arrive at %" PRIu64 " ps, but the sender is at %" PRIu64
                    " ps and the link's latency is %" PRIu64 " ps; send later, or declare a shorter latency",
                    from, to, time, weft_max(source->now, source->floor), out->latency);
    }
    return owner->scratch;
}

static inline bool is_allowed(const weft_link *out, weft_time time, size_t size)
{
    return time >= weft_max(out->source->now, out->source->floor) + out->latency && time < WEFT_NEVER &&
           size <= WEFT_PACKET_LIMIT;
}

static void *post(worker *owner, outlet *out, uint64_t origin, weft_time time, size_t size)
{
    uint64_t *words = stream_add(&out->unsent, time, origin, size);
    if (UNLIKELY(!words)) {
        kernel_out_of_memory(owner->kernel);
        return owner->scratch;
    }
    outlet_post(out, owner);
    owner->sent = weft_min(owner->sent, time);
    owner->tally.remote_packets++;
    return size ? memset(words, 0, whole_words(size)) : words;
}

static inline void *hand_over(unit *destination, uint64_t origin, weft_time time, size_t size)
{
    uint64_t *words = unit_accept(destination, origin, time, size);
    /* Clearing the whole of the two smallest classes needs no call. */
    if (size <= POOL_SMALLEST - sizeof(packet))
        return memset(words, 0, POOL_SMALLEST - sizeof(packet));
    if (size <= 2 * (size_t)POOL_SMALLEST - sizeof(packet))
        return memset(words, 0, 2 * (size_t)POOL_SMALLEST - sizeof(packet));
    return memset(words, 0, whole_words(size));
}

__attribute__((noinline)) static void *send_with_path(const unit *source, unit *destination, outlet *out,
                                                      uint64_t origin, weft_time time, size_t size)
{
    size += sizeof(uint64_t);
    uint64_t *words = out ? post(source->worker, out, origin, time, size) : hand_over(destination, origin, time, size);
    words[0] = profile_path_now(source);
    return words + 1;
}

static inline void *route(const unit *source, unit *destination, outlet *out, uint64_t origin, weft_time time,
                          size_t size)
{
    if (UNLIKELY(source->worker->profiled))
        return send_with_path(source, destination, out, origin, time, size);
    return out ? post(source->worker, out, origin, time, size) : hand_over(destination, origin, time, size);
}

void *weft_send(const weft_link *link, weft_time arrives, size_t size)
{
    if (UNLIKELY(!is_allowed(link, arrives, size)))
        return refuse(link, link, arrives, size);
    return route(link->source, link->destination, link->outlet, origin_of(link, 0), arrives, size);
}

void *weft_clique_send(const weft_clique *clique, uint32_t from, uint32_t to, weft_time arrives, size_t size)
{
    const weft_link *out = link_at(clique->kernel, clique->first_link + from);
    const weft_link *in = link_at(clique->kernel, clique->first_link + to);
    if (UNLIKELY(!is_allowed(out, arrives, size)))
        return refuse(out, in, arrives, size);
    outlet *way = in->worker == out->worker ? NULL : find_outlet(out->source->worker, in->worker);
    return route(out->source, in->destination, way, origin_of(in, from), arrives, size);
}

bool weft_link_is_internal(const weft_link *link)
{
    return link->source == link->destination && link->source->tiled;
}
