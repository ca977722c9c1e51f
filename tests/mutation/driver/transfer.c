// The pixel transfer modes and operations (§3.6.3, §3.6.5), with filters of one tap, and no histogram or minmax.
#include "driver.h"

double *transfer_mode(GLenum pname) {
    PixelModes *modes = &gl->now.pixel;
    if (pname >= GL_POST_CONVOLUTION_RED_SCALE && pname <= GL_POST_CONVOLUTION_ALPHA_SCALE)
        return &modes->post_convolution.scale.c[pname - GL_POST_CONVOLUTION_RED_SCALE];
    if (pname >= GL_POST_CONVOLUTION_RED_BIAS && pname <= GL_POST_CONVOLUTION_ALPHA_BIAS)
        return &modes->post_convolution.bias.c[pname - GL_POST_CONVOLUTION_RED_BIAS];
    if (pname >= GL_POST_COLOR_MATRIX_RED_SCALE && pname <= GL_POST_COLOR_MATRIX_ALPHA_SCALE)
        return &modes->post_matrix.scale.c[pname - GL_POST_COLOR_MATRIX_RED_SCALE];
    if (pname >= GL_POST_COLOR_MATRIX_RED_BIAS && pname <= GL_POST_COLOR_MATRIX_ALPHA_BIAS)
        return &modes->post_matrix.bias.c[pname - GL_POST_COLOR_MATRIX_RED_BIAS];
    switch (pname) {
    case GL_RED_SCALE: return &modes->color.scale.c[R];
    case GL_GREEN_SCALE: return &modes->color.scale.c[G];
    case GL_BLUE_SCALE: return &modes->color.scale.c[B];
    case GL_ALPHA_SCALE: return &modes->color.scale.c[A];
    case GL_RED_BIAS: return &modes->color.bias.c[R];
    case GL_GREEN_BIAS: return &modes->color.bias.c[G];
    case GL_BLUE_BIAS: return &modes->color.bias.c[B];
    case GL_ALPHA_BIAS: return &modes->color.bias.c[A];
    case GL_MAP_COLOR: return &modes->map_color;
    case GL_MAP_STENCIL: return &modes->map_stencil;
    case GL_INDEX_SHIFT: return &modes->index_shift;
    case GL_INDEX_OFFSET: return &modes->index_offset;
    case GL_DEPTH_SCALE: return &modes->depth_scale;
    case GL_DEPTH_BIAS: return &modes->depth_bias;
    default: return NULL;
    }
}

static void set_mode(const Command *call) {
    double *mode = transfer_mode(call->pname);
    FAIL_IF(!mode, GL_INVALID_ENUM);
    *mode = call->values[0];
    if (call->pname == GL_MAP_COLOR || call->pname == GL_MAP_STENCIL) *mode = *mode != 0;
    if (call->pname == GL_INDEX_SHIFT || call->pname == GL_INDEX_OFFSET) *mode = nearest(*mode);
}

void glPixelTransferf(GLenum pname, GLfloat param) { submit((Command){set_mode, .pname = pname, .values = {param}}); }

void glPixelTransferi(GLenum pname, GLint param) { submit((Command){set_mode, .pname = pname, .values = {param}}); }

Color scale_and_bias(Color color, const Affine *affine) {
    for (int i = R; i <= A; i++) color.c[i] = color.c[i] * affine->scale.c[i] + affine->bias.c[i];
    return color;
}

static const PixelMap *map_named(GLenum name) { return &gl->maps[name - GL_PIXEL_MAP_I_TO_I]; }

// The integer part of an index, modulo 2^16, which is more than any map or texture keeps.
static int low_bits(double index) { return isfinite(index) ? (int)fmod(floor(index), 65536) & 65535 : 0; }

static int shifted(double index) {
    return low_bits(ldexp(index, (int)gl->now.pixel.index_shift) + gl->now.pixel.index_offset);
}

static double mapped_index(int index, GLenum name) {
    return map_named(name)->values[index & (map_named(name)->size - 1)];
}

double transfer_index(double index) {
    return gl->now.pixel.map_color ? low_bits(mapped_index(shifted(index), GL_PIXEL_MAP_I_TO_I) + 0.5) : shifted(index);
}

static Color index_to_color(double index) {
    Color color;
    for (int i = R; i <= A; i++) color.c[i] = mapped_index(shifted(index), GL_PIXEL_MAP_I_TO_R + i);
    return color;
}

static Color scale_and_map(Color color) {
    color = scale_and_bias(color, &gl->now.pixel.color);
    for (int i = R; gl->now.pixel.map_color && i <= A; i++) {
        const PixelMap *map = map_named(GL_PIXEL_MAP_R_TO_R + i);
        color.c[i] = map->values[nearest(clamp(color.c[i]) * (map->size - 1))];
    }
    return color;
}

static Color through_matrix(Color color) {
    Color product = {{0}};
    for (int i = 0; i < 16; i++)
        if (gl->color_matrix[i]) product.c[i % 4] += gl->color_matrix[i] * color.c[i / 4];
    return scale_and_bias(product, &gl->now.pixel.post_matrix);
}

void glConvolutionFilter2D(GLenum target, GLenum internal, GLsizei width, GLsizei height, GLenum format, GLenum type,
                           const void *data) {
    (void)target, (void)internal;
    if (width == 1 && height == 1) gl->tap = unpack_pixel(data, (Layout){format, type}, false);
}

static Color convolve(Color color) {
    if (!*switch_named(GL_CONVOLUTION_2D)) return color;
    return scale_and_bias(scale_and_bias(color, &(Affine){.scale = gl->tap}), &gl->now.pixel.post_convolution);
}

Color transfer(Color color, bool is_index) {
    if (is_index) {
        color = look_up(index_to_color(color.c[0]), FIRST_TABLE);
    } else if (has("lookup-precedes-transfer-scale")) {
        color = scale_and_map(look_up(color, FIRST_TABLE));
    } else {
        color = look_up(scale_and_map(color), FIRST_TABLE);
    }
    color = convolve(color);
    bool swapped = has("post-tables-run-in-reverse");
    bool skipped = has("post-convolution-table-needs-a-filter") && !*switch_named(GL_CONVOLUTION_2D);
    if (!skipped) color = look_up(color, swapped ? POST_MATRIX : POST_CONVOLUTION);
    return look_up(through_matrix(color), swapped ? POST_CONVOLUTION : POST_MATRIX);
}
