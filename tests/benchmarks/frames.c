/* frames indexed|rgba COUNT: cycles the palette of a 640x480 texture, and prints the nanoseconds of a frame.
 * `rgba` expands the indices itself. No palette comes twice, so no cache can help. */
#include "window.h"

enum { WIDTH = 640, HEIGHT = 480 };

int main(int argc, char **argv) {
    static GLubyte indices[WIDTH * HEIGHT];
    static GLuint texels[WIDTH * HEIGHT], palette[256];
    int count = argc == 3 ? atoi(argv[2]) : 0, indexed = count && !strcmp(argv[1], "indexed");
    if (!count) return 2;
    for (int i = 0; i < WIDTH * HEIGHT; i++) indices[i] = rand();
    open_window(WIDTH, HEIGHT);
    glEnable(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    if (indexed)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, WIDTH, HEIGHT, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices);
    else
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, WIDTH, HEIGHT, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);

    double start = 0;
    for (int frame = -10; frame < count; frame++) { /* the first ten compile shaders */
        if (!frame) start = nanoseconds();
        for (unsigned i = 0; i < 256; i++) palette[i] = (i + frame) * 2654435761u;
        if (indexed) {
            glColorTable(GL_TEXTURE_2D, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, palette);
        } else {
            for (int i = 0; i < WIDTH * HEIGHT; i++) texels[i] = palette[indices[i]];
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        }
        glBegin(GL_TRIANGLE_STRIP);
        for (int corner = 0; corner < 4; corner++) {
            glTexCoord2i(corner % 2, corner / 2);
            glVertex2i(corner % 2 * 2 - 1, corner / 2 * 2 - 1);
        }
        glEnd();
        glFinish();
    }
    printf("%.0f\n", (nanoseconds() - start) / count);
    return glGetError() != GL_NO_ERROR;
}
