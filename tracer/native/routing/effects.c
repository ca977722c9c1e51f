/* Applies the lookups that come with approvals. */
#include "effects.h"

#include "base/lookups.h"
#include "base/memory.h"
#include "context/tables.h"
#include "state.h"
#include "textures/uploads.h"

static struct lookup lookup_of(const struct approval *approval, const void *table) {
    struct lookup lookup = {approval->terms.element, approval->terms.pixel_bytes, .table = table};
    for (int channel = 0; channel < 4; channel++) lookup.offsets[channel] = approval->terms.offsets >> 8 * channel;
    if (lookup.element >= ELEMENT_FLOAT) {
        lookup.thresholds = table;
        lookup.table = (const void *)(lookup.thresholds + THRESHOLDS);
    }
    return lookup;
}

void load_table(const struct call *call, const struct approval *approval, const struct placement *placement) {
    struct table *table = call->table;
    struct box box = box_of(call);
    if (call->function->method == METHOD_COLOR_TABLE) {
        shape_table(table, call->args[1], box.size[0]);
        table->base = approval->terms.base;
        table->channels = approval->terms.channels;
    }
    if (!call->texture) call->context->tables_changed++;
    if (approval->terms.action != ACTION_EMULATE) return;
    struct lookup lookup = lookup_of(approval, approval->body);
    look_up_pixels(entries_to_change(table) + box.offset[0], (uint8_t *)pointer_of(call) + placement->first,
                   box.size[0], &lookup);
}

/* Each offset names a byte of an entry, or past those, one that is 0 and one that is 255. */
void read_table(const struct call *call, const struct approval *approval) {
    struct lookup order = lookup_of(approval, NULL);
    uint8_t *out = pointer_of(call), entry[6] = {[5] = 0xFF};
    if (order.element == ELEMENT_RGBA8) {
        memcpy(out, call->table->entries, call->table->width * sizeof *call->table->entries);
        return;
    }
    for (uint32_t i = 0; i < call->table->width; i++) {
        memcpy(entry, &call->table->entries[i], sizeof *call->table->entries);
        for (uint32_t component = 0; component < order.pixel_bytes; component++)
            *out++ = entry[order.offsets[component]];
    }
}

/* The driver gets an image of that size at once, so that it can refuse it and answer for it. */
bool make_level(struct call *call, const struct approval *approval) {
    struct box box = box_of(call);
    struct level shape = {call->args[0], call->args[1], call->args[2], .mask = approval->terms.mask};
    memcpy(shape.size, box.size, sizeof shape.size);
    const struct level *old = call->level;
    if (old && old->internalformat == shape.internalformat && !old->border &&
        !memcmp(old->size, shape.size, sizeof shape.size))
        return true;
    if (approval->terms.action == ACTION_EMULATE) {
        define_image(call->context, &shape, GL_RGBA8, NULL);
        if (poll_errors(call->context)) return false;
    }
    call->level = define_level(call->context, call->texture, &shape);
    return true;
}

void write_level(const struct call *call, const struct approval *approval, const struct placement *placement) {
    const uint8_t *indices = pointer_of(call);
    struct box box = box_of(call);
    if (approval->terms.action == ACTION_EMULATE)
        write_indices(call->texture, call->level, &box, indices ? indices + placement->first : NULL,
                      approval->terms.pixel_bytes, placement);
}

/* The body has a 16-bit number for each value and channel: the entry that it selects if the table replaces
 * that channel, and otherwise the result. So a table can change without a new approval. */
static const void *composed(const struct call *call, struct approval *approval) {
    const struct context *context = call->context;
    if (approval->composed && approval->composed_at == context->tables_changed) return approval->composed;
    size_t count = approval->body_size / sizeof(uint16_t), channels = approval->terms.gray ? 1 : 4;
    const uint16_t *selected = (const void *)approval->body;
    const uint8_t *entries = (const void *)context->tables[approval->terms.table].entries;
    uint8_t *results = approval->composed ? approval->composed : allocate(count + GRAY_SPARE);
    for (size_t channel = 0; channel < channels; channel++) {
        if (approval->terms.channels & (channel == 3 ? CHANNELS_ALPHA : CHANNELS_COLOR))
            for (size_t i = channel; i < count; i += channels) results[i] = entries[4 * selected[i] + channel];
        else
            for (size_t i = channel; i < count; i += channels) results[i] = selected[i];
    }
    approval->composed_at = context->tables_changed;
    return approval->composed = results;
}

void forward_looked_up(const struct call *call, struct approval *approval, const struct placement *placement) {
    struct box box = box_of(call);
    struct lookup lookup = lookup_of(approval, composed(call, approval));
    bool gray = approval->terms.gray;
    size_t width = box.size[0], row_bytes = gray ? (width + 3) & ~(size_t)3 : 4 * width;
    uint8_t *start = refill(&routing.pixels, row_bytes * box.size[1] * box.size[2]), *out = start;
    for (size_t z = 0; z < box.size[2]; z++) {
        const uint8_t *in = (uint8_t *)pointer_of(call) + placement->first + z * placement->image_stride;
        for (size_t y = 0; y < box.size[1]; y++, in += placement->row_stride, out += row_bytes) {
            if (gray)
                look_up_gray(out, in, width, lookup.element, (const void *)lookup.table);
            else
                look_up_pixels((void *)out, in, width, &lookup);
        }
    }
    uint64_t args[MOST_ARGUMENTS], *end = args + call->function->arguments;
    memcpy(args, call->args, call->function->arguments * sizeof *args);
    end[-3] = gray ? GL_LUMINANCE : GL_RGBA;
    end[-2] = GL_UNSIGNED_BYTE;
    end[-1] = (uintptr_t)start;
    make_modes_neutral(call->context);
    forward(call, args);
    restore_modes(call->context);
    empty(&routing.pixels);
}
