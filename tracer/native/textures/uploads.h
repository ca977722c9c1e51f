#pragma once
#include "textures.h"

/* What a draw makes of indices. */
struct colors {
    const struct table *palette, *unit_table; /* the second may be empty */
    uint64_t hash;
};

struct table *palette_for(struct context *context, struct texture *texture);
struct table *unit_table_for(struct context *context, const struct texture *texture, uint32_t own_unit);
struct colors colors_for(struct context *context, struct texture *texture, struct table *unit_table); /* or null */
bool is_current(const struct version *held, const struct texture *texture, const struct colors *colors);

/* On the texture that the driver has bound on the unit that was entered, and whose parameters are known. */
void upload(struct context *context, struct texture *texture, const struct colors *colors, struct version *held);

void define_image(struct context *context, const struct level *level, uint32_t internalformat, const void *texels);
