/* Moves pixels between us and the program's memory, its pixel buffers, the frame buffer and textures. */
#include "transfers.h"

#include "base/platform.h"
#include "state.h"

enum { SMALLEST_PAGE = 4096, LARGEST_READ = 1 << 26 /* pixels */ };

bool place(struct placement *placement, struct context *context, enum mode_group group, const struct layout *layout,
           const uint32_t size[3], int dimensions) {
    struct store store = store_of(context, group);
    uint64_t bits = layout->kind == BIT ? 1 : 8 * layout->pixel_bytes, alignment = store.alignment;
    uint64_t row_stride =
        ((bits * (store.row_length ? store.row_length : size[0]) + 7) / 8 + alignment - 1) & -alignment;
    double image_stride = (double)row_stride * (dimensions == 3 && store.image_height ? store.image_height : size[1]);
    uint64_t skipped_bits = store.skip_pixels * bits, last_row = (skipped_bits % 8 + size[0] * bits + 7) / 8;
    double skipped =
        skipped_bits / 8 + (double)store.skip_rows * row_stride + (dimensions == 3) * store.skip_images * image_stride;
    double end = skipped + (size[2] - 1.0) * image_stride + (size[1] - 1.0) * row_stride + last_row;
    if (!size[0] || !size[1] || !size[2]) skipped = end = 0;
    if (end > (double)(PTRDIFF_MAX / 2)) return false;
    struct image image = {layout,
                          NULL,
                          {size[0], size[1], size[2]},
                          row_stride,
                          size[2] > 1 ? image_stride : 0,
                          layout->kind == BIT ? store.lsb_first : store.swap_bytes,
                          .first_bit = skipped_bits % 8};
    *placement = (struct placement){image, skipped, end, .buffer = store.buffer};
    return true;
}

bool fits_buffer(struct placement *placement, struct context *context, uint32_t target, uint64_t offset) {
    const struct layout *layout = placement->image.layout;
    int32_t size = 0;
    DRIVER(context, glGetBufferParameteriv, target, GL_BUFFER_SIZE, &size);
    placement->buffer_size = size;
    bool aligned = !layout->swaps || offset % layout->element_bytes == 0;
    return aligned && offset <= placement->buffer_size && placement->end <= placement->buffer_size - offset;
}

uint32_t fetch(struct placement *placement, struct context *context, uint32_t target, uint64_t pointer) {
    if (!placement->end) return GL_NO_ERROR;
    placement->bytes = as_pointer(pointer);
    if (placement->buffer) {
        if (!fits_buffer(placement, context, target, pointer)) return GL_INVALID_OPERATION;
        placement->bytes = refill(&pixel_state.input, placement->end);
        DRIVER(context, glGetBufferSubData, target, pointer, placement->end, pixel_state.input.data);
        uint32_t error = poll_errors(context);
        if (error) return error;
    }
    if (placement->bytes) placement->image.first = (uint8_t *)placement->bytes + placement->skipped;
    return GL_NO_ERROR;
}

/* Skipped bytes need not be there, unless they share pages with pixels. */
const void *whole_payload(const struct placement *placement) {
    const struct image *image = &placement->image;
    bool close_rows = image->size[1] == 1 || image->row_stride <= SMALLEST_PAGE;
    bool close_images = image->size[2] == 1 || image->image_stride == image->row_stride * image->size[1];
    if (placement->buffer || !placement->bytes || (!placement->skipped && close_rows && close_images))
        return placement->bytes;
    read_memory(refill(&pixel_state.input, placement->end), (uintptr_t)placement->bytes, placement->end);
    return pixel_state.input.data;
}

static void deliver_bytes(const struct placement *placement, struct context *context, uint64_t pointer,
                          const uint8_t *from, size_t size) {
    uint64_t to = pointer + (from - (const uint8_t *)placement->bytes);
    if (placement->buffer)
        DRIVER(context, glBufferSubData, GL_PIXEL_PACK_BUFFER, to, size, (void *)from);
    else
        memcpy(as_pointer(to), from, size);
}

void deliver(const struct placement *placement, struct context *context, uint64_t pointer, const struct box *part) {
    const struct image *image = &placement->image;
    size_t pixel = image->layout->pixel_bytes, run = part->size[0] * pixel, rows = part->size[1];
    if (run == image->row_stride) run *= rows, rows = 1;
    for (size_t z = 0; run && z < image->size[2]; z++)
        for (size_t y = part->offset[1]; y < part->offset[1] + rows; y++)
            deliver_bytes(placement, context, pointer, row_of(image, y, z) + part->offset[0] * pixel, run);
}

static struct image read_into(struct buffer *buffer, struct context *context, const struct box *box, uint32_t type,
                              int fill) {
    struct image image = aligned_image(layout_of(GL_RGBA, type), NULL, box->size);
    image.first = memset(refill(buffer, image.image_stride), fill, image.image_stride);
    DRIVER(context, glReadPixels, box->offset[0], box->offset[1], box->size[0], box->size[1], GL_RGBA, type,
           image.first);
    return image;
}

static bool may_reach_outside(const struct image *image) {
    for (int corner = 0; pixel_count(image) && corner < 4; corner++) {
        const uint32_t *row = (const void *)row_of(image, corner / 2 * (image->size[1] - 1), 0);
        if (row[corner % 2 * (image->size[0] - 1)] == FILL * 0x01010101u) return true;
    }
    return false;
}

/* The pixels on which two reads with different fills agree. */
static struct box written_part(const struct image *one, const struct image *other) {
    struct box part = {{0, 0, 0}, {0, 0, 1}};
    for (size_t i = 0, width = one->size[0]; i < pixel_count(one); i++) {
        if (one->first[4 * i] != other->first[4 * i]) continue;
        if (!part.size[0]) part.offset[0] = i % width, part.offset[1] = i / width;
        part.size[0] = i % width - part.offset[0] + 1;
        part.size[1] = i / width - part.offset[1] + 1;
    }
    return part;
}

uint32_t read_framebuffer(struct reading *reading, struct context *context, const struct box *box, bool deep) {
    if ((uint64_t)box->size[0] * box->size[1] > LARGEST_READ) return GL_OUT_OF_MEMORY;
    make_modes_neutral(context, MODES_PACK);
    struct image image = read_into(&pixel_state.source, context, box, GL_UNSIGNED_BYTE, FILL);
    uint32_t error = poll_errors(context);
    *reading = (struct reading){image, image.first, {{0, 0, 0}, {box->size[0], box->size[1], 1}}};
    if (!error && may_reach_outside(&image)) {
        struct image again = read_into(&pixel_state.floats, context, box, GL_UNSIGNED_BYTE, 0);
        reading->inside = written_part(&image, &again);
    }
    if (!error && deep) reading->image = read_into(&pixel_state.floats, context, box, GL_FLOAT, FILL);
    restore_modes(context, MODES_PACK);
    return error;
}

void end_transfers(void) {
    empty(&pixel_state.input);
    empty(&pixel_state.source);
    empty(&pixel_state.floats);
}

#define PIXELS(image) (image)->layout->format, (image)->layout->type, (image)->first

void send_image(struct context *context, uint32_t target, uint32_t level, uint32_t internalformat, uint32_t border,
                int dimensions, const struct image *image) {
    const uint32_t *size = image->size;
    if (dimensions == 1)
        DRIVER(context, glTexImage1D, target, level, internalformat, size[0], border, PIXELS(image));
    else if (dimensions == 2)
        DRIVER(context, glTexImage2D, target, level, internalformat, size[0], size[1], border, PIXELS(image));
    else
        DRIVER(context, glTexImage3D, target, level, internalformat, size[0], size[1], size[2], border, PIXELS(image));
}

void send_part(struct context *context, uint32_t target, uint32_t level, const uint32_t at[3], int dimensions,
               const struct image *image) {
    const uint32_t *size = image->size;
    if (dimensions == 1)
        DRIVER(context, glTexSubImage1D, target, level, at[0], size[0], PIXELS(image));
    else if (dimensions == 2)
        DRIVER(context, glTexSubImage2D, target, level, at[0], at[1], size[0], size[1], PIXELS(image));
    else
        DRIVER(context, glTexSubImage3D, target, level, at[0], at[1], at[2], size[0], size[1], size[2], PIXELS(image));
}

/* So many pixels of the image from the raster position. */
void draw_image(struct context *context, const uint32_t offset[3], const struct image *image) {
    float across = 0, up = 0;
    bool moves = offset[0] || offset[1];
    if (moves) {
        DRIVER(context, glGetFloatv, GL_ZOOM_X, &across);
        DRIVER(context, glGetFloatv, GL_ZOOM_Y, &up);
        DRIVER(context, glBitmap, 0, 0, 0, 0, across *= offset[0], up *= offset[1], NULL);
    }
    DRIVER(context, glDrawPixels, image->size[0], image->size[1], PIXELS(image));
    if (moves) DRIVER(context, glBitmap, 0, 0, 0, 0, -across, -up, NULL);
}
