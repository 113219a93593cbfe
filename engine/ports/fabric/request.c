/* The data of a request. */
#include <string.h>
#include <weft/weft.h>

static size_t value_size(const weft_request *request)
{
    return request->size < sizeof(uint64_t) ? request->size : sizeof(uint64_t);
}

static uint64_t load(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)bytes[i] << 8 * i;
    return value;
}

static void store(uint8_t *bytes, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

uint64_t weft_request_value(const weft_request *request)
{
    return load((const uint8_t *)(request + 1), value_size(request));
}

void weft_request_set_value(weft_request *request, uint64_t value)
{
    store(weft_request_data(request), value_size(request), value);
}

/* Flipping the `sign` bit of both numbers turns a signed comparison into an unsigned one. */
static uint64_t combine(weft_operation operation, uint64_t old, uint64_t operand, uint64_t sign)
{
    switch (operation) {
    case WEFT_SWAP:
        break;
    case WEFT_ADD:
        return old + operand;
    case WEFT_XOR:
        return old ^ operand;
    case WEFT_AND:
        return old & operand;
    case WEFT_OR:
        return old | operand;
    case WEFT_MIN:
        return (old ^ sign) < (operand ^ sign) ? old : operand;
    case WEFT_MAX:
        return (old ^ sign) > (operand ^ sign) ? old : operand;
    case WEFT_MIN_UNSIGNED:
        return old < operand ? old : operand;
    case WEFT_MAX_UNSIGNED:
        return old > operand ? old : operand;
    }
    return operand;
}

static void apply_atomic(weft_request *request, uint8_t *bytes)
{
    const size_t size = request->size;
    if (size == 0 || size > sizeof(uint64_t)) {
        request->status = WEFT_REFUSED;
        return;
    }
    const uint64_t old = load(bytes, size), sign = UINT64_C(1) << (8 * size - 1);
    store(bytes, size, combine(request->operation, old, weft_request_value(request), sign));
    weft_request_set_value(request, old);
}

void weft_request_apply(weft_request *request, uint8_t *bytes)
{
    if (request->command == WEFT_ATOMIC)
        apply_atomic(request, bytes);
    else if (weft_request_reads(request))
        memcpy(weft_request_data(request), bytes, request->size);
    else if (weft_request_writes(request))
        memcpy(bytes, weft_request_data(request), request->size);
}
