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
    PATCHES_FROM = 8,               /* posts of one shape in a row */
    HASHED_WHOLE = 1 << 16,
    SAMPLE_BYTES = 128,
    SAMPLE_STRIDE = 2039,
    LARGEST_PATCHED = 1 << 16,
};

struct payload {
    uint64_t hash;
    uint32_t number;
    size_t size;
    char *copy; /* or null */
};

struct patch {
    uint32_t block;
    char bytes[PATCH_BYTES];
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

/* Posts of one shape with nothing between them. */
static struct {
    uint32_t shape, position, length;
    char payload[LARGEST_PATCHED]; /* the last, once `length` has reached PATCHES_FROM */
} streak;

static struct patch patches[LARGEST_PATCHED / (4 * PATCH_BYTES) + 1];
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

/* Tells a payload as the blocks that differ from the last one. Gives how many, or -1 if they are not few. */
static int find_patches(const char *payload, size_t size) {
    size_t count = 0, most = size / (4 * PATCH_BYTES);
    for (size_t at = 0; at < size; at += PATCH_BYTES) {
        uint64_t now[2], before[2];
        memcpy(now, payload + at, sizeof now);
        memcpy(before, streak.payload + at, sizeof before);
        if (!((now[0] ^ before[0]) | (now[1] ^ before[1]))) continue;
        if (count == most) return -1;
        patches[count].block = at / PATCH_BYTES;
        memcpy(patches[count++].bytes, now, sizeof now);
        memcpy(streak.payload + at, now, sizeof now);
    }
    return count;
}

void draft_post(const struct call *call, const struct shape *shape, const void *input, size_t size) {
    uint32_t number = shape_number(call, shape), pending = take_pending(call->context);
    bool patchable = input && size <= LARGEST_PATCHED && !(size % PATCH_BYTES) && !pending;
    streak.length =
        patchable && streak.shape == number && streak.position == channel_position() ? streak.length + 1 : 0;
    streak.shape = number;
    call->context->spoke = true;
    int count = streak.length > PATCHES_FROM ? find_patches(input, size) : -1;
    if (count >= 0) {
        draft = (struct from_program){MESSAGE_PATCH, count * sizeof *patches, .patch.shape = number};
        channel_draft(&draft, patches);
        return;
    }
    if (streak.length >= PATCHES_FROM) memcpy(streak.payload, input, size);
    draft =
        (struct from_program){MESSAGE_POST, 0, .post = {number, 0, pending, input ? payload_number(input, size) : 0}};
    channel_draft(&draft, NULL);
}

void commit_post(uint32_t error, const void *output, size_t size) {
    if (draft.kind == MESSAGE_PATCH)
        draft.patch.error = error;
    else
        draft.post.error = error;
    if (output && !error) draft.post.payload = payload_number(output, size);
    channel_commit(&draft);
    streak.position = channel_position();
}

void post_aside(struct from_program message) {
    bool in_streak = streak.position == channel_position();
    channel_send(message, NULL);
    if (in_streak) streak.position = channel_position();
}

void forget_posts(void) {
    while (sent.oldest != sent.next) drop_oldest_payload();
    if (last_shape) memset(shapes, 0, sizeof shapes);
    streak.shape = 0;
}
