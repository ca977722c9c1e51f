#pragma once
#include "pixels/transfers.h"

enum { EDITS_KEPT = 256, EMPTIED = 2 /* as a version's storage */ };

/* An indexed image, or one of a copy. Where the driver has palettes itself, the former has no `indices`. */
struct level {
    uint32_t face, number, internalformat, border, size[3];
    uint32_t mask; /* the bits of an index that count; up to 0xFF it takes a byte, and otherwise two */
    uint8_t *indices;
    uint64_t hash; /* of the indices, or a number of its own once a part has been edited */
    bool edited;
    const struct layout *layout; /* these three are for a copy, which has texels for `indices` */
    uint32_t format, base;
};

struct edit {
    uint64_t level_hash;
    struct box box;
};

/* What a texture on the driver was made from. */
struct version {
    uint64_t content, colors, storage;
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
    int target;                            /* NOWHERE until the driver has confirmed one */
    bool known;                            /* the trace has it, so its deletion is recorded */
    uint32_t tag;                          /* as in `SetTexture` */
    bool attached;                         /* and the host has heard of that */
    uint32_t orphaned;                     /* how many bindings still have it after its deletion */
    uint32_t drawer;                       /* the context that last drew with it */
    uint32_t generated_from, generated_to; /* the driver makes the levels after the one, up to the other */
    struct table palette;

    struct level *levels;
    uint32_t level_count;
    uint64_t content, shapes; /* of all levels */
    bool edited;
    uint32_t edit_count;
    struct edit *edits; /* the last EDITS_KEPT */
    uint64_t probed_updates, unprobed_texels;
    uint64_t probed_indices; /* a hash of them, as they were when a probe was last due */

    struct version original; /* the program's own texture */
    struct parameters *parameters;

    struct texture *copy; /* of an ordinary one's texels */
    bool replaced;        /* by what a table makes of those */
    /* Of that copy. */
    uint64_t basis; /* what it was read under; 0 if all must be read again */
    struct buffer updates;
    bool restorable;
};

#define EACH_LEVEL(each, texture) \
    for (struct level *each = (texture)->levels; each < (texture)->levels + (texture)->level_count; each++)

static inline size_t index_bytes(const struct level *level) {
    return level->layout ? level->layout->pixel_bytes : level->mask > 0xFF ? 2 : 1;
}

static inline size_t level_bytes(const struct level *level) {
    return index_bytes(level) * level->size[0] * level->size[1] * level->size[2];
}

static inline int dimensions_of(const struct level *level) {
    return level->face == GL_TEXTURE_1D ? 1 : level->face == GL_TEXTURE_3D ? 3 : 2;
}

static inline uint64_t with_shape(uint64_t key, const struct table *table) {
    return mix(key, table->internalformat | (uint64_t)(table->internalformat ? table->width : 0) << 32);
}

static inline bool is_watched(const struct texture *texture) { return texture->tag & 1; }

static inline bool is_expanded_by_us(const struct texture *texture) {
    return texture && texture->level_count && texture->levels->indices;
}

/* Whether draws may need something of us; and on that unit, a bit for each target for which they may. */
static inline bool textures_matter(const struct context *context) {
    return context->group->indexed_targets || context->table_units || context->group->has_replaced;
}

static inline uint32_t targets_to_prepare(const struct context *context, uint32_t unit) {
    bool any = context->group->has_replaced || (unit < MOST_UNITS && context->table_units >> unit & 1);
    return any ? context->terms.targets : context->group->indexed_targets;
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

uint64_t structure_of(const struct texture *texture); /* a hash of what the host knows of it; it may be null */
bool has_shape(const struct level *level, const struct level *shape);
struct image image_of(const struct level *level);

/* From indices of one or two bytes, or a copy's texels. Without a `first`, the whole level becomes zeros. */
void write_texels(struct texture *texture, struct level *level, const struct box *box, const struct image *from);
void halve(struct texture *texture, struct level *level); /* it gets every other index of the level before it */
