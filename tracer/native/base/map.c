/* Hashing, and a hash table with linear probing. The interposer links nothing but libc, so that it
 * brings no symbols of other libraries into a program. */
#include "map.h"

#include <stdlib.h>

#include "memory.h"

static size_t first_slot(const struct map *map, uint64_t key) {
    return key * 0x9E3779B97F4A7C15u >> 32 & (map->capacity - 1);
}

static struct pair *slot_of(const struct map *map, uint64_t key) {
    size_t at = first_slot(map, key);
    while (map->slots[at].value && map->slots[at].key != key) at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

void *map_get(const struct map *map, uint64_t key) { return map->count ? slot_of(map, key)->value : NULL; }

static void grow(struct map *map) {
    struct map old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : 64;
    map->slots = allocate(map->capacity * sizeof *map->slots);
    for (size_t at = 0; at < old.capacity; at++)
        if (old.slots[at].value) *slot_of(map, old.slots[at].key) = old.slots[at];
    free(old.slots);
}

void map_put(struct map *map, uint64_t key, void *value) {
    if (2 * map->count >= map->capacity) grow(map);
    struct pair *slot = slot_of(map, key);
    map->count += !slot->value;
    *slot = (struct pair){key, value};
}

void *map_take(struct map *map, uint64_t key) {
    void *value = map_get(map, key);
    if (!value) return NULL;
    size_t mask = map->capacity - 1, gap = slot_of(map, key) - map->slots;
    /* Whatever had to pass the gap on its way to a slot moves back into it. */
    for (size_t at = (gap + 1) & mask; map->slots[at].value; at = (at + 1) & mask) {
        if (((at - first_slot(map, map->slots[at].key)) & mask) >= ((at - gap) & mask)) {
            map->slots[gap] = map->slots[at];
            gap = at;
        }
    }
    map->slots[gap].value = NULL;
    map->count--;
    return value;
}

void *map_next(const struct map *map, size_t *place) {
    while (*place < map->capacity)
        if (map->slots[(*place)++].value) return map->slots[*place - 1].value;
    return NULL;
}

void map_clear(struct map *map, void (*release)(void *value)) {
    void *value;
    for (size_t place = 0; (value = map_next(map, &place));) release(value);
    free(map->slots);
    *map = (struct map){0};
}

static uint64_t word_at(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* In four lanes, so that the multiplications overlap. Never 0. */
uint64_t hash_bytes(const void *data, size_t size) {
    const char *bytes = data;
    uint64_t a = size, b = 1, c = 2, d = 3, last = 0;
    for (; size >= 32; size -= 32, bytes += 32) {
        a = mix(a, word_at(bytes));
        b = mix(b, word_at(bytes + 8));
        c = mix(c, word_at(bytes + 16));
        d = mix(d, word_at(bytes + 24));
    }
    for (; size >= 8; size -= 8, bytes += 8) a = mix(a, word_at(bytes));
    if (size) memcpy(&last, bytes, size);
    uint64_t hash = mix(mix(mix(mix(a, b), c), d), last);
    return hash ? hash : 1;
}
