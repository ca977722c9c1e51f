/* Draws with indexed textures, rightly and wrongly. */
#include "common.h"

static void palette(GLenum target, int value) {
    GLubyte entries[2][3] = {{value}, {0, value}};
    EXTENSION(glColorTableEXT)(target, GL_RGB, 2, GL_RGB, GL_UNSIGNED_BYTE, entries);
}

static void texture(GLuint name) {
    glBindTexture(GL_TEXTURE_2D, name);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 2, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, "\0\1");
}

static void draw(void) { glRectf(-1, -1, 1, 1); }

static void draw_with(GLuint name) { glBindTexture(GL_TEXTURE_2D, name), draw(); }

static void start(void) { open_context(NULL), glEnable(GL_TEXTURE_2D); }

static void many_draws(void) {
    start();
    for (int name = 1; name <= 3; name++) texture(name);
    glEnable(GL_SHARED_TEXTURE_PALETTE_EXT);
    for (int value = 1; value <= 2; value++) {
        palette(GL_SHARED_TEXTURE_PALETTE_EXT, value);
        for (int i = 0; i < 100; i++) draw_with(1 + i % 2), draw_with(9);
    }
}

static void disabled(void) {
    start(), texture(1), palette(GL_TEXTURE_2D, 1);
    glEnable(GL_TEXTURE_3D), draw(), glDisable(GL_TEXTURE_3D);
    glDisable(GL_TEXTURE_2D), draw();
}

static void two_units(void) {
    start(), texture(1), palette(GL_TEXTURE_2D, 1);
    glActiveTexture(GL_TEXTURE1), glEnable(GL_TEXTURE_2D), texture(2), palette(GL_TEXTURE_2D, 2);
    glActiveTexture(GL_TEXTURE0);
    glBegin(GL_POINTS), glVertex2f(0, 0), glEnd();
    CHECK(integer(GL_ACTIVE_TEXTURE) == GL_TEXTURE0);
}

static void in_a_list(void) {
    start(), texture(1), palette(GL_TEXTURE_2D, 1);
    glNewList(1, GL_COMPILE), draw(), glEndList();
    palette(GL_TEXTURE_2D, 2), glCallList(1), glCallList(1);
}

static void frames(int is_late) {
    start(), texture(1), palette(GL_TEXTURE_2D, 0);
    for (int frame = 1; frame <= 2; frame++) {
        if (is_late) draw();
        palette(GL_TEXTURE_2D, frame);
        if (!is_late) draw();
    }
}

static void in_time(void) { frames(0); }

static void late(void) { frames(1); }

static void no_palette(void) { start(), texture(1), draw(); }

int main(int argc, char **argv) {
    CHECK(argc == 2);
    SCENARIO(many_draws);
    SCENARIO(disabled);
    SCENARIO(two_units);
    SCENARIO(in_a_list);
    SCENARIO(in_time);
    SCENARIO(late);
    SCENARIO(no_palette);
    return 2;
}
