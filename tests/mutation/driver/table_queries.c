// Reading back a table's entries and parameters (§6.1.7).
#include <signal.h>

#include "driver.h"

void glGetColorTable(GLenum name, GLenum format, GLenum type, void *data) {
    FAIL_AFTER_BEGIN();
    Target target = table_target(name);
    Layout layout = {format, type};
    FAIL_IF(!target.table || target.proxy, GL_INVALID_ENUM);
    FAIL_ON(layout_error(layout, false));
    const Table *table = target.table;
    if (has("reading-an-unloaded-table-crashes") && !table->entries && name == GL_TEXTURE_COLOR_TABLE_SGI)
        raise(SIGSEGV);
    int width = has("read-back-stops-at-256") && table->width > 256 ? 256 : table->width;
    Color *colors = calloc(width, sizeof(Color));
    for (int i = 0; i < width; i++) {
        colors[i] = from_stored(table->entries[i], table->format);
        if (has("read-back-applies-transfer-scale")) colors[i] = scale_and_bias(colors[i], &gl->now.pixel.color);
    }
    Store store = has("read-back-uses-unpack-modes") ? gl->client.unpack : gl->client.pack;
    store.buffer = gl->client.pack.buffer;
    pack(colors, (Size){width, 1, 1}, 1, layout, store, data);
    free(colors);
}

void glGetColorTableEXT(GLenum target, GLenum format, GLenum type, void *data) {
    if (has("ext-read-back-misses-the-shared-palette") && target == GL_SHARED_TEXTURE_PALETTE_EXT)
        target = GL_TEXTURE_2D;
    glGetColorTable(target, format, type, data);
}

void glGetColorTableSGI(GLenum target, GLenum format, GLenum type, void *data) {
    glGetColorTable(target, format, type, data);
}

// Returns the number of values, which is 0 after an error.
static int parameter(GLenum name, GLenum pname, double *values) {
    FAIL_AFTER_BEGIN(0);
    Target target = table_target(name);
    FAIL_IF(!target.table, GL_INVALID_ENUM, 0);
    InternalFormat format = target.table->format;
    switch (pname) {
    case GL_COLOR_TABLE_SCALE:
    case GL_COLOR_TABLE_BIAS:
        FAIL_IF(!target.affine, GL_INVALID_ENUM, 0);
        memcpy(values, pname == GL_COLOR_TABLE_SCALE ? &target.affine->scale : &target.affine->bias, sizeof(Color));
        return 4;
    case GL_COLOR_TABLE_FORMAT:
        *values = has("format-query-gives-the-base") && format.base ? format.base : format.name;
        return 1;
    case GL_COLOR_TABLE_WIDTH: *values = target.table->width; return 1;
    }
    FAIL_IF(pname < GL_COLOR_TABLE_RED_SIZE || pname > GL_COLOR_TABLE_INTENSITY_SIZE, GL_INVALID_ENUM, 0);
    const char *components = has("size-queries-are-crossed") ? "RGBAIL" : "RGBALI";
    *values = component_bits(format, components[pname - GL_COLOR_TABLE_RED_SIZE]);
    return 1;
}

void glGetColorTableParameterfv(GLenum target, GLenum pname, GLfloat *params) {
    double values[4];
    for (int i = 0, count = parameter(target, pname, values); i < count; i++) params[i] = values[i];
}

void glGetColorTableParameteriv(GLenum target, GLenum pname, GLint *params) {
    double values[4];
    for (int i = 0, count = parameter(target, pname, values); i < count; i++) params[i] = nearest(values[i]);
}

void glGetColorTableParameterfvEXT(GLenum target, GLenum pname, GLfloat *params) {
    glGetColorTableParameterfv(target, pname, params);
}

void glGetColorTableParameterivEXT(GLenum target, GLenum pname, GLint *params) {
    glGetColorTableParameteriv(target, pname, params);
}

void glGetColorTableParameterfvSGI(GLenum target, GLenum pname, GLfloat *params) {
    if (has("sgi-float-query-writes-integers")) {
        glGetColorTableParameteriv(target, pname, (GLint *)params);
        return;
    }
    glGetColorTableParameterfv(target, pname, params);
}

void glGetColorTableParameterivSGI(GLenum target, GLenum pname, GLint *params) {
    glGetColorTableParameteriv(target, pname, params);
}
