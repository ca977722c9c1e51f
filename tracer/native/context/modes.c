/* Pixel storage and transfer modes. A call that may change a group marks it stale, and the group is read from
 * the driver when a call needs it. So which values GL refuses is the driver's to know. */
#include "modes.h"

enum { LONGEST_SIDE = 1 << 17 }; /* below it, no product of three sides overflows */

static bool is_skip(int mode) {
    return mode == MODE_UNPACK_SKIP_PIXELS || mode == MODE_UNPACK_SKIP_ROWS || mode == MODE_UNPACK_SKIP_IMAGES;
}

static void read_group(struct context *context, enum mode_group group) {
    uint64_t hash = 0;
    for (size_t mode = 0; mode < COUNT(mode_names); mode++) {
        if (mode_groups[mode] != group) continue;
        context->modes[mode] = mode_defaults[mode];
        if (context->terms.modes >> mode & 1) DRIVER(context, glGetDoublev, mode_names[mode], &context->modes[mode]);
        if (!is_skip(mode)) hash = mix(hash, real_bits(context->modes[mode]));
    }
    context->mode_hashes[group] = hash;
    context->stale &= ~(1u << group);
}

uint64_t modes_hash(struct context *context, enum mode_group group) {
    if (context->stale & 1u << group) read_group(context, group);
    return context->mode_hashes[group];
}

bool place(struct placement *placement, struct context *context, const struct box *box, int dimensions, size_t pixel) {
    modes_hash(context, MODES_UNPACK);
    const double *modes = context->modes;
    uint32_t skips[] = {modes[MODE_UNPACK_SKIP_PIXELS], modes[MODE_UNPACK_SKIP_ROWS], modes[MODE_UNPACK_SKIP_IMAGES]};
    uint32_t length = modes[MODE_UNPACK_ROW_LENGTH], rows = dimensions == 3 ? modes[MODE_UNPACK_IMAGE_HEIGHT] : 0;
    uint32_t alignment = modes[MODE_UNPACK_ALIGNMENT], width = box->size[0], height = box->size[1],
             depth = box->size[2];
    if ((width | height | depth | length | rows | skips[0] | skips[1] | skips[2]) >= LONGEST_SIDE) return false;
    uint64_t row_stride = ((length ? length : width) * pixel + alignment - 1) & ~(uint64_t)(alignment - 1);
    uint64_t image_stride = row_stride * (rows ? rows : height);
    uint64_t first = skips[0] * pixel + skips[1] * row_stride + (dimensions == 3 ? skips[2] * image_stride : 0);
    uint64_t end = first + (depth - 1) * image_stride + (height - 1) * row_stride + width * pixel;
    *placement = (struct placement){first, row_stride, image_stride, end, {skips[0], skips[1], skips[2]}};
    return end <= LARGEST_POST;
}

static void set_changed_modes(struct context *context, const double *values) {
    for (size_t mode = 0; mode < COUNT(mode_names); mode++) {
        bool shapes_uploads = mode_groups[mode] == MODES_UNPACK || mode_groups[mode] == MODES_TRANSFER;
        if (!shapes_uploads || context->modes[mode] == mode_defaults[mode]) continue;
        if (mode == MODE_PIXEL_UNPACK_BUFFER_BINDING)
            DRIVER(context, glBindBuffer, GL_PIXEL_UNPACK_BUFFER, (int64_t)values[mode]);
        else if (mode_groups[mode] == MODES_UNPACK)
            DRIVER(context, glPixelStorei, mode_names[mode], values[mode]);
        else
            DRIVER(context, glPixelTransferf, mode_names[mode], values[mode]);
    }
}

void make_modes_neutral(struct context *context) {
    modes_hash(context, MODES_UNPACK);
    modes_hash(context, MODES_TRANSFER);
    set_changed_modes(context, mode_defaults);
}

void restore_modes(struct context *context) { set_changed_modes(context, context->modes); }
