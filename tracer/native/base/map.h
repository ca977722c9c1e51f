#pragma once
#include "interposer.h"

struct pair {
    uint64_t key;
    void *value; /* null in a free slot */
};

struct map {
    struct pair *slots;
    size_t capacity, count;
};

void *map_get(const struct map *map, uint64_t key);
void map_put(struct map *map, uint64_t key, void *value);
void *map_take(struct map *map, uint64_t key);
void map_clear(struct map *map, void (*release)(void *value));

/* The next value from `*place` on, or null. The map must not change meanwhile. */
void *map_next(const struct map *map, size_t *place);

uint64_t hash_bytes(const void *data, size_t size);

static inline uint64_t mix(uint64_t hash, uint64_t value) {
    value *= 0xD6E8FEB86659FD93u;
    hash = (hash ^ value ^ value >> 32) * 0x9E3779B97F4A7C15u;
    return hash << 29 | hash >> 35;
}
