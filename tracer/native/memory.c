/* Allocation, buffers that grow, and reading memory that may not be there. */
#include "memory.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <unistd.h>

enum { LARGEST_KEPT = 16 << 20 };

void *allocate(size_t size) {
    void *memory = calloc(1, size ? size : 1);
    if (!memory) abort();
    return memory;
}

void *resize(void *memory, size_t size) {
    if (!(memory = realloc(memory, size ? size : 1))) abort();
    return memory;
}

char *extend(struct buffer *buffer, size_t size, size_t spare) {
    if (!buffer->data || buffer->size + size + spare > buffer->capacity) {
        buffer->capacity = buffer->size + buffer->size / 2 + size + spare;
        buffer->data = resize(buffer->data, buffer->capacity);
    }
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

void *refill(struct buffer *buffer, size_t size) {
    buffer->size = 0;
    return extend(buffer, size, 0);
}

/* The memory stays unless it is large: an image each frame should not fault in new pages. */
void empty(struct buffer *buffer) {
    buffer->size = 0;
    if (buffer->capacity < LARGEST_KEPT) return;
    free(buffer->data);
    *buffer = (struct buffer){0};
}

/* Through the kernel, so that a page which the driver would not have touched gives zeros, not a fault. */
void read_memory(char *into, uintptr_t address, size_t size) {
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
