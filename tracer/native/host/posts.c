/* Tells the host of a call without waiting. Shapes and payloads are sent once and then named by number, so a
 * steady frame is a row of small records. */
#include "posts.h"

#include <stdlib.h>

#include "base/memory.h"
#include "channel.h"
#include "state.h"

enum {
    PAYLOAD_BYTES_KEPT = 32 << 20,
    KEPT_AT_FIRST_SIGHT = 16 << 10, /* a larger payload is copied only once it has recurred, as a film's never do */
    HASHED_WHOLE = 1 << 16,
    SAMPLE_BYTES = 128,
    SAMPLE_STRIDE = 2039,
};

static uint32_t shape_number(const struct call *call, const struct shape *shape) {
    const struct function *function = call->function;
    uint64_t key = mix(mix(shape->approval, shape->unit), shape->texture);
    key = mix(mix(key, shape->skips[0] | (uint64_t)shape->skips[1] << 32), shape->skips[2]);
    for (int i = 0; function->size_at != NOWHERE && i < function->dimensions; i++)
        key = mix(key, call->args[function->size_at + i] << 32 |
                           (function->offset_at == NOWHERE ? 0 : call->args[function->offset_at + i]));
    struct shape_slot *slot = &host.shapes[key % SHAPE_SLOTS];
    if (slot->key != key) {
        uint64_t body[MOST_ARGUMENTS + 3] = {shape->skips[0], shape->skips[1], shape->skips[2]};
        memcpy(body + 3, call->args, function->arguments * sizeof *body);
        struct shape_message message = {++host.last_shape, slot->number, shape->approval, shape->unit, shape->texture};
        channel_send((struct from_program){MESSAGE_SHAPE, (3 + function->arguments) * sizeof *body, .shape = message},
                     body);
        slot->key = key;
        slot->number = host.last_shape;
    }
    return slot->number;
}

static void drop_oldest_payload(void) {
    struct payload *payload = &host.sent.ring[host.sent.oldest++ % PAYLOADS_KEPT];
    if (map_get(&host.sent.by_hash, payload->hash) == payload) map_take(&host.sent.by_hash, payload->hash);
    host.sent.bytes -= payload->size;
    free(payload->copy);
}

/* Of a large payload, a few blocks will do. */
static uint64_t payload_hash(const char *data, size_t size) {
    if (size <= HASHED_WHOLE) return hash_bytes(data, size);
    uint64_t hash = size;
    for (size_t at = 0; at + SAMPLE_BYTES <= size; at += SAMPLE_STRIDE)
        hash = mix(hash, hash_bytes(data + at, SAMPLE_BYTES));
    return hash;
}

/* The hash only finds a payload. What the trace gets is decided by the bytes. */
static uint32_t payload_number(const void *data, size_t size) {
    uint64_t hash = payload_hash(data, size);
    struct payload *payload = map_get(&host.sent.by_hash, hash);
    if (payload && payload->copy && payload->size == size && !memcmp(payload->copy, data, size)) return payload->number;
    bool worth_keeping = (payload || size <= KEPT_AT_FIRST_SIGHT) && size <= PAYLOAD_BYTES_KEPT;
    while (host.sent.next - host.sent.oldest == PAYLOADS_KEPT ||
           (host.sent.bytes && host.sent.bytes + size > PAYLOAD_BYTES_KEPT))
        drop_oldest_payload();
    payload = &host.sent.ring[host.sent.next % PAYLOADS_KEPT];
    *payload =
        (struct payload){hash, host.sent.next++, size, worth_keeping ? memcpy(resize(NULL, size), data, size) : NULL};
    map_put(&host.sent.by_hash, hash, payload);
    host.sent.bytes += size;
    channel_send((struct from_program){MESSAGE_PAYLOAD, size, .payload = {payload->number, host.sent.oldest}}, data);
    return payload->number;
}

void draft_post(const struct call *call, const struct shape *shape, const void *input, size_t size) {
    uint32_t number = shape_number(call, shape), pending = take_pending(call->context);
    uint32_t payload = input ? payload_number(input, size) : 0;
    call->context->sent_since_get_error = true;
    host.draft = (struct from_program){MESSAGE_POST, .post = {number, GL_NO_ERROR, pending, payload}};
    channel_draft(&host.draft);
}

void commit_post(uint32_t error, const void *output, size_t size) {
    host.draft.post.error = error;
    if (output && !error) host.draft.post.payload = payload_number(output, size);
    channel_commit(&host.draft);
}

void forget_posts(void) {
    while (host.sent.oldest != host.sent.next) drop_oldest_payload();
    if (host.last_shape) memset(host.shapes, 0, sizeof host.shapes);
}
