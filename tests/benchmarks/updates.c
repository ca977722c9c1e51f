/* updates KIND SCALE COUNT: small updates of an object that is SCALE times some size. Prints the nanoseconds of one.
 *
 * `wait` is no update, but a query that has to go to the host each time.
 */
#include "window.h"

#include <stdbool.h>

#define RGBA8 GL_RGBA, GL_UNSIGNED_BYTE
#define INDICES GL_COLOR_INDEX, GL_UNSIGNED_BYTE

enum { SIDE = 256, PART = 8, WARM_UP = 10 };

static GLubyte noise[1 << 23];
static const char *kind;

static bool is(const char *name) { return !strcmp(kind, name); }

static void load(GLenum target, int width) { glColorTable(target, GL_RGBA8, width, RGBA8, noise); }

static void set_up(int scale) {
    glBindTexture(GL_TEXTURE_2D, 1);
    glEnable(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    if (is("indices") || is("buffer")) {
        load(GL_TEXTURE_2D, 256);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, SIDE, SIDE * scale, 0, INDICES, noise);
    } else {
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE * scale, 0, RGBA8, noise);
        load(GL_COLOR_TABLE, is("entries") || is("copy") ? 256 * scale : 256);
    }
    if (is("through")) glEnable(GL_COLOR_TABLE);
    if (is("under")) load(GL_TEXTURE_COLOR_TABLE_SGI, 256), glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
    if (is("buffer")) glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    if (is("buffer")) glBufferData(GL_PIXEL_UNPACK_BUFFER, sizeof noise, noise, GL_STATIC_DRAW);
}

static void update(int number) {
    int x = PART * below(SIDE / PART), y = PART * below(SIDE / PART);
    const GLubyte *data = is("buffer") ? (GLubyte *)(intptr_t)below(1 << 20) : noise + below(1 << 20);
    GLfloat scale[4] = {number, 1, 1, 1};
    if (is("entries")) {
        glColorSubTable(GL_COLOR_TABLE, x, PART, RGBA8, data);
    } else if (is("copy")) {
        glCopyColorSubTable(GL_COLOR_TABLE, x, x, 0, PART);
    } else if (is("wait")) {
        glColorTableParameterfv(GL_COLOR_TABLE, GL_COLOR_TABLE_SCALE, scale);
        glGetColorTableParameterfv(GL_COLOR_TABLE, GL_COLOR_TABLE_SCALE, scale);
    } else {
        GLenum format = is("indices") || is("buffer") ? GL_COLOR_INDEX : GL_RGBA;
        glTexSubImage2D(GL_TEXTURE_2D, 0, x, y, PART, PART, format, GL_UNSIGNED_BYTE, data);
        glRectf(0, 0, 0.01, 0.01);
    }
}

int main(int argc, char **argv) {
    int count = argc == 4 ? atoi(argv[3]) : 0;
    if (count < 1) return 2;
    kind = argv[1];
    fill_with_noise(noise, sizeof noise);
    open_window(SIDE, SIDE);
    set_up(atoi(argv[2]));
    for (int number = 0; number < WARM_UP; number++) update(number);
    double start = nanoseconds();
    for (int number = 0; number < count; number++) update(WARM_UP + number);
    glFinish();
    printf("%.0f\n", (nanoseconds() - start) / count);
    return glGetError() != GL_NO_ERROR;
}
