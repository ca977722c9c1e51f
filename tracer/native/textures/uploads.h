#pragma once
#include "textures.h"

/* What a draw makes of indices. */
struct colors {
    const struct table *palette, *unit_table; /* the second may be empty */
    uint64_t hash;
};

struct colors colors_for(struct context *context, struct texture *texture, uint32_t unit);
bool is_current(const struct version *held, const struct texture *texture, const struct colors *colors);

/* These work on the texture that the driver has bound on the unit that was entered. */
const struct parameters *original_parameters(struct context *context, struct texture *texture);
bool parameters_are_known(const struct context *context, const struct texture *texture);
void copy_parameters(struct context *context, const struct texture *texture);
void upload(struct context *context, struct texture *texture, const struct colors *colors, struct version *held);

void define_image(struct context *context, const struct level *level, uint32_t internalformat, const void *texels);
