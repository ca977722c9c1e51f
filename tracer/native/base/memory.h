#pragma once
#include "interposer.h"

struct buffer {
    char *data;
    size_t size, capacity;
};

/* These abort when memory runs out: a GL call has no way to say so that the program would expect. */
void *allocate(size_t size); /* zeroed */
void *resize(void *memory, size_t size);

char *extend(struct buffer *buffer, size_t size, size_t spare); /* gives the new part */
void *refill(struct buffer *buffer, size_t size);               /* drops what it held */
void empty(struct buffer *buffer);

static inline size_t padded(size_t size) { return (size + 7) & ~(size_t)7; }
