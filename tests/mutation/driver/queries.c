// glGetString, and glGet for the state that the driver has (§6.1.1, §6.1.11).
#include "driver.h"

const GLubyte *glGetString(GLenum name) {
    FAIL_AFTER_BEGIN(NULL);
    switch (name) {
    case GL_VENDOR: return (const GLubyte *)"lutrace";
    case GL_RENDERER: return (const GLubyte *)"mutation driver";
    case GL_VERSION: return (const GLubyte *)"2.1";
    }
    FAIL_IF(name != GL_EXTENSIONS, GL_INVALID_ENUM, NULL);
    return (const GLubyte *)"GL_ARB_imaging GL_ARB_pixel_buffer_object GL_EXT_abgr GL_EXT_color_subtable "
                            "GL_EXT_paletted_texture GL_EXT_shared_texture_palette GL_SGI_color_table "
                            "GL_SGI_texture_color_table";
}

static GLuint name_of(const Buffer *buffer) { return buffer ? buffer->name : 0; }

// Negative for a name that is not one of these.
static int64_t integer_state(GLenum pname) {
    switch (pname) {
    case GL_RED_BITS:
    case GL_GREEN_BITS:
    case GL_BLUE_BITS:
    case GL_ALPHA_BITS: return frame_bits(pname - GL_RED_BITS);
    case GL_MAX_TEXTURE_SIZE: return LARGEST_TEXTURE;
    case GL_MAX_PIXEL_MAP_TABLE: return LARGEST_MAP;
    case GL_MAX_TEXTURE_UNITS:
    case GL_MAX_TEXTURE_IMAGE_UNITS: return UNITS;
    case GL_ACTIVE_TEXTURE: return GL_TEXTURE0 + gl->now.unit;
    case GL_TEXTURE_BINDING_1D: return bound_texture(ONE_D)->name;
    case GL_TEXTURE_BINDING_2D: return bound_texture(TWO_D)->name;
    case GL_TEXTURE_BINDING_3D: return bound_texture(THREE_D)->name;
    case GL_TEXTURE_BINDING_CUBE_MAP: return bound_texture(CUBE_MAP)->name;
    case GL_PIXEL_PACK_BUFFER_BINDING: return name_of(gl->client.pack.buffer);
    case GL_PIXEL_UNPACK_BUFFER_BINDING: return name_of(gl->client.unpack.buffer);
    case GL_MATRIX_MODE: return gl->now.matrix_mode;
    case GL_COLOR_MATRIX_STACK_DEPTH: return 1;
    case GL_MAX_COLOR_MATRIX_STACK_DEPTH: return 2;
    case GL_LIST_BASE: return gl->now.list_base;
    case GL_LIST_INDEX: return gl->draft ? gl->draft->name : 0;
    }
    if (switch_named(pname)) return *switch_named(pname);
    return store_mode(pname) ? *store_mode(pname) : -1;
}

// Returns the number of values, which is 0 after an error.
static int state(GLenum pname, double *values) {
    FAIL_AFTER_BEGIN(0);
    if (pname == GL_COLOR_MATRIX || pname == GL_TRANSPOSE_COLOR_MATRIX) {
        for (int i = 0; i < 16; i++) values[i] = gl->color_matrix[pname == GL_COLOR_MATRIX ? i : i % 4 * 4 + i / 4];
        return 16;
    }
    const double *mode = transfer_mode(pname);
    FAIL_IF(!mode && integer_state(pname) < 0, GL_INVALID_ENUM, 0);
    *values = mode ? *mode : integer_state(pname);
    return 1;
}

void glGetBooleanv(GLenum pname, GLboolean *params) {
    double values[16];
    for (int i = 0, count = state(pname, values); i < count; i++) params[i] = values[i] != 0;
}

void glGetIntegerv(GLenum pname, GLint *params) {
    double values[16];
    for (int i = 0, count = state(pname, values); i < count; i++) params[i] = nearest(values[i]);
}

void glGetFloatv(GLenum pname, GLfloat *params) {
    double values[16];
    for (int i = 0, count = state(pname, values); i < count; i++) params[i] = values[i];
}

void glGetDoublev(GLenum pname, GLdouble *params) {
    double values[16];
    for (int i = 0, count = state(pname, values); i < count; i++) params[i] = values[i];
}
