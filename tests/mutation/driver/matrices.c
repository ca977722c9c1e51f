// Just enough of the color matrix to load it and multiply it by a transposed one.
// It has no stack, and the other matrices are not kept.
#include "driver.h"

static void set_mode(const Command *call) {
    FAIL_IF(call->target != GL_COLOR && (call->target < GL_MODELVIEW || call->target > GL_TEXTURE), GL_INVALID_ENUM);
    gl->now.matrix_mode = call->target;
}

static void load_matrix(const Command *call) {
    if (gl->now.matrix_mode == GL_COLOR) memcpy(gl->color_matrix, call->values, sizeof gl->color_matrix);
}

void glMatrixMode(GLenum mode) { submit((Command){set_mode, .target = mode}); }

void glLoadIdentity(void) { submit((Command){load_matrix, .values = {[0] = 1, [5] = 1, [10] = 1, [15] = 1}}); }

void glLoadMatrixd(const GLdouble *matrix) {
    Command call = {.run = load_matrix};
    memcpy(call.values, matrix, sizeof call.values);
    submit(call);
}

void glLoadMatrixf(const GLfloat *matrix) {
    Command call = {.run = load_matrix};
    for (int i = 0; i < 16; i++) call.values[i] = matrix[i];
    submit(call);
}

static void multiply_transposed(const Command *call) {
    double product[16] = {0};
    for (int i = 0; i < 16; i++)
        for (int k = 0; k < 4; k++) product[i] += gl->color_matrix[4 * k + i % 4] * call->values[4 * k + i / 4];
    if (gl->now.matrix_mode == GL_COLOR) memcpy(gl->color_matrix, product, sizeof product);
}

void glMultTransposeMatrixd(const GLdouble matrix[16]) {
    Command call = {.run = multiply_transposed};
    memcpy(call.values, matrix, sizeof call.values);
    submit(call);
}

void glMultTransposeMatrixf(const GLfloat matrix[16]) {
    Command call = {.run = multiply_transposed};
    for (int i = 0; i < 16; i++) call.values[i] = matrix[i];
    submit(call);
}

void glLoadTransposeMatrixd(const GLdouble matrix[16]) { glLoadIdentity(), glMultTransposeMatrixd(matrix); }

void glLoadTransposeMatrixf(const GLfloat matrix[16]) { glLoadIdentity(), glMultTransposeMatrixf(matrix); }
