/* A watched call is put to the host, unless the host has given a permit for calls just like it. */
#include "interposer.h"

#include <errno.h>
#include <stdlib.h>

struct question {
    uint32_t pending, primitive;
    uint64_t ambient_hash;
};

struct answer {
    uint64_t ret;
    uint32_t action, error, watch, others_watch, epoch;
    uint32_t permit_action, permit_size, permit_watch, permit_lasts, unused;
};

struct permit {
    uint64_t key;
    uint32_t action, size, watch, epoch; /* epoch 0 never ends */
};

struct string {
    struct string *next;
    char text[];
};

static struct permit permits[PERMIT_SLOTS];
static uint32_t epoch;
static struct string *strings;

/* The last post. Its payload is kept only once a permit has been used twice in a row. */
static struct {
    const struct permit *permit;
    uint32_t end;
    bool kept;
    char payload[LARGEST_POST];
} previous;

static struct {
    struct frame frame;
    char bytes[PATCH_BYTES];
} patches[LARGEST_POST / (4 * PATCH_BYTES) + 1];

void forget_permits(void) {
    memset(permits, 0, sizeof permits);
    previous.permit = NULL;
}

static uint64_t mix(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * 0x9E3779B97F4A7C15u;
    return hash ^ hash >> 29;
}

static uint32_t latch(struct context *context, uint32_t error) {
    if (!context->latched) context->latched = error;
    return error;
}

static void watch_everywhere(uint32_t bits) {
    for (struct context *each = contexts; bits && each; each = each->next)
        if (each->watch) __atomic_fetch_or(&each->watch, bits, __ATOMIC_RELAXED); /* 0 is for good */
}

static uint64_t ambient_hash(struct context *context) {
    void (*get)(uint32_t, double *) = context_entry(context, FN_glGetDoublev);
    if (context->ambient_changed && !context->primitive && get) {
        context->ambient_hash = 1;
        for (uint32_t i = 0; i < context->ambient_count; i++) {
            double value = 0;
            get(context->ambient[i], &value);
            context->ambient_hash = mix(context->ambient_hash, real_bits(value));
        }
        poll_errors(context);
        context->ambient_changed = false;
    }
    return context->ambient_changed ? 0 : context->ambient_hash;
}

static uint64_t permit_key(struct context *context, int id, const uint64_t *args) {
    const struct function *function = &functions[id];
    uint64_t key = mix(mix(mix(mix(1, context->id), id), context->watch & ~WATCH_DRAWS), context->primitive);
    for (int i = 0; i < function->arguments - function->has_pointer; i++) key = mix(key, args[i]);
    return function->has_pointer ? mix(mix(key, !args[function->arguments - 1]), ambient_hash(context)) : key;
}

/* GL's strings last as long as the context, so ours are never freed. */
static const char *receive_string(uint32_t size) {
    struct string *string = calloc(1, sizeof *string + size + 1);
    if (!string) abort();
    channel_receive(string->text, size);
    for (struct string *known = strings; known; known = known->next) {
        if (!strcmp(known->text, string->text)) {
            free(string);
            return known->text;
        }
    }
    string->next = strings;
    strings = string;
    return string->text;
}

/* Does as the host says until it is done. False if it has gone. */
static bool await(struct context *context, struct answer *answer, int id, void *entry, const uint64_t *args) {
    struct frame request;
    for (bool sent = true;; sent = request.kind == FRAME_RUN || request.kind == FRAME_READ) {
        if (sent) channel_wake_host();
        if (!channel_receive(&request, sizeof request)) return false;
        if (request.kind == FRAME_DONE) break;
        if (!serve(context, &request, id, entry, args)) return false;
    }
    if (!channel_receive(answer, sizeof *answer)) return false;
    if (request.size > sizeof *answer) answer->ret = (uintptr_t)receive_string(request.size - sizeof *answer);
    watch_everywhere(answer->others_watch);
    __atomic_store_n(&context->watch, answer->watch, __ATOMIC_RELAXED);
    epoch = answer->epoch;
    latch(context, answer->error);
    return true;
}

void introduce(struct context *context) {
    struct answer answer;
    context->introduced = context->ambient_changed = true;
    context->watch = 0;
    if (!channel_open()) return;
    if (!context->primitive) latch(context, poll_errors(context));
    struct frame hello = {FRAME_HELLO, context->id, context->group, context->inherited, 0};
    channel_send(&hello, sizeof hello);
    await(context, &answer, 0, NULL, NULL);
}

static enum action ask(struct context *context, int id, void *entry, const uint64_t *args, uint32_t pending,
                       uint64_t key, uint64_t *ret) {
    struct question question = {pending, context->primitive, ambient_hash(context)};
    uint32_t slot = key % PERMIT_SLOTS, size = functions[id].arguments * sizeof *args;
    struct frame frame = {FRAME_ASK, context->id, id, slot, sizeof question + size};
    struct answer answer;
    channel_send(&frame, sizeof frame);
    channel_send(&question, sizeof question);
    channel_send(args, size);
    if (!await(context, &answer, id, entry, args)) return ACTION_FORWARD;
    if (answer.permit_action)
        permits[slot] = (struct permit){key, answer.permit_action, answer.permit_size, answer.permit_watch,
                                        answer.permit_lasts ? 0 : epoch};
    *ret = answer.ret;
    return answer.action;
}

/* Tells a payload as the blocks that differ from the last one, if they are few. Gives how many. */
static uint32_t find_patches(const char *payload, uint32_t size) {
    uint32_t count = 0, most = size / (4 * PATCH_BYTES);
    for (uint32_t at = 0; at < size && count <= most; at += PATCH_BYTES) {
        uint64_t now[2], before[2];
        memcpy(now, payload + at, sizeof now);
        memcpy(before, previous.payload + at, sizeof before);
        if ((now[0] ^ before[0]) | (now[1] ^ before[1])) {
            patches[count].frame = (struct frame){.b = at / PATCH_BYTES};
            memcpy(patches[count++].bytes, now, sizeof now);
            memcpy(previous.payload + at, now, sizeof now);
        }
    }
    if (!count) {
        patches[count].frame = (struct frame){0};
        memcpy(patches[count++].bytes, payload, PATCH_BYTES);
    }
    return count <= most ? count : 0;
}

static enum action post(struct context *context, int id, void *entry, const uint64_t *args, uint32_t pending,
                        const struct permit *permit) {
    const struct function *function = &functions[id];
    void *pointer = permit->size ? (void *)(uintptr_t)args[function->arguments - 1] : NULL;
    const void *body = function->writes ? NULL : pointer;
    struct frame frame = {FRAME_POST, permit - permits, pending, 0, permit->size};
    bool again = body && previous.permit == permit && previous.end == channel_position() && !(frame.size % PATCH_BYTES);
    uint32_t count = again && previous.kept && !pending ? find_patches(body, frame.size) : 0;
    if (count) {
        frame = (struct frame){FRAME_PATCH, frame.a, patches[0].frame.b, 0, count * sizeof *patches - sizeof frame};
        body = patches[0].bytes;
    } else if (again) {
        body = memcpy(previous.payload, body, frame.size);
    }
    if (!channel_draft(&frame, body)) return ACTION_FORWARD;
    if (permit->action == ACTION_FORWARD_AND_POST && entry) {
        function->invoke(entry, args);
        frame.c = latch(context, poll_errors(context));
    }
    channel_commit(&frame, function->writes && !frame.c ? pointer : NULL);
    previous.permit = permit;
    previous.end = channel_position();
    previous.kept = again;
    watch_everywhere(permit->watch);
    return ACTION_NONE;
}

static enum action handle(struct context *context, int id, void *entry, const uint64_t *args, uint64_t *ret) {
    if (!context->introduced) introduce(context);
    if (!context->watch || !channel_open()) return ACTION_FORWARD;
    uint32_t pending = context->primitive ? 0 : latch(context, poll_errors(context));
    uint64_t key = permit_key(context, id, args);
    const struct permit *permit = &permits[key % PERMIT_SLOTS];
    bool permitted = permit->key == key && (!permit->epoch || permit->epoch == epoch);
    bool may_pass = !pending && !(context->watch & WATCH_DRAWS);
    if (permitted && permit->action == ACTION_FORWARD && may_pass) return ACTION_FORWARD;
    context->spoke = true;
    if (permitted && permit->action != ACTION_FORWARD) return post(context, id, entry, args, pending, permit);
    return ask(context, id, entry, args, pending, key, ret);
}

/* GL keeps the first error and drops later ones, so one that we hold wins over the driver's. */
static uint32_t get_error(struct context *context, void *entry) {
    uint32_t fresh = entry ? functions[FN_glGetError].invoke(entry, NULL) : 0;
    if (context->primitive) return fresh;
    uint32_t error = context->latched ? context->latched : fresh;
    context->latched = 0;
    if (context->spoke) {
        lock();
        if (context->introduced && channel_open())
            channel_send(&(struct frame){FRAME_POLL, context->id, fresh, error, 0}, sizeof(struct frame));
        unlock();
    }
    context->spoke = false;
    return error;
}

uint64_t intercept(int id, void *entry, const uint64_t *args) {
    struct context *context = current;
    enum action action = ACTION_FORWARD;
    uint64_t ret = 0;
    if (!entry && context->id) entry = context_entry(context, id);
    if (context->id && !busy) {
        int saved_errno = errno;
        busy = true;
        if (id == FN_glGetError) {
            ret = get_error(context, entry);
            action = ACTION_NONE;
        } else {
            lock();
            action = handle(context, id, entry, args, &ret);
            unlock();
        }
        busy = false;
        errno = saved_errno;
    }
    return action == ACTION_FORWARD && entry ? functions[id].invoke(entry, args) : ret;
}
