// The formats and types of pixels in memory, and which go together (§3.6.4).
#include "driver.h"

static const Type TYPES[] = {
    {GL_UNSIGNED_BYTE, 1, {0}, false},
    {GL_BYTE, 1, {0}, false},
    {GL_UNSIGNED_SHORT, 2, {0}, false},
    {GL_SHORT, 2, {0}, false},
    {GL_UNSIGNED_INT, 4, {0}, false},
    {GL_INT, 4, {0}, false},
    {GL_FLOAT, 4, {0}, false},
    {GL_UNSIGNED_BYTE_3_3_2, 1, {3, 3, 2}, false},
    {GL_UNSIGNED_BYTE_2_3_3_REV, 1, {3, 3, 2}, true},
    {GL_UNSIGNED_SHORT_5_6_5, 2, {5, 6, 5}, false},
    {GL_UNSIGNED_SHORT_5_6_5_REV, 2, {5, 6, 5}, true},
    {GL_UNSIGNED_SHORT_4_4_4_4, 2, {4, 4, 4, 4}, false},
    {GL_UNSIGNED_SHORT_4_4_4_4_REV, 2, {4, 4, 4, 4}, true},
    {GL_UNSIGNED_SHORT_5_5_5_1, 2, {5, 5, 5, 1}, false},
    {GL_UNSIGNED_SHORT_1_5_5_5_REV, 2, {5, 5, 5, 1}, true},
    {GL_UNSIGNED_INT_8_8_8_8, 4, {8, 8, 8, 8}, false},
    {GL_UNSIGNED_INT_8_8_8_8_REV, 4, {8, 8, 8, 8}, true},
    {GL_UNSIGNED_INT_10_10_10_2, 4, {10, 10, 10, 2}, false},
    {GL_UNSIGNED_INT_2_10_10_10_REV, 4, {10, 10, 10, 2}, true},
};

const Type *type_named(GLenum name) {
    for (int i = 0; i < COUNT(TYPES); i++)
        if (TYPES[i].name == name) return &TYPES[i];
    return NULL;
}

// One letter for each component, in the order of memory. X is a color index.
const char *components_of(GLenum format) {
    switch (format) {
    case GL_COLOR_INDEX: return "X";
    case GL_RED: return "R";
    case GL_GREEN: return "G";
    case GL_BLUE: return "B";
    case GL_ALPHA: return "A";
    case GL_RGB: return "RGB";
    case GL_BGR: return "BGR";
    case GL_RGBA: return "RGBA";
    case GL_BGRA: return "BGRA";
    case GL_ABGR_EXT: return "ABGR";
    case GL_LUMINANCE: return "L";
    case GL_LUMINANCE_ALPHA: return "LA";
    default: return NULL;
    }
}

GLenum layout_error(Layout layout, bool indices_allowed) {
    const Type *type = type_named(layout.type);
    const char *components = components_of(layout.format);
    if (!type || !components || (layout.format == GL_COLOR_INDEX && !indices_allowed)) return GL_INVALID_ENUM;
    if (!type->fields[0]) return GL_NO_ERROR;
    if (type->fields[3] ? strlen(components) == 4 : layout.format == GL_RGB) return GL_NO_ERROR;
    return has("packed-mismatch-is-enum") ? GL_INVALID_ENUM : GL_INVALID_OPERATION;
}

int elements_per_pixel(Layout layout) {
    return type_named(layout.type)->fields[0] ? 1 : (int)strlen(components_of(layout.format));
}
