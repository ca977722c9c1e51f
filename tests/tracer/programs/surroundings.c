/* Programs that need a process to themselves, on OSMesa. Each exits 9 at a wrong result. */
#include "common.h"

#include <GL/osmesa.h>
#include <signal.h>
#include <stdint.h>
#include <sys/resource.h>

static uint32_t entries[256];

static uint32_t drawn(GLenum target, float place) {
    uint32_t pixel;
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glEnable(target);
    glTexCoord3f(place, place, place);
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    CHECK(!glGetError());
    return pixel;
}

static void load_entries(GLenum table) { glColorTable(table, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, entries); }

/* Its last quarter is 7, and the rest 3. */
static GLubyte *values(size_t count) {
    GLubyte *bytes = memset(malloc(count), 3, count);
    memset(bytes + count / 4 * 3, 7, count / 4);
    return bytes;
}

/* A little over the reference's limit on one image, unless SIDE says otherwise. */
static void define_volume(GLenum internalformat, GLenum format) {
    size_t side = getenv("SIDE") ? atoi(getenv("SIDE")) : 260;
    glTexImage3D(GL_TEXTURE_3D, 0, internalformat, side, side, side, 0, format, GL_UNSIGNED_BYTE, values(side * side * side));
}

static void large_indexed(void) {
    define_volume(GL_COLOR_INDEX8_EXT, GL_COLOR_INDEX);
    load_entries(GL_TEXTURE_3D);
    CHECK(drawn(GL_TEXTURE_3D, 0.1f) == entries[3] && drawn(GL_TEXTURE_3D, 0.9f) == entries[7]);
    glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 1, 1, 1, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, "\5");
    CHECK(drawn(GL_TEXTURE_3D, 0) == entries[5]);
}

static void large_through_tables(void) {
    load_entries(GL_COLOR_TABLE);
    glEnable(GL_COLOR_TABLE);
    define_volume(GL_RGB8, GL_LUMINANCE);
    glDisable(GL_COLOR_TABLE);
    CHECK(drawn(GL_TEXTURE_3D, 0.1f) == entries[3] && drawn(GL_TEXTURE_3D, 0.9f) == entries[7]);
}

static void large_under_texture_table(void) {
    define_volume(GL_INTENSITY8, GL_LUMINANCE);
    load_entries(GL_TEXTURE_COLOR_TABLE_SGI);
    glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
    CHECK(drawn(GL_TEXTURE_3D, 0.1f) == entries[3] && drawn(GL_TEXTURE_3D, 0.9f) == entries[7]);
}

static void large_rectangle(void) {
    size_t side = getenv("SIDE") ? 8192 : 4100;
    uint32_t pixels[4];
    load_entries(GL_COLOR_TABLE);
    glEnable(GL_COLOR_TABLE);
    glPixelZoom(4.f / side, 4.f / side);
    glDrawPixels(side, side, GL_LUMINANCE, GL_UNSIGNED_BYTE, values(side * side));
    glDisable(GL_COLOR_TABLE);
    glReadPixels(1, 0, 1, 4, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    CHECK(pixels[0] == entries[3] && pixels[2] == entries[3] && pixels[3] == entries[7]);
}

static void count_extensions(void) { printf("%d %s\n", integer(GL_NUM_EXTENSIONS), glGetStringi(GL_EXTENSIONS, 0)); }

/* With the ARB names alone, on a second unit and from a buffer. */
static void old_names(void) {
    glActiveTextureARB(GL_TEXTURE1);
    glBindBufferARB(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferDataARB(GL_PIXEL_UNPACK_BUFFER, sizeof entries, entries, GL_STATIC_DRAW);
    glColorTable(GL_TEXTURE_2D, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 1, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, (void *)(4 * 9));
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
    glActiveTextureARB(GL_TEXTURE0);
    CHECK(drawn(GL_TEXTURE_1D, 0) == entries[entries[9] & 0xFF]);
}

void *_glapi_get_proc_address(const char *name);

/* Prints whether the driver has the program's own texture bound after a draw, asking past the interposer. */
static void binding_on_driver(void) {
    GLint bound;
    glBindTexture(GL_TEXTURE_2D, 100);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 1, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, "\0\0\0");
    for (int round = 0; round < 7; round++) {
        entries[0] ^= 1;
        load_entries(GL_TEXTURE_2D);
        CHECK(drawn(GL_TEXTURE_2D, 0) == entries[0]);
        if (round == 4) OSMesaGetProcAddress(getenv("LOOKED_UP"));
    }
    ((void (*)(GLenum, GLint *))_glapi_get_proc_address("glGetIntegerv"))(GL_TEXTURE_BINDING_2D, &bound);
    puts(bound == 100 ? "own" : "expansion");
#ifdef LINKED
    LINKED(GL_BLEND, 0);
#endif
}

static void filters(void) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, entries);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
    load_entries(GL_TEXTURE_COLOR_TABLE_SGI);
    drawn(GL_TEXTURE_2D, 0);
    drawn(GL_TEXTURE_2D, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    for (int round = 0; round < 3; round++) {
        glDrawArrays(GL_POINTS, 0, 0);
        load_entries(GL_TEXTURE_COLOR_TABLE_SGI);
        glRectf(0, 0, 1, 1);
    }
}

static void overflow(void) {
    glGetString(GL_EXTENSIONS);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    raise(SIGSEGV);
}

static void quit(int number) { exit(!number); }

static void caught_overflow(void) { signal(SIGSEGV, quit), overflow(); }

static void later_crash(void) {
    glGetString(GL_EXTENSIONS);
    for (int width = 1; width <= 256; width *= 2)
        for (GLenum table = GL_COLOR_TABLE; table <= GL_POST_COLOR_MATRIX_COLOR_TABLE; table++)
            glColorTable(table, GL_RGBA8, width, GL_RGBA, GL_UNSIGNED_BYTE, entries);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    raise(SIGSEGV);
}

int main(int argc, char **argv) {
    static uint32_t frame[4 * 4];
    int attributes[] = {OSMESA_PROFILE, getenv("CORE") ? OSMESA_CORE_PROFILE : OSMESA_COMPAT_PROFILE, 0};
    CHECK(argc == 2 && OSMesaMakeCurrent(OSMesaCreateContextAttribs(attributes, NULL), frame, GL_UNSIGNED_BYTE, 4, 4));
    for (uint32_t i = 0; i < 256; i++) entries[i] = 0xFF000000 | (i * i * 0x1F3D5B + 0x123456);
    SCENARIO(large_indexed);
    SCENARIO(large_through_tables);
    SCENARIO(large_under_texture_table);
    SCENARIO(large_rectangle);
    SCENARIO(count_extensions);
    SCENARIO(old_names);
    SCENARIO(binding_on_driver);
    SCENARIO(filters);
    SCENARIO(overflow);
    SCENARIO(caught_overflow);
    SCENARIO(later_crash);
    return 8;
}
