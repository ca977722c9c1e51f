/* Fills a texture on the driver with indices looked up in a palette, and texels in a texture color table. */
#include "uploads.h"

#include "base/lookups.h"
#include "base/memory.h"
#include "bindings.h"
#include "context/tables.h"
#include "parameters.h"
#include "state.h"

/* Texels go to the driver in slabs that stay in the processor's cache. */
enum { SLAB_TEXELS = 1 << 16 };

/* The colors as the lookups take them. */
struct ready {
    struct context *context;
    const struct colors *colors;
    const uint32_t *entries; /* for indices */
    uint32_t width;
};

struct table *table_on(struct context *context, uint32_t unit) {
    bool enabled = context->terms.texture_tables && unit < MOST_UNITS && context->table_units >> unit & 1;
    return enabled && context->units[unit].table.width ? &context->units[unit].table : NULL;
}

struct table *palette_for(struct context *context, struct texture *texture) {
    return context->shared_palette ? context_table(context, GL_SHARED_TEXTURE_PALETTE_EXT) : &texture->palette;
}

struct colors colors_for(struct context *context, struct texture *texture, struct table *unit_table,
                         const struct parameters *parameters) {
    static const uint32_t white = 0xFFFFFFFF;
    static const struct table never_loaded = {GL_RGBA, GL_RGBA, 1, 1, .entries = (uint32_t *)&white, .hash = 1};
    struct colors colors = {palette_for(context, texture), unit_table, {0, 1, 2, 3}, false, 0};
    if (!colors.palette->width)
        colors.palette = (struct table *)&never_loaded; /* whose hash is there, so it stays as it is */
    if (!is_expanded_by_us(texture)) colors.palette = NULL;
    colors.hash = colors.palette ? table_hash(colors.palette) : 0;
    if (!unit_table) return colors;
    for (int channel = 0; channel < 4; channel++) {
        uint32_t from = parameter(parameters, GL_TEXTURE_SWIZZLE_R + channel);
        colors.swizzle[channel] = from <= 1 ? ZERO + from : (from - GL_RED) % 4;
    }
    colors.decodes = parameter(parameters, GL_TEXTURE_SRGB_DECODE) != GL_SKIP_DECODE;
    colors.hash = mix(mix(colors.hash, table_hash(unit_table)), hash_bytes(colors.swizzle, 4) + colors.decodes);
    return colors;
}

bool is_current(const struct version *held, const struct texture *source, const struct colors *colors) {
    return held->content == source->content && held->colors == colors->hash &&
           (!source->edited || held->edits == source->edit_count);
}

/* As a unit samples these pixels, which stand for texels of that base format, and then through its table. */
static void look_up(struct context *context, const struct colors *colors, uint32_t base, bool decodes,
                    const struct image *from, void *out) {
    struct step steps[5] = {{.operation = OPERATION_SWIZZLE}}, *step = steps;
    for (int channel = 0; channel < 4; channel++) {
        uint8_t kept = kept_order(base)[channel];
        step->channels[channel] = kept < ZERO && from->layout->components == 1 ? 0 : kept;
    }
    if (decodes) *++step = (struct step){OPERATION_LOOK_UP, GL_SRGB8, .channels = {1, 1, 1}};
    memcpy((++step)->channels, colors->swizzle, sizeof colors->swizzle);
    *++step = (struct step){OPERATION_LOOK_UP, OWN_TABLE, .channels = {1, 1, 1, 1}};
    struct plan plan = {steps, step + 1 - steps, colors->unit_table, &texture_state.ramp};
    struct image to = aligned_image(layout_of(GL_RGBA, GL_UNSIGNED_BYTE), out, from->size);
    uint64_t purpose = mix(hash_bytes(steps, sizeof steps), (uintptr_t)from->layout);
    if (purpose != texture_state.ramp_purpose) texture_state.ramp.version = 0;
    texture_state.ramp_purpose = purpose;
    convert(context, &plan, from, &to);
}

/* Then it makes no difference whether texels are blended before it or after it. */
bool is_straight(struct context *context, struct table *unit_table) {
    if (table_hash(unit_table) == texture_state.last_table) return texture_state.is_straight;
    uint32_t ramp[256];
    uint8_t results[256][4];
    for (uint32_t value = 0; value < 256; value++) ramp[value] = value * 0x01010101u;
    struct image from = image_of_entries(ramp, 256, 1);
    look_up(context, &(struct colors){NULL, unit_table, {0, 1, 2, 3}, false, 0}, GL_RGBA, false, &from, results);
    texture_state.last_table = table_hash(unit_table);
    texture_state.is_straight = true;
    for (int i = 0; i < 4 * 256; i++) {
        double first = results[0][i % 4],
               off = results[i / 4][i % 4] - first - (results[255][i % 4] - first) * (i / 4) / 255;
        texture_state.is_straight &= off >= -1.5 && off <= 1.5;
    }
    return texture_state.is_straight;
}

static uint32_t base_of(const struct level *level, const struct colors *colors) {
    return colors->palette ? colors->palette->base : level->base;
}

void look_border_up(float border[4], struct context *context, const struct texture *source,
                    const struct colors *colors) {
    uint8_t result[4];
    for (int channel = 0; channel < 4; channel++) border[channel] = within(border[channel], 0, 1);
    struct image from = aligned_image(layout_of(GL_RGBA, GL_FLOAT), border, (uint32_t[]){1, 1, 1});
    look_up(context, colors, base_of(source->levels, colors), false, &from, result);
    for (int channel = 0; channel < 4; channel++) border[channel] = result[channel] / 255.0;
}

/* One that has every channel which the table or the texels give. */
static uint32_t format_on_driver(const struct level *level, const struct colors *colors) {
    if (!colors->unit_table) return base_of(level, colors);
    const uint8_t *texels = kept_order(base_of(level, colors)), *table = kept_order(colors->unit_table->base);
    if (memcmp(colors->swizzle, kept_order(GL_RGBA), sizeof colors->swizzle)) return GL_RGBA;
    if (texels[0] == ZERO && table[0] == ZERO) return GL_ALPHA;
    return texels[3] == ONE && table[3] == ONE ? GL_RGB : GL_RGBA;
}

static struct ready make_ready(struct context *context, const struct colors *colors) {
    const struct table *palette = colors->palette;
    struct ready ready = {context, colors, palette ? palette->entries : NULL, palette ? palette->width : 0};
    if (!palette || !colors->unit_table) return ready;
    struct image from = image_of_entries(palette->entries, palette->width, 1);
    ready.entries = refill(&texture_state.entries, palette->width * sizeof *ready.entries);
    look_up(context, colors, GL_RGBA, false, &from, texture_state.entries.data);
    return ready;
}

static void expand_indices(uint32_t *out, const struct level *level, const struct image *from,
                           const struct ready *ready) {
    uint32_t mask = level->mask & (ready->width - 1), repeated[256];
    const uint32_t *table = ready->entries;
    if (mask < 0xFF && index_bytes(level) == 1) {
        for (uint32_t i = 0; i < 256; i++) repeated[i] = table[i & mask];
        table = repeated;
    }
    for (size_t z = 0; z < from->size[2]; z++) {
        for (size_t y = 0; y < from->size[1]; y++, out += from->size[0]) {
            if (index_bytes(level) == 1)
                look_up_bytes(out, row_of(from, y, z), from->size[0], table);
            else
                look_up_shorts(out, row_of(from, y, z), from->size[0], table, mask);
        }
    }
}

/* Of one byte a texel. A long row is looked up much faster than many short ones. */
static void join_rows(struct image *image) {
    size_t width = image->size[0], height = image->size[1];
    if (image->row_stride != width) {
        if (image->size[2] > 1) return;
        uint8_t *joined = refill(&texture_state.indices, width * height);
        for (size_t y = 0; y < height; y++) memcpy(joined + y * width, row_of(image, y, 0), width);
        image->first = joined;
    }
    image->size[0] *= height;
    image->size[1] = 1;
}

static struct image expand(const struct level *level, const struct box *box, const struct ready *ready) {
    struct image from = image_of(level), to = aligned_image(layout_of(GL_RGBA, GL_UNSIGNED_BYTE), NULL, box->size);
    from.first = row_of(&from, box->offset[1], box->offset[2]) + box->offset[0] * index_bytes(level);
    memcpy(from.size, box->size, sizeof box->size);
    to.first = refill(&texture_state.texels, to.image_stride * to.size[2]);
    if (index_bytes(level) == 1) join_rows(&from);
    bool decodes = ready->colors->decodes && PLACE_IN(srgb_formats, level->internalformat) != NOWHERE;
    if (level->layout)
        look_up(ready->context, ready->colors, level->base, decodes, &from, to.first);
    else
        expand_indices((void *)to.first, level, &from, ready);
    return to;
}

void define_empty(struct context *context, const struct level *level, uint32_t internalformat) {
    struct image image = aligned_image(layout_of(GL_RGBA, GL_UNSIGNED_BYTE), NULL, level->size);
    send_image(context, level->face, level->number, internalformat, level->border, dimensions_of(level), &image);
}

static void send_box(struct context *context, const struct level *level, const struct box *box,
                     const struct ready *ready) {
    struct image image = expand(level, box, ready);
    send_part(context, level->face, level->number, box->offset, dimensions_of(level), &image);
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
    uint32_t format = format_on_driver(level, ready->colors);
    if (level->border) { /* which some drivers drop, and that moves the rest */
        struct image image = expand(level, &whole, ready);
        send_image(context, level->face, level->number, format, level->border, dimensions_of(level), &image);
        return;
    }
    if (!has_storage) define_empty(context, level, format);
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
    EACH_LEVEL(level, texture) {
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
        EACH_LEVEL(level, texture) {
            if (level->hash != edit->level_hash) continue;
            if (level->border)
                send_level(context, level, ready, true);
            else
                send_box(context, level, &edit->box, ready);
        }
    }
}

void upload(struct context *context, const struct texture *source, const struct parameters *own,
            const struct colors *colors, struct version *held) {
    struct ready ready = make_ready(context, colors);
    uint64_t storage = mix(source->shapes, format_on_driver(source->levels, colors)) | 1;
    bool same = held->content == source->content && held->colors == colors->hash;
    bool generates = parameter(own, GL_GENERATE_MIPMAP);
    set_errors_aside(context);
    make_modes_neutral(context, MODES_UNPACK);
    if (generates) DRIVER(context, glTexParameteri, texture_targets[source->target], GL_GENERATE_MIPMAP, false);
    if (same && source->edit_count - held->edits <= EDITS_KEPT) {
        send_edits(context, source, &ready, held->edits);
    } else {
        EACH_LEVEL(level, source)
            if (!is_generated(source, level->number)) send_level(context, level, &ready, held->storage == storage);
    }
    if (source->generated_to) generate_levels(context, source, &ready);
    if (source->generated_to || generates)
        set_generation(context, source, generates, parameter(own, GL_TEXTURE_BASE_LEVEL),
                       parameter(own, GL_TEXTURE_MAX_LEVEL));
    restore_modes(context, MODES_UNPACK);
    poll_errors(context);
    empty(&texture_state.indices);
    empty(&texture_state.texels);
    *held = (struct version){source->content, colors->hash, storage, source->edit_count};
}
