// As much of geometry as a replay draws: triangles and rectangles that cover one pixel each.
#include "driver.h"

void glVertexPointer(GLint size, GLenum type, GLsizei stride, const void *array) {
    FAIL_IF(size != 2 || type != GL_FLOAT || stride, GL_INVALID_VALUE);
    gl->vertices = array;
}

void glTexCoordPointer(GLint size, GLenum type, GLsizei stride, const void *array) {
    FAIL_IF(size != 3 || type != GL_FLOAT || stride, GL_INVALID_VALUE);
    gl->coordinates = array;
}

void glClientActiveTexture(GLenum texture) { gl->client_unit = texture - GL_TEXTURE0; }

void glDrawArrays(GLenum mode, GLint first, GLsizei count) {
    FAIL_IF(mode != GL_TRIANGLES, GL_INVALID_ENUM);
    for (int i = first; i < first + count; i += 3) {
        const float *corners = gl->vertices + 2 * i, *coordinates = gl->coordinates + 3 * i;
        double at[] = {coordinates[6], coordinates[7], coordinates[8]}; // of the apex, which is above the center
        Color color = textured(gl->color, gl->client_unit, at, coordinates[3] - coordinates[0]);
        put_pixel((corners[4] + 1) / 2 * gl->frame_width, 0, color);
    }
}

void glRectf(GLfloat x1, GLfloat y1, GLfloat x2, GLfloat y2) {
    (void)x1, (void)y1, (void)x2, (void)y2;
    put_pixel(0, 0, textured(gl->color, 0, (double[3]){0}, 0));
}

void glColor4f(GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha) { gl->color = (Color){{red, green, blue, alpha}}; }

// The replay only ever sets what the above take for granted.
void glViewport(GLint x, GLint y, GLsizei width, GLsizei height) {
    FAIL_IF(x || y || width != gl->frame_width || height != gl->frame_height, GL_INVALID_VALUE);
}

void glEnableClientState(GLenum array) { (void)array; }

void glDisableClientState(GLenum array) { (void)array; }

void glScissor(GLint x, GLint y, GLsizei width, GLsizei height) {
    FAIL_IF(x || y, GL_INVALID_VALUE);
    gl->scissor = (Size){width, height, 1};
}

void glClearColor(GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha) {
    gl->clear_color = (Color){{red, green, blue, alpha}};
}

void glClear(GLbitfield mask) {
    for (int i = 0; mask & GL_COLOR_BUFFER_BIT && i < pixel_count(gl->scissor); i++)
        put_pixel(i % gl->scissor.width, i / gl->scissor.width, gl->clear_color);
}
