#pragma once
#include "textures.h"

/* What a draw makes of indices, or of the texels in a copy. */
struct colors {
    struct table *palette, *unit_table; /* either may be null */
    uint8_t swizzle[4];                 /* which comes before the unit's table */
    bool decodes;                       /* sRGB */
    uint64_t hash;
};

struct table *palette_for(struct context *context, struct texture *texture);
struct table *table_on(struct context *context, uint32_t unit); /* an emulated one that is enabled there, or null */
/* With `parameters`, the texture's swizzle becomes a part of them. */
struct colors colors_for(struct context *context, struct texture *texture, struct table *unit_table,
                         const struct parameters *parameters);
bool is_current(const struct version *held, const struct texture *source, const struct colors *colors);
bool is_straight(struct context *context, struct table *unit_table);
void look_border_up(float border[4], struct context *context, const struct texture *source,
                    const struct colors *colors);

/* To the texture that the driver has bound on the unit that was entered, and which has these parameters. */
void upload(struct context *context, const struct texture *source, const struct parameters *own,
            const struct colors *colors, struct version *held);
void define_empty(struct context *context, const struct level *level, uint32_t internalformat);
