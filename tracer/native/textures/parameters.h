#pragma once
#include "textures.h"

/* These work on the texture that the driver has bound on the unit that was entered. */
const struct parameters *original_parameters(struct context *context, struct texture *texture);
void copy_parameters(struct context *context, const struct texture *texture, const struct parameters *parameters);

/* Of the one that the program has bound there. */
const struct parameters *bound_parameters(struct context *context, uint32_t unit, int target);

static inline float parameter(const struct parameters *parameters, uint32_t name) {
    return parameters->values[PLACE_IN(parameter_names, name)][0];
}

static inline bool has_parameter(const struct context *context, uint32_t name) {
    return context->terms.parameters >> PLACE_IN(parameter_names, name) & 1;
}

bool blends_texels(const struct parameters *parameters);
bool samples_border(const struct texture *texture);
bool is_swizzled(const struct parameters *parameters);
