/* The host's hands in this process: GL calls on the current context, and reads and writes of memory. */
#include "interposer.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <unistd.h>

enum { FILL = 0xA5, MOST_ARGUMENTS = 12, MOST_FLAGS = 8 };

struct argument {
    uint64_t value;
    uint32_t pass, size;
};

struct buffer {
    char *data;
    size_t size, capacity;
};

/* Kept between requests, under the lock: a texture each frame should not fault in new pages. */
static struct buffer request_body, reply;

static char *extend(struct buffer *buffer, size_t size, size_t spare) {
    if (!buffer->data || buffer->size + size + spare > buffer->capacity) {
        buffer->capacity = buffer->size + size + spare + 4096;
        if (!(buffer->data = realloc(buffer->data, buffer->capacity))) abort();
    }
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

static void release_if_large(struct buffer *buffer) {
    buffer->size = 0;
    if (buffer->capacity < 16 << 20) return;
    free(buffer->data);
    *buffer = (struct buffer){0};
}

static size_t padded(size_t size) { return (size + 7) & ~(size_t)7; }

/* The first error, leaving no flag set. */
uint32_t poll_errors(struct context *context) {
    uint32_t (*get_error)(void) = context_entry(context, FN_glGetError);
    uint32_t first = get_error ? get_error() : 0;
    for (int flags = 1; first && flags < MOST_FLAGS && get_error(); flags++) continue;
    return first;
}

/* Appends the return value, then the room or the string. A step has at most one room. */
static const char *run_step(struct context *context, const char *at, int original, void *original_entry,
                            const uint64_t *original_args) {
    uint64_t id, args[MOST_ARGUMENTS], ret = 0;
    memcpy(&id, at, sizeof id);
    at += sizeof id;
    size_t ret_at = extend(&reply, sizeof ret, 0) - reply.data;
    if (id == ORIGINAL) {
        if (original_entry) ret = functions[original].invoke(original_entry, original_args);
    } else {
        const struct function *function = &functions[id];
        const char *input = at + function->arguments * sizeof(struct argument);
        for (int i = 0; i < function->arguments; i++, at += sizeof(struct argument)) {
            struct argument argument;
            memcpy(&argument, at, sizeof argument);
            args[i] = argument.value;
            if (argument.pass == PASS_INPUT) {
                args[i] = (uintptr_t)input;
                input += padded(argument.size);
            } else if (argument.pass == PASS_ROOM) {
                size_t size = padded(argument.size);
                args[i] = (uintptr_t)memset(extend(&reply, size, argument.value), FILL, size);
            }
        }
        at = input;
        void *entry = context_entry(context, id);
        if (entry) ret = id == FN_glGetError ? poll_errors(context) : function->invoke(entry, args);
        if (function->gives_string && ret) {
            const char *text = (const char *)(uintptr_t)ret;
            ret = strlen(text);
            memcpy(extend(&reply, padded(ret), 0), text, ret);
        }
    }
    memcpy(reply.data + ret_at, &ret, sizeof ret);
    return at;
}

/* Through the kernel, so that a page which the driver would not have touched gives zeros, not a fault. */
static void read_memory(char *into, uintptr_t address, size_t size) {
    size_t page = sysconf(_SC_PAGESIZE);
    for (size_t done = 0; done < size;) {
        struct iovec local = {into + done, size - done}, remote = {(void *)(address + done), size - done};
        ssize_t count = process_vm_readv(getpid(), &local, 1, &remote, 1, 0);
        if (count < 0 && errno != EFAULT) { /* a sandbox forbids it */
            memcpy(local.iov_base, remote.iov_base, local.iov_len);
            return;
        }
        if (count <= 0) {
            size_t rest_of_page = page - (address + done) % page;
            count = rest_of_page < size - done ? rest_of_page : size - done;
            memset(into + done, 0, count);
        }
        done += count;
    }
}

bool serve(struct context *context, const struct frame *request, int function, void *entry, const uint64_t *args) {
    const char *body = extend(&request_body, request->size, 0);
    uint64_t words[2] = {0};
    if (!channel_receive(request_body.data, request->size)) return false;
    memcpy(words, body, request->size < sizeof words ? request->size : sizeof words);
    switch (request->kind) {
    case FRAME_AMBIENT:
        context->ambient_count = request->size / sizeof *context->ambient;
        memcpy(context->ambient, body, request->size);
        break;
    case FRAME_WRITE:
        memcpy((void *)(uintptr_t)words[0], body + sizeof *words, request->size - sizeof *words);
        break;
    case FRAME_READ:
        read_memory(extend(&reply, words[1], 0), words[0], words[1]);
        break;
    case FRAME_RUN:
    case FRAME_DO:
        for (uint32_t step = 0; step < request->a; step++) body = run_step(context, body, function, entry, args);
        break;
    }
    if (request->kind == FRAME_READ || request->kind == FRAME_RUN) {
        channel_send(&(struct frame){FRAME_REPLY, .size = reply.size}, sizeof(struct frame));
        channel_send(reply.data, reply.size);
    }
    release_if_large(&request_body);
    release_if_large(&reply);
    return true;
}
