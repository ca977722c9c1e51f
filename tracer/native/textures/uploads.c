/* Fills a texture on the driver with indices looked up in a palette. */
#include "uploads.h"

#include "base/lookups.h"
#include "base/memory.h"
#include "bindings.h"
#include "context/tables.h"
#include "state.h"

/* Texels go to the driver in slabs that stay in the processor's cache. */
enum { SLAB_TEXELS = 1 << 16 };

/* A palette as the lookups take it. */
struct ready {
    const uint32_t *entries;
    uint32_t width, base;
};

/* A texture is often bound to idle units as well, so any unit with a table wins over those without. */
static struct table *unit_table_for(struct context *context, const struct texture *texture) {
    for (uint32_t unit = context->units_used; unit--;) {
        struct table *table = &context->units[unit].table;
        if (table->entries && binding_at(context, unit, texture->target)->name == texture->name) return table;
    }
    return NULL;
}

struct colors colors_for(struct context *context, struct texture *texture, uint32_t unit) {
    static const uint32_t white = 0xFFFFFFFF;
    static const struct table never_loaded = {GL_RGBA,  1, GL_RGBA, CHANNELS_COLOR | CHANNELS_ALPHA, (uint32_t *)&white,
                                              .hash = 1};
    struct table *shared = &context->tables[PLACE_IN(context_tables, GL_SHARED_TEXTURE_PALETTE_EXT)];
    struct table *palette = context->shared_palette ? shared : &texture->palette;
    struct table *unit_table = unit_table_for(context, texture);
    if (!unit_table) unit_table = &context->units[unit].table;
    if (!palette->entries) palette = (struct table *)&never_loaded; /* whose hash is there, so it stays as it is */
    return (struct colors){palette, unit_table, mix(table_hash(palette), table_hash(unit_table))};
}

bool is_current(const struct version *held, const struct texture *texture, const struct colors *colors) {
    return held->content == texture->content && held->colors == colors->hash &&
           (!texture->edited || held->edits == texture->edit_count);
}

static int dimensions_of(const struct level *level) {
    if (level->face == GL_TEXTURE_1D) return 1;
    return level->face == GL_TEXTURE_3D ? 3 : 2;
}

/* Whether the driver has an image that we lack, such as a generated mipmap. */
static bool has_other_images(struct context *context, const struct texture *texture) {
    const struct level *any = texture->levels;
    bool cube = texture_targets[texture->target] == GL_TEXTURE_CUBE_MAP;
    uint32_t first_face = cube ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : any->face, faces = cube ? 6 : 1;
    uint64_t side =
        any->face == GL_TEXTURE_RECTANGLE ? 1 : (uint64_t)(any->size[0] | any->size[1] | any->size[2]) << any->number;
    for (uint32_t number = 0; side >> number; number++) {
        for (uint32_t face = first_face; face < first_face + faces; face++) {
            int32_t width = 0;
            if (!find_level(texture, face, number))
                DRIVER(context, glGetTexLevelParameteriv, face, number, GL_TEXTURE_WIDTH, &width);
            if (width) return true;
        }
    }
    return false;
}

static float parameter(const struct parameters *parameters, uint32_t name) {
    return parameters->values[PLACE_IN(parameter_names, name)][0];
}

bool parameters_are_known(const struct context *context, const struct texture *texture) {
    const struct parameters *parameters = texture->parameters;
    return parameters && parameters->hash && parameters->epoch == context->group->parameter_epoch;
}

const struct parameters *original_parameters(struct context *context, struct texture *texture) {
    if (parameters_are_known(context, texture)) return texture->parameters;
    if (!texture->parameters) texture->parameters = allocate(sizeof *texture->parameters);
    struct parameters *parameters = texture->parameters;
    set_errors_aside(context);
    for (size_t i = 0; i < COUNT(parameter_names); i++)
        if (context->terms.parameters >> i & 1)
            DRIVER(context, glGetTexParameterfv, texture_targets[texture->target], parameter_names[i],
                   parameters->values[i]);
    float filter = parameter(parameters, GL_TEXTURE_MIN_FILTER);
    bool one_image = (filter == GL_NEAREST || filter == GL_LINEAR) && !parameter(parameters, GL_TEXTURE_BASE_LEVEL) &&
                     find_level(texture, texture_targets[texture->target], 0);
    parameters->generates_mipmaps = parameter(parameters, GL_GENERATE_MIPMAP);
    parameters->copyable = !parameters->generates_mipmaps && !texture->has_generated_mipmaps &&
                           (one_image || !has_other_images(context, texture));
    parameters->hash = hash_bytes(parameters->values, sizeof parameters->values);
    parameters->epoch = context->group->parameter_epoch;
    poll_errors(context);
    return parameters;
}

void copy_parameters(struct context *context, const struct texture *texture) {
    set_errors_aside(context);
    for (size_t i = 0; i < COUNT(parameter_names); i++)
        if (context->terms.parameters >> i & 1)
            DRIVER(context, glTexParameterfv, texture_targets[texture->target], parameter_names[i],
                   texture->parameters->values[i]);
    poll_errors(context);
}

static struct ready make_ready(const struct colors *colors) {
    const struct table *palette = colors->palette, *table = colors->unit_table;
    if (!table->entries) return (struct ready){palette->entries, palette->width, palette->base};
    uint32_t *entries = refill(&texture_state.entries, palette->width * sizeof *entries);
    struct lookup lookup = {ELEMENT_BYTE, 4, {0, 1, 2, 3}, table->entries, NULL};
    look_up_pixels(entries, (const uint8_t *)palette->entries, palette->width, &lookup);
    uint32_t channels = palette->channels | table->channels;
    if (!(channels & CHANNELS_COLOR)) return (struct ready){entries, palette->width, GL_ALPHA};
    return (struct ready){entries, palette->width, channels & CHANNELS_ALPHA ? GL_RGBA : GL_RGB};
}

static const uint32_t *expand(const struct level *level, const struct box *box, const struct ready *ready) {
    uint32_t mask = level->mask & (ready->width - 1), repeated[256];
    const uint32_t *table = ready->entries;
    if (mask < 0xFF && index_bytes(level) == 1) {
        for (uint32_t i = 0; i < 256; i++) repeated[i] = table[i & mask];
        table = repeated;
    }
    size_t run = box->size[0], rows = box->size[1];
    if (run == level->size[0]) run *= rows, rows = 1;
    uint32_t *start = refill(&texture_state.texels, run * rows * box->size[2] * sizeof *start), *out = start;
    for (size_t z = box->offset[2]; z < box->offset[2] + box->size[2]; z++) {
        for (size_t y = box->offset[1]; y < box->offset[1] + rows; y++, out += run) {
            const uint8_t *in =
                level->indices + ((z * level->size[1] + y) * level->size[0] + box->offset[0]) * index_bytes(level);
            if (index_bytes(level) == 1)
                look_up_bytes(out, in, run, table);
            else
                look_up_shorts(out, in, run, table, mask);
        }
    }
    return start;
}

void define_image(struct context *context, const struct level *level, uint32_t internalformat, const void *texels) {
    const uint32_t *size = level->size, face = level->face, number = level->number, border = level->border;
    void *data = (void *)texels;
    if (dimensions_of(level) == 1)
        DRIVER(context, glTexImage1D, face, number, internalformat, size[0], border, GL_RGBA, GL_UNSIGNED_BYTE, data);
    else if (dimensions_of(level) == 2)
        DRIVER(context, glTexImage2D, face, number, internalformat, size[0], size[1], border, GL_RGBA, GL_UNSIGNED_BYTE,
               data);
    else
        DRIVER(context, glTexImage3D, face, number, internalformat, size[0], size[1], size[2], border, GL_RGBA,
               GL_UNSIGNED_BYTE, data);
}

static void send_box(struct context *context, const struct level *level, const struct box *box,
                     const struct ready *ready) {
    const uint32_t *at = box->offset, *size = box->size, face = level->face, number = level->number;
    void *data = (void *)expand(level, box, ready);
    if (dimensions_of(level) == 1)
        DRIVER(context, glTexSubImage1D, face, number, at[0], size[0], GL_RGBA, GL_UNSIGNED_BYTE, data);
    else if (dimensions_of(level) == 2)
        DRIVER(context, glTexSubImage2D, face, number, at[0], at[1], size[0], size[1], GL_RGBA, GL_UNSIGNED_BYTE, data);
    else
        DRIVER(context, glTexSubImage3D, face, number, at[0], at[1], at[2], size[0], size[1], size[2], GL_RGBA,
               GL_UNSIGNED_BYTE, data);
}

static void send_in_slabs(struct context *context, const struct level *level, const struct box *box,
                          const struct ready *ready) {
    int axis = box->size[2] > 1 ? 2 : 1;
    size_t layer = box->size[0] * (axis == 2 ? (size_t)box->size[1] : 1);
    uint32_t thickness = layer && layer < SLAB_TEXELS ? SLAB_TEXELS / layer : 1,
             end = box->offset[axis] + box->size[axis];
    for (struct box slab = *box; layer && slab.offset[axis] < end; slab.offset[axis] += thickness) {
        slab.size[axis] = end - slab.offset[axis] < thickness ? end - slab.offset[axis] : thickness;
        send_box(context, level, &slab, ready);
    }
}

static void send_level(struct context *context, const struct texture *texture, const struct level *level,
                       const struct ready *ready, bool has_storage) {
    struct box whole = {{0, 0, 0}, {level->size[0], level->size[1], level->size[2]}};
    /* Each slab would generate the mipmaps anew, and some drivers drop a border, which moves the rest. */
    if (texture->parameters->generates_mipmaps || level->border) {
        define_image(context, level, ready->base, expand(level, &whole, ready));
        return;
    }
    if (!has_storage) define_image(context, level, ready->base, NULL);
    send_in_slabs(context, level, &whole, ready);
}

static void send_edits(struct context *context, const struct texture *texture, const struct ready *ready,
                       uint32_t from) {
    for (; from != texture->edit_count; from++) {
        const struct edit *edit = &texture->edits[from % EDITS_KEPT];
        for (const struct level *level = texture->levels; level < texture->levels + texture->level_count; level++)
            if (level->hash == edit->level_hash) send_box(context, level, &edit->box, ready);
    }
}

void upload(struct context *context, struct texture *texture, const struct colors *colors, struct version *held) {
    struct ready ready = make_ready(colors);
    bool is_original = held == &texture->original,
         same = held->content == texture->content && held->colors == colors->hash;
    set_errors_aside(context);
    make_modes_neutral(context);
    if (same && texture->edit_count - held->edits <= EDITS_KEPT) {
        send_edits(context, texture, &ready, held->edits);
    } else {
        for (struct level *level = texture->levels; level < texture->levels + texture->level_count; level++) {
            send_level(context, texture, level, &ready, is_original ? level->original_base == ready.base : same);
            if (is_original) level->original_base = ready.base;
        }
    }
    if (texture->has_generated_mipmaps) DRIVER(context, glGenerateMipmap, texture_targets[texture->target]);
    restore_modes(context);
    poll_errors(context);
    empty(&texture_state.texels);
    *held = (struct version){texture->content, colors->hash, texture->edit_count};
}
