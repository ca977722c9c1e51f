/* A watched call is put to the host, unless the host has given an approval for calls just like it. */
#include "calls.h"

#include <errno.h>
#include <stdlib.h>

#include "requests.h"

struct approval {
    uint64_t key;
    uint32_t action, size, watch, epoch; /* epoch 0 never ends */
};

struct string {
    struct string *next;
    char text[];
};

static struct approval approvals[APPROVAL_SLOTS];
static uint32_t epoch;
static struct string *strings;

/* The last post. Its payload is kept only once an approval has been used twice in a row. */
static struct {
    const struct approval *approval;
    uint32_t end;
    bool kept;
    char payload[LARGEST_POST];
} previous;

static struct {
    struct from_program message;
    char bytes[PATCH_BYTES];
} patches[LARGEST_POST / (4 * PATCH_BYTES) + 1];

void forget_approvals(void) {
    memset(approvals, 0, sizeof approvals);
    previous.approval = NULL;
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

static uint64_t settings_hash(struct context *context) {
    void (*get)(uint32_t, double *) = context_entry(context, FN_glGetDoublev);
    if (context->settings_changed && !context->primitive && get) {
        context->settings_hash = 1;
        for (uint32_t i = 0; i < context->setting_count; i++) {
            double value = 0;
            get(context->settings[i], &value);
            context->settings_hash = mix(context->settings_hash, real_bits(value));
        }
        poll_errors(context);
        context->settings_changed = false;
    }
    return context->settings_changed ? 0 : context->settings_hash;
}

static uint64_t approval_key(struct context *context, int id, const uint64_t *args) {
    const struct function *function = &functions[id];
    uint64_t key = mix(mix(mix(mix(1, context->id), id), context->watch & ~WATCH_DRAWS), context->primitive);
    for (int i = 0; i < function->arguments - function->has_pointer; i++) key = mix(key, args[i]);
    return function->has_pointer ? mix(mix(key, !args[function->arguments - 1]), settings_hash(context)) : key;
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
static bool await(struct context *context, struct done_message *done, uint64_t *ret, int id, void *entry,
                  const uint64_t *args) {
    struct from_host request;
    channel_wake_host();
    for (;;) {
        if (!channel_receive(&request, sizeof request)) return false;
        if (request.kind == MESSAGE_DONE) break;
        if (!serve(context, &request, id, entry, args)) return false;
    }
    *done = request.done;
    *ret = request.size ? (uintptr_t)receive_string(request.size) : done->ret;
    watch_everywhere(done->others_watch);
    __atomic_store_n(&context->watch, done->watch, __ATOMIC_RELAXED);
    epoch = done->epoch;
    latch(context, done->error);
    return true;
}

void introduce(struct context *context) {
    struct done_message done;
    uint64_t ret;
    context->introduced = context->settings_changed = true;
    context->watch = 0;
    if (!channel_open()) return;
    if (!context->primitive) latch(context, poll_errors(context));
    channel_send((struct from_program){MESSAGE_HELLO, .hello = {context->id, context->group, context->inherited}}, NULL);
    await(context, &done, &ret, 0, NULL, NULL);
}

static enum action ask(struct context *context, int id, void *entry, const uint64_t *args, uint32_t pending,
                       uint64_t key, uint64_t *ret) {
    uint32_t slot = key % APPROVAL_SLOTS;
    struct ask_message ask = {context->id, id, pending, context->primitive, settings_hash(context), slot};
    struct done_message done;
    channel_send((struct from_program){MESSAGE_ASK, functions[id].arguments * sizeof *args, .ask = ask}, args);
    if (!await(context, &done, ret, id, entry, args)) return ACTION_FORWARD;
    if (done.approval_action)
        approvals[slot] = (struct approval){key, done.approval_action, done.approval_size, done.approval_watch,
                                            done.approval_lasts ? 0 : epoch};
    return done.action;
}

/* Tells a payload as the blocks that differ from the last one, if they are few. Gives how many. */
static uint32_t find_patches(const char *payload, uint32_t size) {
    uint32_t count = 0, most = size / (4 * PATCH_BYTES);
    for (uint32_t at = 0; at < size && count <= most; at += PATCH_BYTES) {
        uint64_t now[2], before[2];
        memcpy(now, payload + at, sizeof now);
        memcpy(before, previous.payload + at, sizeof before);
        if ((now[0] ^ before[0]) | (now[1] ^ before[1])) {
            patches[count].message = (struct from_program){.patch.block = at / PATCH_BYTES};
            memcpy(patches[count++].bytes, now, sizeof now);
            memcpy(previous.payload + at, now, sizeof now);
        }
    }
    if (!count) {
        patches[count].message = (struct from_program){0};
        memcpy(patches[count++].bytes, payload, PATCH_BYTES);
    }
    return count <= most ? count : 0;
}

static enum action post(struct context *context, int id, void *entry, const uint64_t *args, uint32_t pending,
                        const struct approval *approval) {
    const struct function *function = &functions[id];
    void *pointer = approval->size ? (void *)(uintptr_t)args[function->arguments - 1] : NULL;
    const void *body = function->writes ? NULL : pointer;
    struct from_program message = {MESSAGE_POST, approval->size, .post = {approval - approvals, pending, 0}};
    bool again = body && previous.approval == approval && previous.end == channel_position() && !(message.size % PATCH_BYTES);
    uint32_t count = again && previous.kept && !pending ? find_patches(body, message.size) : 0;
    if (count) {
        message = (struct from_program){MESSAGE_PATCH, count * sizeof *patches - sizeof message,
                                        .patch = {message.post.approval, patches[0].message.patch.block, 0}};
        body = patches[0].bytes;
    } else if (again) {
        body = memcpy(previous.payload, body, message.size);
    }
    uint32_t *error = count ? &message.patch.error : &message.post.error;
    if (!channel_draft(&message, body)) return ACTION_FORWARD;
    if (approval->action == ACTION_FORWARD_AND_POST && entry) {
        function->invoke(entry, args);
        *error = latch(context, poll_errors(context));
    }
    channel_commit(&message, function->writes && !*error ? pointer : NULL);
    previous.approval = approval;
    previous.end = channel_position();
    previous.kept = again;
    watch_everywhere(approval->watch);
    return ACTION_NONE;
}

static enum action handle(struct context *context, int id, void *entry, const uint64_t *args, uint64_t *ret) {
    if (!context->introduced) introduce(context);
    if (!context->watch || !channel_open()) return ACTION_FORWARD;
    uint32_t pending = context->primitive ? 0 : latch(context, poll_errors(context));
    uint64_t key = approval_key(context, id, args);
    const struct approval *approval = &approvals[key % APPROVAL_SLOTS];
    bool approved = approval->key == key && (!approval->epoch || approval->epoch == epoch);
    bool may_pass = !pending && !(context->watch & WATCH_DRAWS);
    if (approved && approval->action == ACTION_FORWARD && may_pass) return ACTION_FORWARD;
    context->spoke = true;
    if (approved && approval->action != ACTION_FORWARD) return post(context, id, entry, args, pending, approval);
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
            channel_send((struct from_program){MESSAGE_POLL, .poll = {context->id, fresh, error}}, NULL);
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
