/* Allocation, and buffers that grow. */
#include "memory.h"

#include <stdlib.h>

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
