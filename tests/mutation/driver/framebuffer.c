// Drawing, reading and copying rectangles of an RGBA8 frame buffer (§3.6.4, §4.3), and glBegin and glEnd.
#include "driver.h"

static uint8_t *address(int64_t x, int64_t y) {
    if (x < 0 || y < 0 || x >= gl->frame_width || y >= gl->frame_height) return NULL;
    return gl->frame + 4 * (y * gl->frame_width + x);
}

// The caller frees them. Pixels outside the window are 0.
Color *frame_pixels(int x, int y, Size size) {
    int count = pixel_count(size);
    Color *pixels = calloc(count, sizeof(Color));
    for (int i = 0; i < count; i++) {
        const uint8_t *from = address((int64_t)x + i % size.width, (int64_t)y + i / size.width);
        for (int j = R; from && j <= A; j++) pixels[i].c[j] = from[j] / 255.0;
    }
    return pixels;
}

// With HIGH_COLOR in the environment it keeps 5, 6 and 5 bits and no alpha, which is no fault.
int frame_bits(int channel) {
    static int high_color = -1;
    if (high_color < 0) high_color = getenv("HIGH_COLOR") != NULL;
    return high_color ? (int[]){5, 6, 5, 0}[channel] : 8;
}

void put_pixel(int64_t x, int64_t y, Color color) {
    uint8_t *to = address(x, y);
    for (int i = R; to && i <= A; i++) {
        int most = (1 << frame_bits(i)) - 1;
        to[i] = most ? nearest(255.0 * nearest(most * clamp(color.c[i])) / most) : 255;
    }
}

static void draw(const Color *pixels, Size size, bool are_indices) {
    for (int i = 0, count = pixel_count(size); i < count; i++)
        put_pixel((int64_t)gl->raster_x + i % size.width, (int64_t)gl->raster_y + i / size.width,
                  textured(transfer(pixels[i], are_indices), 0, (double[3]){0}, 0));
}

// Only the first row is read back, which an upward zoom leaves as it is.
void glPixelZoom(GLfloat xfactor, GLfloat yfactor) { FAIL_IF(xfactor != 1 || yfactor < 1, GL_INVALID_VALUE); }

static GLenum size_error(Size size) {
    if (size.width < 0 || size.height < 0) return GL_INVALID_VALUE;
    return pixel_count(size) < 0 ? GL_OUT_OF_MEMORY : GL_NO_ERROR;
}

// There is no depth or stencil buffer.
static GLenum rectangle_layout_error(Layout layout) {
    if (layout.format == GL_DEPTH_COMPONENT || layout.format == GL_STENCIL_INDEX) return GL_INVALID_OPERATION;
    return layout_error(layout, true);
}

static void draw_pixels(const Command *call) {
    FAIL_ON(rectangle_layout_error(call->layout));
    FAIL_ON(size_error(call->size));
    FAIL_ON(call->unpack_error);
    draw(call->pixels, call->size, call->layout.format == GL_COLOR_INDEX);
}

void glDrawPixels(GLsizei width, GLsizei height, GLenum format, GLenum type, const void *data) {
    Command call = {draw_pixels, .layout = {format, type}, .size = {width, height, 1}};
    unpack(&call, data);
    submit(call);
}

static void copy_pixels(const Command *call) {
    FAIL_IF(call->target == GL_DEPTH || call->target == GL_STENCIL, GL_INVALID_OPERATION);
    FAIL_IF(call->target != GL_COLOR, GL_INVALID_ENUM);
    FAIL_ON(size_error(call->size));
    Color *pixels = frame_pixels(call->x, call->y, call->size);
    for (int i = 0; has("copy-pixels-transfers-twice") && i < pixel_count(call->size); i++)
        pixels[i] = transfer(pixels[i], false);
    draw(pixels, call->size, false);
    free(pixels);
}

void glCopyPixels(GLint x, GLint y, GLsizei width, GLsizei height, GLenum type) {
    submit((Command){copy_pixels, .target = type, .x = x, .y = y, .size = {width, height, 1}});
}

void glReadPixels(GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type, void *data) {
    FAIL_AFTER_BEGIN();
    Size size = {width, height, 1};
    Layout layout = {format, type};
    FAIL_ON(rectangle_layout_error(layout));
    FAIL_IF(format == GL_COLOR_INDEX, GL_INVALID_OPERATION);
    FAIL_ON(size_error(size));
    Color *pixels = frame_pixels(x, y, size);
    for (int i = 0; i < width * height; i++) {
        pixels[i] = transfer(pixels[i], false);
        if (format == GL_LUMINANCE || format == GL_LUMINANCE_ALPHA) pixels[i].c[R] += pixels[i].c[G] + pixels[i].c[B];
    }
    pack(pixels, size, 2, layout, gl->client.pack, data);
    free(pixels);
}

static void move_raster(const Command *call) {
    gl->raster_x += call->x;
    gl->raster_y += call->y;
}

// Only moves the raster position, which is all that a replay asks of it.
void glBitmap(GLsizei width, GLsizei height, GLfloat x, GLfloat y, GLfloat xmove, GLfloat ymove, const GLubyte *bits) {
    (void)width, (void)height, (void)x, (void)y, (void)bits;
    submit((Command){move_raster, .x = nearest(xmove), .y = nearest(ymove)});
}

static void begin(const Command *call) {
    FAIL_IF(call->target > GL_POLYGON, GL_INVALID_ENUM);
    gl->after_begin = true;
}

static void end(const Command *call) {
    (void)call;
    FAIL_IF(!gl->after_begin, GL_INVALID_OPERATION);
    gl->after_begin = false;
}

void glBegin(GLenum mode) { submit((Command){begin, .target = mode}); }

void glEnd(void) { submit((Command){end, .legal_after_begin = true}); }
