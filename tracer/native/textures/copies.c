/* A copy of an ordinary texture's texels, which we read from the driver once a texture color table applies to it. From
 * there on it is like a texture of indices: draws get an expansion. After an update, only that part is read again. */
#include "copies.h"

#include <stdlib.h>

#include "parameters.h"
#include "state.h"

enum { MOST_LEVELS = 16 };

struct update {
    uint32_t face, number;
    struct box box;
};

static int32_t level_parameter(struct context *context, const struct level *level, uint32_t pname) {
    int32_t value = 0;
    DRIVER(context, glGetTexLevelParameteriv, level->face, level->number, pname, &value);
    return value;
}

/* Chooses a format and a type that lose nothing of it. False if it has no colors. */
static bool describe_texels(struct context *context, struct level *level, const struct parameters *parameters) {
    int32_t red = level_parameter(context, level, GL_TEXTURE_RED_SIZE),
            alpha = level_parameter(context, level, GL_TEXTURE_ALPHA_SIZE);
    int32_t luminance = level_parameter(context, level, GL_TEXTURE_LUMINANCE_SIZE);
    int32_t intensity = level_parameter(context, level, GL_TEXTURE_INTENSITY_SIZE);
    uint32_t type = red > 8 || alpha > 8 || luminance > 8 || intensity > 8 ? GL_UNSIGNED_SHORT : GL_UNSIGNED_BYTE;
    if (PLACE_IN(fixed_point_formats, level->internalformat) == NOWHERE) type = GL_FLOAT;
    level->base = red         ? (alpha ? GL_RGBA : GL_RGB)
                  : luminance ? (alpha ? GL_LUMINANCE_ALPHA : GL_LUMINANCE)
                  : intensity ? GL_INTENSITY
                              : GL_ALPHA;
    level->format = red || (luminance && alpha) ? GL_RGBA : luminance || intensity ? GL_LUMINANCE : GL_ALPHA;
    level->layout = layout_of(level->format, type);
    if (has_parameter(context, GL_DEPTH_TEXTURE_MODE) && level_parameter(context, level, GL_TEXTURE_DEPTH_SIZE)) {
        uint32_t mode = parameter(parameters, GL_DEPTH_TEXTURE_MODE);
        level->base = PLACE_IN(base_formats, mode) == NOWHERE ? GL_LUMINANCE : mode;
        level->format = GL_DEPTH_COMPONENT;
        return true;
    }
    return (red || alpha || luminance || intensity) && PLACE_IN(colorless_formats, level->internalformat) == NOWHERE;
}

static bool describe(struct context *context, struct level *level, const struct parameters *parameters) {
    static const uint32_t sizes[] = {GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH};
    for (int axis = 0; axis < 3; axis++)
        if (!(level->size[axis] = axis < dimensions_of(level) ? level_parameter(context, level, sizes[axis]) : 1))
            return false;
    level->internalformat = level_parameter(context, level, GL_TEXTURE_INTERNAL_FORMAT);
    level->border = level_parameter(context, level, GL_TEXTURE_BORDER);
    return describe_texels(context, level, parameters);
}

static void read_part(struct context *context, struct texture *texture, struct level *level, const struct box *box) {
    struct image image = aligned_image(level->layout, NULL, box->size);
    const uint32_t *at = box->offset, *size = box->size, type = level->layout->type;
    uint32_t format = level->format == GL_LUMINANCE ? GL_RED : level->format; /* which Mesa only has to copy */
    size_t bytes = image.image_stride * size[2];
    image.first = refill(&texture_state.texels, bytes);
    if (memcmp(size, level->size, sizeof level->size))
        DRIVER(context, glGetTextureSubImage, texture->name, level->number, at[0], at[1], at[2], size[0], size[1],
               size[2], format, type, bytes, image.first);
    else
        DRIVER(context, glGetTexImage, level->face, level->number, format, type, image.first);
    write_texels(texture->copy, level, box, &image);
}

static void read_level(struct context *context, struct texture *texture, const struct level *shape) {
    struct level *level = find_level(texture->copy, shape->face, shape->number);
    if (!level || !has_shape(level, shape)) level = define_level(context, texture->copy, shape);
    read_part(context, texture, level, &(struct box){{0, 0, 0}, {shape->size[0], shape->size[1], shape->size[2]}});
    bool compressed = context->terms.compresses && level_parameter(context, level, GL_TEXTURE_COMPRESSED);
    texture->copy->restorable &= !compressed && level->format != GL_DEPTH_COMPONENT;
}

static void read_all(struct context *context, struct texture *texture) {
    uint32_t target = texture_targets[texture->target], base = parameter(texture->parameters, GL_TEXTURE_BASE_LEVEL);
    uint32_t first = target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : target,
             faces = first == target ? 1 : 6;
    texture->copy->restorable = true;
    for (uint32_t face = first; face < first + faces; face++) {
        for (uint32_t number = 0, more = true; number < MOST_LEVELS; number++) {
            struct level shape = {face, number, .indices = NULL}, *gone;
            if (more && describe(context, &shape, texture->parameters))
                read_level(context, texture, &shape);
            else if (more = more && number < base, (gone = find_level(texture->copy, face, number)))
                remove_level(texture->copy, gone);
            more = more && target != GL_TEXTURE_RECTANGLE;
        }
    }
}

/* Those that decide which levels the copy has, and what they stand for. */
static uint64_t basis_of(const struct context *context, const struct texture *texture) {
    if (!texture->parameters) return 0;
    float base = parameter(texture->parameters, GL_TEXTURE_BASE_LEVEL),
          mode = parameter(texture->parameters, GL_DEPTH_TEXTURE_MODE);
    return mix(mix(context->group->texel_epoch, real_bits(base)), real_bits(mode)) | 1;
}

bool has_current_copy(const struct context *context, const struct texture *texture) {
    const struct texture *copy = texture->copy;
    return texture->replaced ||
           (copy && !texture->attached && !copy->updates.size && copy->basis == basis_of(context, texture));
}

static bool can_read_part(const struct context *context, const struct texture *texture, const struct level *level,
                          const struct box *box) {
    bool by_name = context->terms.reads_parts && texture->name && !texture->orphaned;
    return by_name && level && level->face == texture_targets[texture->target] && !level->border &&
           lies_inside(box, level->size);
}

void update_copy(struct context *context, struct texture *texture) {
    if (has_current_copy(context, texture)) return;
    if (!texture->copy) texture->copy = allocate(sizeof *texture->copy);
    struct texture *copy = texture->copy;
    bool whole = texture->attached || copy->basis != basis_of(context, texture);
    copy->target = texture->target;
    set_errors_aside(context);
    make_modes_neutral(context, MODES_PACK);
    const struct update *update = (const void *)copy->updates.data;
    for (size_t i = 0; !whole && i < copy->updates.size / sizeof *update; i++) {
        struct level *level = find_level(copy, update[i].face, update[i].number);
        whole = !can_read_part(context, texture, level, &update[i].box);
        if (!whole) read_part(context, texture, level, &update[i].box);
    }
    if (whole) read_all(context, texture);
    restore_modes(context, MODES_PACK);
    poll_errors(context);
    empty(&texture_state.texels);
    copy->updates.size = 0;
    copy->basis = basis_of(context, texture);
}

void note_update(struct texture *texture, uint32_t face, uint32_t number, const struct box *box) {
    struct texture *copy = texture ? texture->copy : NULL;
    if (!copy) return;
    if (box && copy->updates.size < EDITS_KEPT * sizeof(struct update))
        *(struct update *)extend(&copy->updates, sizeof(struct update), 0) = (struct update){face, number, *box};
    else
        copy->basis = 0;
}

void give_back(struct context *context, struct texture *texture) {
    if (!texture->replaced) return;
    struct texture *copy = texture->copy;
    uint32_t target = texture_targets[texture->target];
    bool generates = parameter(texture->parameters, GL_GENERATE_MIPMAP);
    set_errors_aside(context);
    make_modes_neutral(context, MODES_UNPACK);
    DRIVER(context, glPixelStorei, GL_UNPACK_ALIGNMENT, 1);
    if (generates) DRIVER(context, glTexParameteri, target, GL_GENERATE_MIPMAP, false);
    EACH_LEVEL(level, copy) {
        struct image image = image_of(level);
        send_image(context, level->face, level->number, level->internalformat, level->border, dimensions_of(level),
                   &image);
    }
    if (generates) DRIVER(context, glTexParameteri, target, GL_GENERATE_MIPMAP, true);
    DRIVER(context, glPixelStorei, GL_UNPACK_ALIGNMENT, 4);
    restore_modes(context, MODES_UNPACK);
    poll_errors(context);
    texture->replaced = false;
    texture->original = (struct version){0};
}
