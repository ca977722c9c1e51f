/* Fills a texture on the driver with indices looked up in a palette. */
#include "uploads.h"

#include "base/lookups.h"
#include "base/memory.h"
#include "bindings.h"
#include "context/tables.h"
#include "parameters.h"
#include "state.h"

/* Texels go to the driver in slabs that stay in the processor's cache. */
enum { SLAB_TEXELS = 1 << 16 };

/* A palette as the lookups take it. */
struct ready {
    const uint32_t *entries;
    uint32_t width, base;
};

/* A texture is often bound to idle units as well. It gets the table of the unit that samples it, or else any unit's. */
struct table *unit_table_for(struct context *context, const struct texture *texture, uint32_t own_unit) {
    struct table *any = NULL;
    for (uint32_t unit = 0; unit < context->units_used; unit++)
        if (context->units[unit].table.entries && bound_texture(context, unit, texture->target) == texture)
            any = &context->units[unit].table;
    for (uint32_t unit = context->units_used; any && context->units_used > 1 && unit--;)
        if (bound_texture(context, unit, texture->target) == texture && sampled_target(context, unit) == texture->target)
            return &context->units[unit].table;
    return any ? any : &context->units[own_unit].table;
}

struct table *palette_for(struct context *context, struct texture *texture) {
    int shared = PLACE_IN(context_tables, GL_SHARED_TEXTURE_PALETTE_EXT);
    return context->shared_palette ? &context->tables[shared] : &texture->palette;
}

struct colors colors_for(struct context *context, struct texture *texture, struct table *unit_table) {
    static const uint32_t white = 0xFFFFFFFF;
    static const struct table never_loaded = {GL_RGBA,  1, GL_RGBA, CHANNELS_COLOR | CHANNELS_ALPHA, (uint32_t *)&white,
                                              .hash = 1};
    static const struct table none;
    struct table *palette = palette_for(context, texture);
    if (!unit_table) unit_table = (struct table *)&none;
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

static void send_level(struct context *context, const struct level *level, const struct ready *ready,
                       bool has_storage) {
    struct box whole = {{0, 0, 0}, {level->size[0], level->size[1], level->size[2]}};
    if (level->border) { /* which some drivers drop, and that moves the rest */
        define_image(context, level, ready->base, expand(level, &whole, ready));
        return;
    }
    if (!has_storage) define_image(context, level, ready->base, NULL);
    send_in_slabs(context, level, &whole, ready);
}

static void set_generation(struct context *context, const struct texture *texture, bool on, int32_t from, int32_t to) {
    uint32_t target = texture_targets[texture->target];
    DRIVER(context, glTexParameteri, target, GL_GENERATE_MIPMAP, on);
    DRIVER(context, glTexParameteri, target, GL_TEXTURE_BASE_LEVEL, from);
    DRIVER(context, glTexParameteri, target, GL_TEXTURE_MAX_LEVEL, to);
}

/* One texel is enough to make the driver filter the colors anew. */
static void generate_levels(struct context *context, const struct texture *texture, const struct ready *ready) {
    set_generation(context, texture, true, texture->generated_from, texture->generated_to);
    for (const struct level *level = texture->levels; level < texture->levels + texture->level_count; level++) {
        if (level->number != texture->generated_from) continue;
        if (level->border)
            send_level(context, level, ready, true);
        else if (level_bytes(level))
            send_box(context, level, &(struct box){{0, 0, 0}, {1, 1, 1}}, ready);
    }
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
    const struct parameters *own = texture->parameters;
    bool generates = parameter(own, GL_GENERATE_MIPMAP);
    set_errors_aside(context);
    make_modes_neutral(context);
    if (generates) DRIVER(context, glTexParameteri, texture_targets[texture->target], GL_GENERATE_MIPMAP, false);
    if (same && texture->edit_count - held->edits <= EDITS_KEPT) {
        send_edits(context, texture, &ready, held->edits);
    } else {
        for (struct level *level = texture->levels; level < texture->levels + texture->level_count; level++) {
            if (is_generated(texture, level->number)) continue;
            send_level(context, level, &ready, is_original ? level->original_base == ready.base : same);
            if (is_original) level->original_base = ready.base;
        }
    }
    if (texture->generated_to) generate_levels(context, texture, &ready);
    if (texture->generated_to || generates)
        set_generation(context, texture, generates, parameter(own, GL_TEXTURE_BASE_LEVEL),
                       parameter(own, GL_TEXTURE_MAX_LEVEL));
    restore_modes(context);
    poll_errors(context);
    empty(&texture_state.texels);
    *held = (struct version){texture->content, colors->hash, texture->edit_count};
}
