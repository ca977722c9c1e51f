/* A texture's palette and a display list, which contexts may share, beside a table, which they never do. */
#pragma once
#include "common.h"

static GLint width_of(GLenum target) {
    GLint width = -1;
    glGetColorTableParameteriv(target, GL_COLOR_TABLE_WIDTH, &width);
    return width;
}

static void make_objects(void) {
    glBindTexture(GL_TEXTURE_2D, 5);
    glColorTable(GL_TEXTURE_2D, GL_RGBA, 2, GL_RGBA, GL_UNSIGNED_BYTE, "abcdefgh");
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    load(9);
    glEndList();
}

static void expect_objects(int shared) {
    glBindTexture(GL_TEXTURE_2D, 5);
    CHECK(width_of(GL_TEXTURE_2D) == 2 * shared && width_of(GL_COLOR_TABLE) == 0);
    glCallList(1);
    CHECK(width_of(GL_COLOR_TABLE) == shared);
}
