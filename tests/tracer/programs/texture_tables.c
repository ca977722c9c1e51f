/* A draw comes again after a texture color table has changed what the driver holds. Exits 9 at a wrong pixel. */
#include "common.h"

#include <GL/osmesa.h>

enum { TEXEL = 0x55, LOOKED_UP = 0xC0 };

static OSMesaContext contexts[2];

static void enter(int context) {
    static GLubyte pixels[2][4];
    CHECK(OSMesaMakeCurrent(contexts[context], pixels[context], GL_UNSIGNED_BYTE, 1, 1));
}

static void set_up(int context) {
    contexts[context] = OSMesaCreateContext(GL_RGBA, contexts[0]);
    enter(context);
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, 1, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[4]){TEXEL});
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glEnable(GL_TEXTURE_2D);
    glColorTable(GL_TEXTURE_COLOR_TABLE_SGI, GL_LUMINANCE, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[4]){LOOKED_UP});
}

static int red(void) {
    GLubyte pixel[4];
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0];
}

static int rectangle(void) { return glRectf(-1, -1, 1, 1), red(); }

static void shared_texture(void) {
    set_up(0);
    set_up(1);
    glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
    for (int round = 0; round < 3; round++) {
        enter(0);
        CHECK(rectangle() == TEXEL);
        enter(1);
        CHECK(rectangle() == LOOKED_UP);
    }
}

/* Drawn pixels are textured too. With a table in their way, the call is recorded. */
static void textured_pixels(void) {
    set_up(0);
    glWindowPos2i(0, 0);
    glColorTable(GL_COLOR_TABLE, GL_ALPHA, 1, GL_ALPHA, GL_UNSIGNED_BYTE, (GLubyte[4]){0xFF});
    glEnable(GL_COLOR_TABLE);
    for (int round = 0; round < 3; round++) {
        glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
        CHECK(rectangle() == LOOKED_UP);
        glDisable(GL_TEXTURE_COLOR_TABLE_SGI);
        glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, "\1\2\3\4");
        CHECK(red() == TEXEL);
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    SCENARIO(shared_texture);
    SCENARIO(textured_pixels);
    return 8;
}
