// Loading the pixel maps (§3.6.3).
#include "driver.h"

static bool holds_indices(GLenum map) { return map == GL_PIXEL_MAP_I_TO_I || map == GL_PIXEL_MAP_S_TO_S; }

static void load_map(const Command *call) {
    int size = call->size.width;
    FAIL_IF(call->target < GL_PIXEL_MAP_I_TO_I || call->target > GL_PIXEL_MAP_A_TO_A, GL_INVALID_ENUM);
    FAIL_IF(size < 1 || size > LARGEST_MAP, GL_INVALID_VALUE);
    FAIL_IF(call->target <= GL_PIXEL_MAP_I_TO_A && !is_power_of_two(size), GL_INVALID_VALUE);
    FAIL_ON(call->unpack_error);
    PixelMap *map = &gl->maps[call->target - GL_PIXEL_MAP_I_TO_I];
    map->size = size;
    for (int i = 0; i < size; i++) {
        double value = call->pixels[i].c[0];
        map->values[i] = holds_indices(call->target) ? value : clamp(value);
    }
}

// The values are read as a row of pixels, but without the storage modes.
static void pixel_map(GLenum map, int size, GLenum type, const void *values) {
    Layout layout = {holds_indices(map) ? GL_COLOR_INDEX : GL_RED, type};
    Command call = {load_map, .target = map, .layout = layout, .size = {size, 1, 1}};
    Store store = gl->client.unpack;
    gl->client.unpack = (Store){.alignment = 1, .buffer = store.buffer};
    if (size <= LARGEST_MAP) unpack(&call, values);
    gl->client.unpack = store;
    submit(call);
}

void glPixelMapfv(GLenum map, GLsizei size, const GLfloat *values) { pixel_map(map, size, GL_FLOAT, values); }

void glPixelMapuiv(GLenum map, GLsizei size, const GLuint *values) { pixel_map(map, size, GL_UNSIGNED_INT, values); }

void glPixelMapusv(GLenum map, GLsizei size, const GLushort *values) {
    pixel_map(map, size, GL_UNSIGNED_SHORT, values);
}
