/* What the host wants done in this process: GL calls on the current context, and reads and writes of memory. */
#include "requests.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <unistd.h>

#include "channel.h"

enum { FILL = 0xA5, MOST_ARGUMENTS = 12 };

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

/* Appends the return value, then the output or the string. A call has at most one output. */
static const char *run_call(struct context *context, const char *at, int original, void *original_entry,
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
            } else if (argument.pass == PASS_OUTPUT) {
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

bool serve(struct context *context, const struct from_host *request, int function, void *entry, const uint64_t *args) {
    const char *body = extend(&request_body, request->size, 0);
    uint64_t words[2] = {0};
    if (!channel_receive(request_body.data, request->size)) return false;
    memcpy(words, body, request->size < sizeof words ? request->size : sizeof words);
    switch (request->kind) {
    case MESSAGE_WELCOME:
        context->setting_count = request->size / sizeof *context->settings;
        memcpy(context->settings, body, request->size);
        break;
    case MESSAGE_WRITE:
        memcpy((void *)(uintptr_t)words[0], body + sizeof *words, request->size - sizeof *words);
        break;
    case MESSAGE_READ:
        read_memory(extend(&reply, words[1], 0), words[0], words[1]);
        break;
    case MESSAGE_RUN:
        for (uint32_t i = 0; i < request->run.calls; i++) body = run_call(context, body, function, entry, args);
        break;
    }
    if (request->kind == MESSAGE_READ || (request->kind == MESSAGE_RUN && request->run.replies)) {
        channel_send((struct from_program){MESSAGE_REPLY, .size = reply.size}, reply.data);
        channel_wake_host();
    }
    release_if_large(&request_body);
    release_if_large(&reply);
    return true;
}
