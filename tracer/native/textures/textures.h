#pragma once
#include "context/modes.h"

enum { EDITS_KEPT = 256 };

/* An indexed image. Where the driver has palettes itself, it has no `indices`. */
struct level {
    uint32_t face, number, internalformat, border, size[3];
    uint32_t mask; /* the bits of an index that count; up to 0xFF it takes a byte, and otherwise two */
    uint8_t *indices;
    uint64_t hash; /* of the indices, or a number of its own once a part has been edited */
    bool edited;
    uint32_t original_base; /* the format that the program's own texture has it in; 0 before the first upload */
};

struct edit {
    uint64_t level_hash;
    struct box box;
};

/* What a texture on the driver was made from. */
struct version {
    uint64_t content, colors;
    uint32_t edits;
};

struct parameters {
    float values[COUNT(parameter_names)][4];
    uint64_t hash; /* 0 while they must be read again */
    uint32_t epoch;
    bool copyable;
};

struct texture {
    uint32_t name;
    int target;    /* NOWHERE until the driver has confirmed one */
    bool known;    /* the trace has it, so its deletion is recorded */
    bool watched;  /* the host wants to hear of all calls on its images */
    bool attached; /* and the host has heard of that */
    uint32_t orphaned;                     /* how many bindings still have it after its deletion */
    uint32_t drawer;                       /* the context that last drew with it */
    uint32_t generated_from, generated_to; /* the driver makes the levels after the one, up to the other */
    struct table palette;

    struct level *levels;
    uint32_t level_count;
    uint64_t content; /* of all levels */
    bool edited;
    uint32_t edit_count;
    struct edit *edits; /* the last EDITS_KEPT */

    struct version original; /* the program's own texture */
    struct parameters *parameters;
};

static inline size_t index_bytes(const struct level *level) { return level->mask > 0xFF ? 2 : 1; }

static inline size_t level_bytes(const struct level *level) {
    return index_bytes(level) * level->size[0] * level->size[1] * level->size[2];
}

static inline bool is_generated(const struct texture *texture, uint32_t level) {
    return level > texture->generated_from && level <= texture->generated_to;
}

struct texture *find_texture(struct context *context, int target, uint32_t name);
struct texture *texture_named(struct context *context, int target, uint32_t name); /* adds it if need be */
void remove_texture(struct context *context, uint32_t name);
void free_textures(struct context *context, bool shared_too);

void set_generated_levels(struct texture *texture, uint32_t from, uint32_t to);
void forget_original(struct texture *texture); /* whose images on the driver are gone */

void free_texture(void *texture);

struct level *find_level(const struct texture *texture, uint32_t face, uint32_t number);
struct level *define_level(struct context *context, struct texture *texture, const struct level *shape);
void remove_level(struct texture *texture, struct level *level);

/* `from` is the box's first index, of `bytes` each. With null, the level becomes zeros. */
void write_indices(struct texture *texture, struct level *level, const struct box *box, const uint8_t *from,
                   size_t bytes, const struct placement *placement);
