// Defining texture images and parts of them (§3.8.1, §3.8.2, EXT_paletted_texture). Borders are refused.
#include "driver.h"

ImageTarget image_target(GLenum name) {
    const int dimensions[] = {[ONE_D] = 1, [TWO_D] = 2, [THREE_D] = 3, [CUBE_MAP] = 2};
    GLenum face = name - GL_TEXTURE_CUBE_MAP_POSITIVE_X;
    if (face < 6) return (ImageTarget){bound_texture(CUBE_MAP), face, 2, false};
    int kind = texture_kind(name);
    if (kind >= 0 && kind != CUBE_MAP) return (ImageTarget){bound_texture(kind), 0, dimensions[kind], false};
    kind = proxy_kind(name);
    return kind < 0 ? (ImageTarget){0} : (ImageTarget){&gl->proxy_textures[kind], 0, dimensions[kind], true};
}

static Color to_texel(Color pixel, bool is_index, InternalFormat format) {
    if (format.base != GL_COLOR_INDEX) return to_stored(transfer(pixel, is_index), format);
    int bits = has("wide-indices-keep-8-bits") && format.bits > 8 ? 8 : format.bits;
    return (Color){{(int)transfer_index(pixel.c[0]) & ((1 << bits) - 1)}};
}

static void store(const Texture *texture, Level *level, const Command *call) {
    Size size = call->size;
    Color *copied = call->layout.format ? NULL : frame_pixels(call->x, call->y, size);
    const Color *pixels = copied ? copied : call->pixels;
    for (int i = 0, count = pixel_count(size); i < count; i++) {
        int x = call->offset[0] + i % size.width, row = i / size.width;
        int y = call->offset[1] + row % size.height, z = call->offset[2] + row / size.height;
        int at = (z * level->size.height + y) * level->size.width + x;
        level->texels[at] = to_texel(pixels[i], call->layout.format == GL_COLOR_INDEX, level->format);
        if (level->format.base == GL_COLOR_INDEX) level->expanded[at] = look_up_texel(texture, level->texels[at].c[0]);
    }
    free(copied);
}

// A copy has no layout.
static GLenum source_error(const Command *call, bool is_copy, InternalFormat format) {
    GLenum error = is_copy ? GL_NO_ERROR : layout_error(call->layout, true);
    if (!error && format.base == GL_COLOR_INDEX && call->layout.format != GL_COLOR_INDEX) return GL_INVALID_OPERATION;
    return error ? error : call->unpack_error;
}

static void define(const Command *call, bool is_copy) {
    ImageTarget target = image_target(call->target);
    InternalFormat format = texture_format(call->internal);
    Size size = call->size;
    FAIL_IF(target.dimensions != call->dimensions || (is_copy && target.proxy), GL_INVALID_ENUM);
    FAIL_IF(!format.base || (is_copy && (format.base == GL_COLOR_INDEX || format.name <= 4)), GL_INVALID_VALUE);
    FAIL_IF(call->level < 0 || call->level >= LEVELS || call->border, GL_INVALID_VALUE);
    FAIL_IF(size.width < 0 || size.height < 0 || size.depth < 0, GL_INVALID_VALUE);
    FAIL_IF(target.texture->kind == CUBE_MAP && size.width != size.height, GL_INVALID_VALUE);
    FAIL_ON(source_error(call, is_copy, format));
    int count = pixel_count(size);
    bool fits = count >= 0 && fmax(fmax(size.width, size.height), size.depth) <= LARGEST_TEXTURE;
    Level *level = &target.texture->levels[target.face][call->level];
    if (target.proxy) {
        *level = fits ? (Level){.format = format, .size = size} : (Level){0};
        return;
    }
    FAIL_IF(!fits, GL_INVALID_VALUE);
    free(level->texels);
    free(level->expanded);
    *level = (Level){format, size, calloc(count, sizeof(Color)), calloc(count, sizeof(Color))};
    store(target.texture, level, call);
}

static bool is_within(int offset, int length, int whole) {
    return offset >= 0 && length >= 0 && (int64_t)offset + length <= whole;
}

static void replace(const Command *call, bool is_copy) {
    ImageTarget target = image_target(call->target);
    FAIL_IF(target.dimensions != call->dimensions || target.proxy, GL_INVALID_ENUM);
    FAIL_IF(call->level < 0 || call->level >= LEVELS, GL_INVALID_VALUE);
    Level *level = &target.texture->levels[target.face][call->level];
    FAIL_IF(!level->format.base, GL_INVALID_OPERATION);
    FAIL_IF(!is_within(call->offset[0], call->size.width, level->size.width), GL_INVALID_VALUE);
    FAIL_IF(!is_within(call->offset[1], call->size.height, level->size.height), GL_INVALID_VALUE);
    FAIL_IF(!is_within(call->offset[2], call->size.depth, level->size.depth), GL_INVALID_VALUE);
    FAIL_ON(source_error(call, is_copy, level->format));
    store(target.texture, level, call);
}

static void load_image(const Command *call) { define(call, false); }

static void copy_image(const Command *call) { define(call, true); }

static void load_part(const Command *call) { replace(call, false); }

static void copy_part(const Command *call) { replace(call, true); }

static void submit_with(Command call, GLenum format, GLenum type, const void *data) {
    call.layout = (Layout){format, type};
    if (call.run == load_image && proxy_kind(call.target) >= 0) {
        execute(&call);
        return;
    }
    unpack(&call, data);
    submit(call);
}

static Command image(int dimensions, GLenum target, int level, GLenum internal, Size size, int border) {
    return (Command){load_image,   .dimensions = dimensions, .target = target, .level = level, .internal = internal,
                     .size = size, .border = border};
}

static Command part(int dimensions, GLenum target, int level, int x, int y, int z, Size size) {
    return (Command){load_part,      .dimensions = dimensions, .target = target,
                     .level = level, .offset = {x, y, z},      .size = size};
}

static void submit_copy(Command call, int x, int y) {
    call.run = call.run == load_image ? copy_image : copy_part;
    call.x = x;
    call.y = y;
    submit(call);
}

void glTexImage1D(GLenum target, GLint level, GLint internal, GLsizei width, GLint border, GLenum format, GLenum type,
                  const void *data) {
    submit_with(image(1, target, level, internal, (Size){width, 1, 1}, border), format, type, data);
}

void glTexImage2D(GLenum target, GLint level, GLint internal, GLsizei width, GLsizei height, GLint border,
                  GLenum format, GLenum type, const void *data) {
    submit_with(image(2, target, level, internal, (Size){width, height, 1}, border), format, type, data);
}

void glTexImage3D(GLenum target, GLint level, GLint internal, GLsizei width, GLsizei height, GLsizei depth,
                  GLint border, GLenum format, GLenum type, const void *data) {
    submit_with(image(3, target, level, internal, (Size){width, height, depth}, border), format, type, data);
}

void glTexSubImage1D(GLenum target, GLint level, GLint x, GLsizei width, GLenum format, GLenum type, const void *data) {
    submit_with(part(1, target, level, x, 0, 0, (Size){width, 1, 1}), format, type, data);
}

void glTexSubImage2D(GLenum target, GLint level, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                     GLenum type, const void *data) {
    submit_with(part(2, target, level, x, y, 0, (Size){width, height, 1}), format, type, data);
}

void glTexSubImage3D(GLenum target, GLint level, GLint x, GLint y, GLint z, GLsizei width, GLsizei height,
                     GLsizei depth, GLenum format, GLenum type, const void *data) {
    submit_with(part(3, target, level, x, y, z, (Size){width, height, depth}), format, type, data);
}

void glCopyTexImage1D(GLenum target, GLint level, GLenum internal, GLint x, GLint y, GLsizei width, GLint border) {
    submit_copy(image(1, target, level, internal, (Size){width, 1, 1}, border), x, y);
}

void glCopyTexImage2D(GLenum target, GLint level, GLenum internal, GLint x, GLint y, GLsizei width, GLsizei height,
                      GLint border) {
    submit_copy(image(2, target, level, internal, (Size){width, height, 1}, border), x, y);
}

void glCopyTexSubImage1D(GLenum target, GLint level, GLint xoffset, GLint x, GLint y, GLsizei width) {
    submit_copy(part(1, target, level, xoffset, 0, 0, (Size){width, 1, 1}), x, y);
}

void glCopyTexSubImage2D(GLenum target, GLint level, GLint xoffset, GLint yoffset, GLint x, GLint y, GLsizei width,
                         GLsizei height) {
    submit_copy(part(2, target, level, xoffset, yoffset, 0, (Size){width, height, 1}), x, y);
}

void glCopyTexSubImage3D(GLenum target, GLint level, GLint xoffset, GLint yoffset, GLint zoffset, GLint x, GLint y,
                         GLsizei width, GLsizei height) {
    submit_copy(part(3, target, level, xoffset, yoffset, zoffset, (Size){width, height, 1}), x, y);
}
