/* Our copy of each texture's indices and palette. Contents go by their hash, so loading the same bytes again
 * changes nothing. An edit would make hashing cost the whole image, so edits are counted and listed instead. */
#include "textures.h"

#include <stdlib.h>

#include "base/memory.h"
#include "context/tables.h"
#include "state.h"

struct texture_state texture_state;

struct texture *find_texture(struct context *context, int target, uint32_t name) {
    for (uint32_t unit = 0; context->orphans && target != NOWHERE && unit < context->units_used; unit++) {
        const struct binding *binding = &context->units[unit].bindings[target];
        if (binding->orphan && (binding->name | ORPHAN) == name) return binding->orphan;
    }
    return name ? map_get(&context->group->textures, name) : context->default_textures[target];
}

struct texture *texture_named(struct context *context, int target, uint32_t name) {
    struct texture *texture = find_texture(context, target, name);
    if (!texture) {
        texture = allocate(sizeof *texture);
        texture->name = name;
        texture->target = NOWHERE;
        if (name)
            map_put(&context->group->textures, name, texture);
        else
            context->default_textures[target] = texture;
    }
    if (target != NOWHERE) texture->target = target;
    return texture;
}

void free_texture(void *memory) {
    struct texture *texture = memory;
    if (!texture) return;
    for (uint32_t i = 0; i < texture->level_count; i++) free(texture->levels[i].indices);
    free_table(&texture->palette);
    free(texture->levels);
    free(texture->edits);
    free(texture->parameters);
    free(texture->updates.data);
    free_texture(texture->copy);
    free(texture);
}

void remove_texture(struct context *context, uint32_t name) {
    struct texture *texture = map_take(&context->group->textures, name);
    if (texture && !texture->orphaned) free_texture(texture);
}

void free_textures(struct context *context, bool shared_too) {
    for (int target = 0; target < TARGETS; target++) {
        free_texture(context->default_textures[target]);
        context->default_textures[target] = NULL;
    }
    if (shared_too) map_clear(&context->group->textures, free_texture);
}

struct level *find_level(const struct texture *texture, uint32_t face, uint32_t number) {
    EACH_LEVEL(level, texture)
        if (level->face == face && level->number == number) return level;
    return NULL;
}

static void sum_levels(struct texture *texture) {
    texture->content = texture->shapes = mix(texture->generated_from, texture->generated_to);
    texture->edited = false;
    EACH_LEVEL(level, texture) {
        uint32_t shape[] = {level->face,   level->number,  level->internalformat, level->base,
                            level->border, level->size[0], level->size[1],        level->size[2]};
        texture->shapes += hash_bytes(shape, sizeof shape);
        texture->content += mix(hash_bytes(shape, sizeof shape), level->hash);
        texture->edited |= level->edited;
    }
}

void set_generated_levels(struct texture *texture, uint32_t from, uint32_t to) {
    texture->generated_from = from;
    texture->generated_to = to;
    sum_levels(texture);
}

void forget_original(struct texture *texture) { texture->original = (struct version){0}; }

uint64_t structure_of(const struct texture *texture) {
    if (!texture || (!texture->known && !texture->attached && !texture->orphaned)) return 0;
    uint32_t facts[] = {texture->name, texture->target,   texture->known,
                        texture->tag,  texture->attached, texture->orphaned};
    return with_shape(mix(hash_bytes(facts, sizeof facts), texture->level_count ? texture->shapes : 0),
                      &texture->palette);
}

bool has_shape(const struct level *level, const struct level *shape) {
    return level->internalformat == shape->internalformat && level->base == shape->base &&
           level->border == shape->border && !memcmp(level->size, shape->size, sizeof shape->size);
}

struct image image_of(const struct level *level) {
    size_t row_stride = index_bytes(level) * level->size[0];
    const struct layout *indices =
        layout_of(GL_COLOR_INDEX, index_bytes(level) == 1 ? GL_UNSIGNED_BYTE : GL_UNSIGNED_SHORT);
    return (struct image){level->layout ? level->layout : indices,
                          level->indices,
                          {level->size[0], level->size[1], level->size[2]},
                          row_stride,
                          row_stride * level->size[1],
                          .whole_numbers = !level->layout};
}

/* For an image that the driver has just been given new storage for. */
struct level *define_level(struct context *context, struct texture *texture, const struct level *shape) {
    struct level *level = find_level(texture, shape->face, shape->number);
    if (level) {
        free(level->indices);
    } else {
        texture->levels = resize(texture->levels, ++texture->level_count * sizeof *level);
        level = &texture->levels[texture->level_count - 1];
    }
    *level = *shape;
    if (level->mask || level->layout) level->indices = allocate(level_bytes(level));
    if (level->mask) context->group->indexed_targets |= 1u << texture->target;
    context->group->has_exposed |= texture->attached;
    forget_original(texture); /* Mesa 22.3 may lose updates of the other levels until they are defined again */
    if (texture->parameters) texture->parameters->hash = 0;
    sum_levels(texture);
    return level;
}

void remove_level(struct texture *texture, struct level *level) {
    free(level->indices);
    *level = texture->levels[--texture->level_count];
    sum_levels(texture);
}

static bool write_row(uint8_t *to, size_t to_bytes, const uint8_t *from, size_t from_bytes, size_t count) {
    if (to_bytes == from_bytes) {
        if (!memcmp(to, from, count * to_bytes)) return false;
        memcpy(to, from, count * to_bytes);
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        uint16_t index = from[i * from_bytes];
        if (from_bytes == 2) memcpy(&index, from + 2 * i, 2);
        if (to_bytes == 2)
            memcpy(to + 2 * i, &index, 2);
        else
            to[i] = index;
    }
    return true;
}

static bool write_box(struct level *level, const struct box *box, const struct image *from) {
    bool changed = false;
    for (size_t z = 0; z < box->size[2]; z++) {
        for (size_t y = 0; y < box->size[1]; y++) {
            size_t row = (box->offset[2] + z) * level->size[1] + box->offset[1] + y;
            uint8_t *to = level->indices + (row * level->size[0] + box->offset[0]) * index_bytes(level);
            changed |= write_row(to, index_bytes(level), row_of(from, y, z), from->layout->pixel_bytes, box->size[0]);
        }
    }
    return changed;
}

static void note_edit(struct texture *texture, struct level *level, const struct box *box) {
    if (!level->edited) {
        bool original_follows = texture->original.content == texture->content;
        if (original_follows && !texture->edited) texture->original.edits = texture->edit_count;
        level->edited = true;
        level->hash = mix(level->hash, ++texture_state.levels_edited);
        sum_levels(texture);
        if (original_follows) texture->original.content = texture->content;
    }
    if (!texture->edits) texture->edits = allocate(EDITS_KEPT * sizeof *texture->edits);
    texture->edits[texture->edit_count++ % EDITS_KEPT] = (struct edit){level->hash, *box};
}

void write_texels(struct texture *texture, struct level *level, const struct box *box, const struct image *from) {
    bool changed = true;
    if (from->first)
        changed = write_box(level, box, from);
    else
        memset(level->indices, 0, level_bytes(level));
    if (!changed && level->hash) return;
    if (memcmp(box->size, level->size, sizeof level->size)) {
        note_edit(texture, level, box);
    } else {
        level->hash = hash_bytes(level->indices, level_bytes(level));
        level->edited = false;
        sum_levels(texture);
    }
}

/* A border repeats the indices next to it. */
static size_t place_before(const struct level *level, int axis, size_t place) {
    size_t border = axis < dimensions_of(level) ? level->border : 0, last = level->size[axis] - 2 * border - 1;
    place = place < border ? 0 : place - border;
    return 2 * (place < last ? place : last) + border;
}

void halve(struct texture *texture, struct level *level) {
    struct image from = image_of(find_level(texture, level->face, level->number - 1)), halved = image_of(level);
    uint8_t *out = halved.first = refill(&texture_state.texels, level_bytes(level));
    size_t bytes = index_bytes(level);
    for (size_t z = 0; z < level->size[2]; z++) {
        for (size_t y = 0; y < level->size[1]; y++) {
            const uint8_t *row = row_of(&from, place_before(level, 1, y), place_before(level, 2, z));
            for (size_t x = 0; x < level->size[0] * bytes; x++)
                *out++ = row[place_before(level, 0, x / bytes) * bytes + x % bytes];
        }
    }
    write_texels(texture, level, &(struct box){{0, 0, 0}, {level->size[0], level->size[1], level->size[2]}}, &halved);
    empty(&texture_state.texels);
}
