// The pixel storage modes, and where they put an image in client memory or a buffer (§3.6.1, §3.6.4).
#include "driver.h"

// In bytes. Doubles, because wild modes would overflow any integer.
typedef struct {
    double first, pixel, row, image, end;
} Placement;

int *store_mode(GLenum pname) {
    Store *pack = &gl->client.pack, *unpack = &gl->client.unpack;
    switch (pname) {
    case GL_PACK_SWAP_BYTES: return &pack->swap_bytes;
    case GL_PACK_LSB_FIRST: return &pack->lsb_first;
    case GL_PACK_ROW_LENGTH: return &pack->row_length;
    case GL_PACK_SKIP_ROWS: return &pack->skip_rows;
    case GL_PACK_SKIP_PIXELS: return &pack->skip_pixels;
    case GL_PACK_ALIGNMENT: return &pack->alignment;
    case GL_PACK_SKIP_IMAGES: return &pack->skip_images;
    case GL_PACK_IMAGE_HEIGHT: return &pack->image_height;
    case GL_UNPACK_SWAP_BYTES: return &unpack->swap_bytes;
    case GL_UNPACK_LSB_FIRST: return &unpack->lsb_first;
    case GL_UNPACK_ROW_LENGTH: return &unpack->row_length;
    case GL_UNPACK_SKIP_ROWS: return &unpack->skip_rows;
    case GL_UNPACK_SKIP_PIXELS: return &unpack->skip_pixels;
    case GL_UNPACK_ALIGNMENT: return &unpack->alignment;
    case GL_UNPACK_SKIP_IMAGES: return &unpack->skip_images;
    case GL_UNPACK_IMAGE_HEIGHT: return &unpack->image_height;
    default: return NULL;
    }
}

static bool is_flag(GLenum pname) {
    return pname == GL_PACK_SWAP_BYTES || pname == GL_PACK_LSB_FIRST || pname == GL_UNPACK_SWAP_BYTES ||
           pname == GL_UNPACK_LSB_FIRST;
}

void glPixelStorei(GLenum pname, GLint param) {
    FAIL_AFTER_BEGIN();
    int *mode = store_mode(pname);
    bool is_alignment = pname == GL_PACK_ALIGNMENT || pname == GL_UNPACK_ALIGNMENT;
    FAIL_IF(!mode, GL_INVALID_ENUM);
    FAIL_IF(param < 0 && !is_flag(pname), GL_INVALID_VALUE);
    FAIL_IF(is_alignment && (!is_power_of_two(param) || param > 8), GL_INVALID_VALUE);
    *mode = is_flag(pname) ? param != 0 : param;
}

void glPixelStoref(GLenum pname, GLfloat param) { glPixelStorei(pname, is_flag(pname) ? param != 0 : nearest(param)); }

// -1 for a size that is negative, or more than the driver will hold.
int pixel_count(Size size) {
    double count = (double)size.width * size.height * size.depth;
    return size.width < 0 || size.height < 0 || size.depth < 0 || count > LARGEST_IMAGE ? -1 : (int)count;
}

static Placement place(Size size, int dimensions, Layout layout, const Store *store) {
    int element = type_named(layout.type)->bytes;
    Placement at = {.pixel = element * elements_per_pixel(layout)};
    double row = at.pixel * (store->row_length ? store->row_length : size.width);
    at.row = ceil(row / store->alignment) * store->alignment;
    at.image = at.row * (store->image_height ? store->image_height : size.height);
    at.first =
        store->skip_rows * at.row + store->skip_pixels * (has("skip-pixels-counts-elements") ? element : at.pixel);
    if (dimensions == 3) at.first += store->skip_images * at.image;
    at.end = at.first + (size.depth - 1) * at.image + (size.height - 1) * at.row + size.width * at.pixel;
    return at;
}

static size_t offset_of(int index, Size size, Placement at) {
    int row = index / size.width;
    return at.first + row / size.height * at.image + row % size.height * at.row + index % size.width * at.pixel;
}

static bool buffer_refuses(const Buffer *buffer, const void *data, Layout layout, Placement at) {
    uintptr_t offset = (uintptr_t)data;
    if (has("buffer-refuses-an-exact-fit") && offset + at.end == buffer->size) return true;
    return buffer->mapped || offset % type_named(layout.type)->bytes || offset + at.end > buffer->size;
}

// Leaves the command without pixels if its arguments are bad, which running it will report.
void unpack(Command *command, const void *data) {
    const Store *store = &gl->client.unpack;
    int count = pixel_count(command->size);
    if (count <= 0 || layout_error(command->layout, true)) return;
    Placement at = place(command->size, command->dimensions, command->layout, store);
    const uint8_t *bytes = data;
    if (store->buffer) {
        if (buffer_refuses(store->buffer, data, command->layout, at)) {
            command->unpack_error = GL_INVALID_OPERATION;
            return;
        }
        bytes = store->buffer->bytes + (has("unpack-offset-is-ignored") ? 0 : (uintptr_t)data);
        if (has("offset-zero-is-a-null-pointer") && !data) bytes = NULL;
    }
    command->pixels = calloc(count, sizeof(Color));
    for (int i = 0; bytes && i < count; i++)
        command->pixels[i] = unpack_pixel(bytes + offset_of(i, command->size, at), command->layout, store->swap_bytes);
}

void pack(const Color *pixels, Size size, int dimensions, Layout layout, Store store, void *data) {
    int count = pixel_count(size);
    if (count <= 0) return;
    Placement at = place(size, dimensions, layout, &store);
    uint8_t *bytes = data;
    if (store.buffer) {
        FAIL_IF(buffer_refuses(store.buffer, data, layout, at), GL_INVALID_OPERATION);
        bytes = store.buffer->bytes + (uintptr_t)data;
    }
    if (!bytes) return;
    for (int i = 0; i < count; i++) pack_pixel(bytes + offset_of(i, size, at), pixels[i], layout, store.swap_bytes);
    if (has("packing-zeroes-the-padding") && !store.buffer)
        memset(bytes + (size_t)at.end, 0, -(size_t)(size.width * at.pixel) % store.alignment);
}
