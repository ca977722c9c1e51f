// Reading back texture images and their parameters (§6.1.3, §6.1.4, EXT_paletted_texture).
#include "driver.h"

static Color texel_color(const Texture *texture, const Level *level, int index) {
    if (level->format.base != GL_COLOR_INDEX) return from_stored(level->texels[index], level->format);
    if (has("palette-is-applied-at-upload")) return level->expanded[index];
    return look_up_texel(texture, level->texels[index].c[0]);
}

void glGetTexImage(GLenum name, GLint number, GLenum format, GLenum type, void *data) {
    FAIL_AFTER_BEGIN();
    ImageTarget target = image_target(name);
    Layout layout = {format, type};
    FAIL_IF(!target.texture || target.proxy, GL_INVALID_ENUM);
    FAIL_IF(number < 0 || number >= LEVELS, GL_INVALID_VALUE);
    const Level *level = &target.texture->levels[target.face][number];
    FAIL_ON(layout_error(layout, level->format.base == GL_COLOR_INDEX));
    int count = pixel_count(level->size);
    Color *colors = calloc(count, sizeof(Color));
    for (int i = 0; i < count; i++) {
        colors[i] = format == GL_COLOR_INDEX ? level->texels[i] : texel_color(target.texture, level, i);
        if (has("get-tex-image-looks-up") && format != GL_COLOR_INDEX) colors[i] = look_up(colors[i], FIRST_TABLE);
    }
    pack(colors, level->size, target.dimensions, layout, gl->client.pack, data);
    free(colors);
}

// Negative after an error.
static int level_parameter(GLenum name, int number, GLenum pname) {
    FAIL_AFTER_BEGIN(-1);
    ImageTarget target = image_target(name);
    FAIL_IF(!target.texture, GL_INVALID_ENUM, -1);
    FAIL_IF(number < 0 || number >= LEVELS, GL_INVALID_VALUE, -1);
    const Level *level = &target.texture->levels[target.face][number];
    switch (pname) {
    case GL_TEXTURE_WIDTH: return level->size.width;
    case GL_TEXTURE_HEIGHT: return level->size.height;
    case GL_TEXTURE_DEPTH: return level->size.depth;
    case GL_TEXTURE_BORDER: return 0;
    case GL_TEXTURE_INTERNAL_FORMAT: return level->format.base ? level->format.name : 1;
    case GL_TEXTURE_INDEX_SIZE_EXT: return component_bits(level->format, 'X');
    }
    FAIL_IF(pname < GL_TEXTURE_RED_SIZE || pname > GL_TEXTURE_INTENSITY_SIZE, GL_INVALID_ENUM, -1);
    return component_bits(level->format, "RGBALI"[pname - GL_TEXTURE_RED_SIZE]);
}

void glGetTexLevelParameteriv(GLenum target, GLint level, GLenum pname, GLint *params) {
    int value = level_parameter(target, level, pname);
    if (value >= 0) *params = value;
}

void glGetTexLevelParameterfv(GLenum target, GLint level, GLenum pname, GLfloat *params) {
    int value = level_parameter(target, level, pname);
    if (value >= 0) *params = value;
}
