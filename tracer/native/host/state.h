/* What host/ keeps. The lock guards all of it. */
#pragma once
#include "base/map.h"
#include "base/memory.h"

enum { SHAPE_SLOTS = 1 << 14, PAYLOADS_KEPT = 1 << 13 };

/* Our end of a ring to the host. */
struct ring {
    char *bytes;
    uint32_t size;
    struct position *written, *read;
    uint32_t read_seen; /* spares a post the host's cache line */
    uint32_t woken_at;  /* how far it was written when that last woke the host */
};

struct payload {
    uint64_t hash;
    uint32_t number;
    size_t size;
    char *copy; /* or null */
};

struct shape_slot {
    uint64_t key;
    uint32_t number;
};

struct host_state {
    struct shared *shared;
    bool given_up;
    struct ring headers, bodies;

    struct shape_slot shapes[SHAPE_SLOTS];
    uint32_t last_shape;
    struct buffer shape; /* that is being sent */
    struct {
        struct payload ring[PAYLOADS_KEPT];
        struct map by_hash;
        uint32_t oldest, next, latest; /* the last is the number that was last asked for */
        size_t bytes;
    } sent; /* the newest payloads, which the host keeps too */
    struct from_program draft;

    struct map sites;
    uint32_t last_site;
    struct site *last_told;
};

extern struct host_state host; /* in channel.c */
