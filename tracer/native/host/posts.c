/* Tells the host of a call without waiting. Shapes and payloads are sent once and then named by number, so a
 * steady frame is a row of small records. */
#include "posts.h"

#include <stdlib.h>

#include "base/memory.h"
#include "channel.h"
#include "state.h"

enum {
    PAYLOAD_BYTES_KEPT = 32 << 20,
    KEPT_AT_FIRST_SIGHT = 1 << 10, /* a palette; more is copied once it has recurred, as a film's never does */
    HASHED_WHOLE = 1 << 16,
    SAMPLE_BYTES = 128,
    SAMPLE_STRIDE = 2039,
};

static void send_shape(const struct call *call, const struct shape *shape, size_t array, struct shape_slot *slot) {
    size_t arguments = call->function->arguments * sizeof *call->args,
           start = sizeof shape->skips + sizeof shape->buffer;
    char *body = refill(&host.shape, start + sizeof shape->buffer_size + arguments + array);
    memcpy(body, (uint32_t[]){shape->skips[0], shape->skips[1], shape->skips[2], shape->buffer}, start);
    memcpy(body += start, &shape->buffer_size, sizeof shape->buffer_size);
    if (arguments) memcpy(body += sizeof shape->buffer_size, call->args, arguments);
    if (array) memcpy(body + arguments, pointer_of(call), array);
    struct shape_message message = {++host.last_shape, slot->number, shape->approval, shape->unit, shape->texture};
    channel_send((struct from_program){MESSAGE_SHAPE, host.shape.size, .shape = message}, host.shape.data);
    slot->number = host.last_shape;
}

static uint32_t shape_number(const struct call *call, const struct shape *shape) {
    const struct function *function = call->function;
    size_t array = function->writes ? 0 : array_bytes(call);
    uint64_t key = mix(mix(shape->approval, shape->unit), shape->texture);
    key = mix(mix(key, shape->skips[0] | (uint64_t)shape->skips[1] << 32),
              shape->skips[2] | (uint64_t)shape->buffer << 32);
    for (int i = 0; i < function->arguments - (function->has_pointer && !shape->buffer); i++)
        key = mix(key, call->args[i]);
    key = mix(key, array ? hash_bytes(pointer_of(call), array) : shape->buffer_size);
    struct shape_slot *slot = &host.shapes[key % SHAPE_SLOTS];
    if (slot->key != key) send_shape(call, shape, array, slot);
    slot->key = key;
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

/* A call has up to two payloads. The host keeps the first until its post, also if the second has pushed it out. */
static uint32_t oldest_needed(void) {
    return (int32_t)(host.sent.latest - host.sent.oldest) < 0 ? host.sent.latest : host.sent.oldest;
}

/* The hash only finds a payload. What the trace gets is decided by the bytes. */
uint32_t payload_number(const void *data, size_t size) {
    uint64_t hash = payload_hash(data, size);
    struct payload *payload = map_get(&host.sent.by_hash, hash);
    if (payload && payload->copy && payload->size == size && !memcmp(payload->copy, data, size))
        return host.sent.latest = payload->number;
    bool worth_keeping = (payload || size <= KEPT_AT_FIRST_SIGHT) && size <= PAYLOAD_BYTES_KEPT;
    while (host.sent.next - host.sent.oldest == PAYLOADS_KEPT ||
           (host.sent.next != host.sent.oldest && host.sent.bytes + size > PAYLOAD_BYTES_KEPT))
        drop_oldest_payload();
    payload = &host.sent.ring[host.sent.next % PAYLOADS_KEPT];
    *payload =
        (struct payload){hash, host.sent.next++, size, worth_keeping ? memcpy(resize(NULL, size), data, size) : NULL};
    map_put(&host.sent.by_hash, hash, payload);
    host.sent.bytes += size;
    channel_send((struct from_program){MESSAGE_PAYLOAD, size, .payload = {payload->number, oldest_needed()}}, data);
    return host.sent.latest = payload->number;
}

void draft_post(const struct call *call, const struct shape *shape, struct post_message post) {
    post.shape = shape_number(call, shape);
    call->context->sent_since_get_error = true;
    host.draft = (struct from_program){MESSAGE_POST, .post = post};
    channel_draft(&host.draft);
}

void commit_post(uint32_t error, const void *output, size_t size) {
    host.draft.post.error = error;
    if (output && !error) host.draft.post.payload = payload_number(output, size);
    channel_commit(&host.draft);
}

void forget_posts(void) {
    while (host.sent.oldest != host.sent.next) drop_oldest_payload();
    host.sent.latest = host.sent.next;
    if (host.last_shape) memset(host.shapes, 0, sizeof host.shapes);
}
