/* A texture's parameters, which are read from the driver after any call that may have changed them. */
#include "parameters.h"

#include "bindings.h"

/* Whether the driver has an image that is not indexed. */
static bool has_other_images(struct context *context, const struct texture *texture) {
    const struct level *any = texture->levels;
    bool cube = texture_targets[texture->target] == GL_TEXTURE_CUBE_MAP;
    uint32_t first_face = cube ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : any->face, faces = cube ? 6 : 1;
    uint64_t side =
        any->face == GL_TEXTURE_RECTANGLE ? 1 : (uint64_t)(any->size[0] | any->size[1] | any->size[2]) << any->number;
    for (uint32_t number = 0; side >> number; number++) {
        for (uint32_t face = first_face; face < first_face + faces; face++) {
            int32_t width = 0;
            if (!find_level(texture, face, is_generated(texture, number) ? texture->generated_from : number))
                DRIVER(context, glGetTexLevelParameteriv, face, number, GL_TEXTURE_WIDTH, &width);
            if (width) return true;
        }
    }
    return false;
}

static bool are_known(const struct context *context, const struct parameters *parameters) {
    return parameters && parameters->hash && parameters->epoch == context->group->parameter_epoch;
}

const struct parameters *original_parameters(struct context *context, struct texture *texture) {
    if (are_known(context, texture->parameters)) return texture->parameters;
    if (!texture->parameters) texture->parameters = allocate(sizeof *texture->parameters);
    struct parameters *parameters = texture->parameters;
    set_errors_aside(context);
    for (int channel = 0; channel < 4; channel++)
        parameters->values[PLACE_IN(parameter_names, GL_TEXTURE_SWIZZLE_R + channel)][0] = GL_RED + channel;
    for (size_t i = 0; i < COUNT(parameter_names); i++)
        if (context->terms.parameters >> i & 1)
            DRIVER(context, glGetTexParameterfv, texture_targets[texture->target], parameter_names[i],
                   parameters->values[i]);
    float filter = parameter(parameters, GL_TEXTURE_MIN_FILTER);
    bool one_image = (filter == GL_NEAREST || filter == GL_LINEAR) && !parameter(parameters, GL_TEXTURE_BASE_LEVEL) &&
                     find_level(texture, texture_targets[texture->target], 0);
    parameters->copyable = texture->level_count && (one_image || !has_other_images(context, texture));
    parameters->hash = hash_bytes(parameters->values, sizeof parameters->values);
    parameters->epoch = context->group->parameter_epoch;
    poll_errors(context);
    return parameters;
}

const struct parameters *bound_parameters(struct context *context, uint32_t unit, int target) {
    struct texture *texture = bound_texture(context, unit, target);
    if (are_known(context, texture->parameters)) return texture->parameters;
    enter_unit(context, unit);
    substitute(context, binding_at(context, unit, target), target, 0, 0);
    original_parameters(context, texture);
    leave_unit(context, unit);
    return texture->parameters;
}

void copy_parameters(struct context *context, const struct texture *texture, const struct parameters *parameters) {
    set_errors_aside(context);
    for (size_t i = 0; i < COPIED_PARAMETERS; i++) {
        if (!(context->terms.parameters >> i & 1)) continue;
        uint32_t target = texture_targets[texture->target], name = parameter_names[i];
        float *values = (float *)parameters->values[i];
        if (name >= GL_TEXTURE_SWIZZLE_R && name <= GL_TEXTURE_SWIZZLE_A) /* which Mesa 7.6 takes only as integers */
            DRIVER(context, glTexParameteri, target, name, values[0]);
        else
            DRIVER(context, glTexParameterfv, target, name, values);
    }
    poll_errors(context);
}

bool blends_texels(const struct parameters *parameters) {
    float minifies = parameter(parameters, GL_TEXTURE_MIN_FILTER);
    return parameter(parameters, GL_TEXTURE_MAG_FILTER) != GL_NEAREST ||
           (minifies != GL_NEAREST && minifies != GL_NEAREST_MIPMAP_NEAREST);
}

bool samples_border(const struct texture *texture) {
    static const uint32_t wraps[] = {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R};
    for (size_t axis = 0; axis < COUNT(wraps); axis++) {
        uint32_t wrap = parameter(texture->parameters, wraps[axis]);
        if (PLACE_IN(border_clamps, wrap) != NOWHERE ||
            (PLACE_IN(clamps, wrap) != NOWHERE && blends_texels(texture->parameters)))
            return true;
    }
    return false;
}

bool is_swizzled(const struct parameters *parameters) {
    for (int channel = 0; channel < 4; channel++)
        if (parameter(parameters, GL_TEXTURE_SWIZZLE_R + channel) != GL_RED + channel) return true;
    return false;
}
