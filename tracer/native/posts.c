/* Tells the host of a call without waiting. Shapes and payloads are sent once and then named by number, so a
 * steady frame is a row of small records. */
#include "posts.h"

#include <stdlib.h>

#include "channel.h"
#include "memory.h"

enum {
    SHAPE_SLOTS = 1 << 14,
    PAYLOADS_KEPT = 1 << 13,
    PAYLOAD_BYTES_KEPT = 32 << 20,
    KEPT_AT_FIRST_SIGHT = 16 << 10, /* a larger payload is copied only once it has recurred, as a film's never do */
    HASHED_WHOLE = 1 << 16,
    SAMPLE_BYTES = 128,
    SAMPLE_STRIDE = 2039,
};

struct payload {
    uint64_t hash;
    uint32_t number;
    size_t size;
    char *copy; /* or null */
};

static struct {
    uint64_t key;
    uint32_t number;
} shapes[SHAPE_SLOTS];
static uint32_t last_shape;

/* The newest payloads, which the host keeps too. */
static struct {
    struct payload ring[PAYLOADS_KEPT];
    struct map by_hash;
    uint32_t oldest, next;
    size_t bytes;
} sent;

static struct from_program draft;

static uint32_t shape_number(const struct call *call, const struct shape *shape) {
    const struct function *function = call->function;
    uint64_t key = mix(mix(shape->approval, shape->unit), shape->texture);
    key = mix(mix(key, shape->skips[0] | (uint64_t)shape->skips[1] << 32), shape->skips[2]);
    for (int i = 0; function->size_at != NOWHERE && i < function->dimensions; i++)
        key = mix(key, call->args[function->size_at + i] << 32 |
                           (function->offset_at == NOWHERE ? 0 : call->args[function->offset_at + i]));
    __typeof__(*shapes) *slot = &shapes[key % SHAPE_SLOTS];
    if (slot->key != key) {
        uint64_t body[MOST_ARGUMENTS + 3] = {shape->skips[0], shape->skips[1], shape->skips[2]};
        memcpy(body + 3, call->args, function->arguments * sizeof *body);
        struct shape_message message = {++last_shape, slot->number, shape->approval, shape->unit, shape->texture};
        channel_send((struct from_program){MESSAGE_SHAPE, (3 + function->arguments) * sizeof *body, .shape = message},
                     body);
        slot->key = key;
        slot->number = last_shape;
    }
    return slot->number;
}

static void drop_oldest_payload(void) {
    struct payload *payload = &sent.ring[sent.oldest++ % PAYLOADS_KEPT];
    if (map_get(&sent.by_hash, payload->hash) == payload) map_take(&sent.by_hash, payload->hash);
    sent.bytes -= payload->size;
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
    struct payload *payload = map_get(&sent.by_hash, hash);
    if (payload && payload->copy && payload->size == size && !memcmp(payload->copy, data, size)) return payload->number;
    bool worth_keeping = (payload || size <= KEPT_AT_FIRST_SIGHT) && size <= PAYLOAD_BYTES_KEPT;
    while (sent.next - sent.oldest == PAYLOADS_KEPT || (sent.bytes && sent.bytes + size > PAYLOAD_BYTES_KEPT))
        drop_oldest_payload();
    payload = &sent.ring[sent.next % PAYLOADS_KEPT];
    *payload = (struct payload){hash, sent.next++, size, worth_keeping ? memcpy(resize(NULL, size), data, size) : NULL};
    map_put(&sent.by_hash, hash, payload);
    sent.bytes += size;
    channel_send((struct from_program){MESSAGE_PAYLOAD, size, .payload = {payload->number, sent.oldest}}, data);
    return payload->number;
}

void draft_post(const struct call *call, const struct shape *shape, const void *input, size_t size) {
    uint32_t number = shape_number(call, shape), pending = take_pending(call->context);
    uint32_t payload = input ? payload_number(input, size) : 0;
    call->context->spoke = true;
    draft = (struct from_program){MESSAGE_POST, .post = {number, GL_NO_ERROR, pending, payload}};
    channel_draft(&draft);
}

void commit_post(uint32_t error, const void *output, size_t size) {
    draft.post.error = error;
    if (output && !error) draft.post.payload = payload_number(output, size);
    channel_commit(&draft);
}

void forget_posts(void) {
    while (sent.oldest != sent.next) drop_oldest_payload();
    if (last_shape) memset(shapes, 0, sizeof shapes);
}
