/* Draws with color tables and prints the colors that reach the frame buffer, one line of hex for each look. */
#include "common.h"

static const GLubyte reds[] = {0x10, 0, 0, 0xFF, 0x20, 0, 0, 0xFF, 0x30, 0, 0, 0xFF, 0x40, 0, 0, 0xFF};
static const GLubyte blues[] = {0, 0, 0x50, 0xFF, 0, 0, 0x60, 0xFF, 0, 0, 0x70, 0xFF, 0, 0, 0x80, 0xFF};
static const GLubyte indices[] = {0, 1, 2, 7, 3, 2, 1, 0};

static void print(const GLubyte *pixels, int count) {
    for (int i = 0; i < 4 * count; i++) printf("%02x%s", pixels[i], i == 4 * count - 1 ? "\n" : i % 4 == 3 ? " " : "");
}

static void look(int y) {
    GLubyte pixels[16];
    glReadPixels(0, y, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    CHECK(glGetError() == GL_NO_ERROR);
    print(pixels, 4);
}

static void palette(GLenum target, const GLubyte *entries) {
    EXTENSION(glColorTableEXT)(target, GL_RGBA8, 4, GL_RGBA, GL_UNSIGNED_BYTE, entries);
}

static void bind(GLenum target, GLuint name) {
    glBindTexture(target, name);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glEnable(target);
}

static void indexed(GLuint name, const GLubyte *texels) {
    bind(GL_TEXTURE_2D, name);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 4, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, texels);
}

/* Four pixels of row y, textured across from s = 0 to `across` at depth r, on both of the first two units. */
static void stretched(int y, float r, float across) {
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int right = corner == 1 || corner == 2;
        for (int unit = 0; unit < 2; unit++) glMultiTexCoord3f(GL_TEXTURE0 + unit, right * across, 0, r);
        glVertex2i(4 * right, y + corner / 2);
    }
    glEnd();
}

static void row(int y) { stretched(y, 0, 1); }

static void inverting_table(GLenum target) {
    GLubyte inverse[256];
    for (int i = 0; i < 256; i++) inverse[i] = 255 - i;
    glColorTable(target, GL_LUMINANCE, 256, GL_LUMINANCE, GL_UNSIGNED_BYTE, inverse);
    glEnable(target);
}

static void inverted_image(void) {
    inverting_table(GL_COLOR_TABLE);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 1);
    glPixelTransferf(GL_RED_SCALE, 2);
    glDrawPixels(3, 1, GL_RGBA, GL_UNSIGNED_BYTE, reds);
    GLfloat scale;
    glGetFloatv(GL_RED_SCALE, &scale);
    CHECK(scale == 2 && integer(GL_UNPACK_SKIP_PIXELS) == 1);
    glPixelTransferf(GL_RED_SCALE, 1);
    look(0); /* through the table once more */
    glWindowPos2i(0, 1);
    glCopyPixels(0, 0, 4, 1, GL_COLOR);
    glDisable(GL_COLOR_TABLE);
    look(0);
    look(1);
}

static void shared_cycling(void) {
    indexed(1, indices);
    palette(GL_TEXTURE_2D, blues);
    indexed(2, indices + 4);
    glEnable(GL_SHARED_TEXTURE_PALETTE_EXT);
    for (int frame = 0; frame < 6; frame++) {
        palette(GL_SHARED_TEXTURE_PALETTE_EXT, frame % 2 ? blues : reds);
        for (int name = 1; name <= 2; name++) glBindTexture(GL_TEXTURE_2D, name), row(2 * frame + name - 1);
    }
    glDisable(GL_SHARED_TEXTURE_PALETTE_EXT);
    glBindTexture(GL_TEXTURE_2D, 1);
    row(12);
    for (int y = 8; y <= 12; y++) look(y);
}

static void volume(void) {
    bind(GL_TEXTURE_3D, 1);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_COLOR_INDEX8_EXT, 4, 1, 2, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices);
    palette(GL_TEXTURE_3D, reds);
    stretched(0, 0.25, 1);
    stretched(1, 0.75, 1);
    look(0);
    look(1);
}

static void levels_and_parts(void) {
    indexed(1, indices);
    palette(GL_TEXTURE_2D, reds);
    for (int level = 1; level <= 2; level++)
        glTexImage2D(GL_TEXTURE_2D, level, GL_COLOR_INDEX8_EXT, 4 >> level, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices + 4);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    stretched(0, 0, 2);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 2, 1, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices + 6);
    EXTENSION(glColorSubTableEXT)(GL_TEXTURE_2D, 3, 1, GL_RGBA, GL_UNSIGNED_BYTE, blues);
    row(1);
    GLint format, bits;
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT, &format);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_INDEX_SIZE_EXT, &bits);
    CHECK(format == GL_COLOR_INDEX8_EXT && bits == 8);
    bind(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, blues); /* no longer indexed */
    palette(GL_TEXTURE_2D, reds);
    row(2);
    for (int y = 0; y < 3; y++) look(y);
}

static void second_unit(void) {
    glActiveTexture(GL_TEXTURE1);
    indexed(1, indices);
    palette(GL_TEXTURE_2D, blues);
    glActiveTexture(GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, 9);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 4);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 2);
    glPixelTransferf(GL_BLUE_SCALE, 0);
    row(0);
    CHECK(integer(GL_ACTIVE_TEXTURE) == GL_TEXTURE0 && integer(GL_TEXTURE_BINDING_2D) == 9);
    CHECK(integer(GL_PIXEL_UNPACK_BUFFER_BINDING) == 4 && integer(GL_UNPACK_SKIP_PIXELS) == 2 && !integer(GL_BLUE_SCALE));
    glPixelTransferf(GL_BLUE_SCALE, 1);
    look(0);
}

static void in_list(GLenum mode) {
    indexed(1, indices);
    glBindTexture(GL_TEXTURE_2D, 0);
    glNewList(2, GL_COMPILE);
    glBindTexture(GL_TEXTURE_2D, 1);
    glEndList();
    glNewList(1, mode);
    glCallList(2);
    palette(GL_TEXTURE_2D, reds);
    row(0);
    palette(GL_TEXTURE_2D, blues);
    row(1);
    glEndList();
    look(0);
    glClear(GL_COLOR_BUFFER_BIT);
    glCallLists(1, GL_UNSIGNED_BYTE, "\1");
    look(0);
    look(1);
}

static void compiled(void) { in_list(GL_COMPILE); }

static void compiled_and_executed(void) { in_list(GL_COMPILE_AND_EXECUTE); }

static void plain_list(void) {
    indexed(1, indices);
    glNewList(1, GL_COMPILE);
    glBindTexture(GL_TEXTURE_2D, 1);
    row(0);
    glBindTexture(GL_TEXTURE_2D, 0);
    glEndList();
    glBindTexture(GL_TEXTURE_2D, 0);
    glEnable(GL_SHARED_TEXTURE_PALETTE_EXT);
    for (int frame = 0; frame < 4; frame++) {
        palette(GL_SHARED_TEXTURE_PALETTE_EXT, frame % 2 ? blues : reds);
        glCallList(1);
        glCallList(1);
        look(0);
    }
}

static void image_in_list(void) {
    glNewList(1, GL_COMPILE);
    glDrawPixels(4, 1, GL_RGBA, GL_UNSIGNED_BYTE, reds);
    glEndList();
    glPushAttrib(GL_ENABLE_BIT);
    inverting_table(GL_POST_COLOR_MATRIX_COLOR_TABLE);
    glCallList(1);
    glPopAttrib();
    look(0);
    glCallList(1);
    look(0);
}

static void uploads(void) {
    bind(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, reds);
    glMatrixMode(GL_COLOR);
    glLoadMatrixf((GLfloat[]){0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1}); /* red to green, blue to red */
    CHECK(integer(GL_MATRIX_MODE) == GL_COLOR);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 2, 0, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, reds);
    glLoadIdentity();
    glMatrixMode(GL_MODELVIEW);
    row(0);
    look(0);
}

static void statistics(void) {
    GLuint counts[2][4];
    GLubyte extremes[8];
    glHistogram(GL_HISTOGRAM, 2, GL_RGBA, GL_FALSE);
    glMinmax(GL_MINMAX, GL_RGBA, GL_TRUE);
    glEnable(GL_HISTOGRAM);
    glEnable(GL_MINMAX);
    glDrawPixels(4, 1, GL_RGBA, GL_UNSIGNED_BYTE, blues);
    glDisable(GL_HISTOGRAM);
    glDisable(GL_MINMAX);
    glGetHistogram(GL_HISTOGRAM, GL_FALSE, GL_RGBA, GL_UNSIGNED_INT, counts);
    glGetMinmax(GL_MINMAX, GL_FALSE, GL_RGBA, GL_UNSIGNED_BYTE, extremes);
    printf("%u %u\n", counts[0][2], counts[1][2]);
    print(extremes, 2);
    look(0); /* the sink has swallowed them */
}

static void texture_table(void) {
    GLubyte texels[16];
    GLint format;
    bind(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, 4, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, "\xff\xaa\x55");
    glColorTable(GL_TEXTURE_COLOR_TABLE_SGI, GL_RGB, 4, GL_RGBA, GL_UNSIGNED_BYTE, blues);
    glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
    row(0);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT, &format);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, texels);
    CHECK(format == GL_LUMINANCE8 && !memcmp(texels, "\xff\xaa\x55", 4));
    glColorTable(GL_TEXTURE_COLOR_TABLE_SGI, GL_RGB, 4, GL_RGBA, GL_UNSIGNED_BYTE, reds);
    row(1);
    glDisable(GL_TEXTURE_COLOR_TABLE_SGI);
    row(2);
    for (int y = 0; y < 3; y++) look(y);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && open_context(NULL));
    glOrtho(0, SIZE, 0, SIZE, -1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    SCENARIO(inverted_image);
    SCENARIO(shared_cycling);
    SCENARIO(volume);
    SCENARIO(levels_and_parts);
    SCENARIO(second_unit);
    SCENARIO(compiled);
    SCENARIO(compiled_and_executed);
    SCENARIO(plain_list);
    SCENARIO(image_in_list);
    SCENARIO(uploads);
    SCENARIO(statistics);
    SCENARIO(texture_table);
    return 8;
}
