/* Pointers, buffers and errors: where a recorder may touch what it should not. */
#include "common.h"

#include <errno.h>
#include <sys/mman.h>

static GLubyte *between_guard_pages(void) {
    GLubyte *pages = mmap(NULL, 3 * 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + 4096, 4096, PROT_READ | PROT_WRITE);
    for (int i = 0; i < 4096; i++) pages[4096 + i] = i;
    return pages + 4096;
}

static void guard_pages(void) {
    GLubyte *page = between_guard_pages(), *end = page + 4096;
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 2);
    for (int again = 0; again < 3; again++) {
        glColorTable(GL_COLOR_TABLE, GL_RGB, 2, GL_RGB, GL_UNSIGNED_BYTE, end - 12);
        glColorTable(GL_COLOR_TABLE, GL_RGB, 2, GL_RGB, GL_UNSIGNED_BYTE, page - 6); /* skips out of the guard */
    }
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 0);
    for (int again = 0; again < 3; again++) {
        glColorTable(GL_COLOR_TABLE, GL_RGB, -1, GL_RGB, GL_UNSIGNED_BYTE, end);
        glColorTable(GL_COLOR_TABLE, GL_RGB, 4, 0x1234, GL_UNSIGNED_BYTE, end);
        glColorTable(GL_COLOR_TABLE, GL_RGB, 3, GL_RGB, GL_UNSIGNED_BYTE, end);
        glColorSubTable(GL_COLOR_TABLE, 1, 8, GL_RGB, GL_UNSIGNED_BYTE, end);
        glColorTable(GL_PROXY_COLOR_TABLE, GL_RGB, 16, GL_RGB, GL_UNSIGNED_BYTE, (void *)0x10);
        glGetColorTable(GL_COLOR_TABLE, GL_RGB, GL_UNSIGNED_BYTE, end - 6);
    }
}

static void buffer_offsets(void) {
    GLubyte bytes[32], out[8];
    for (int i = 0; i < 32; i++) bytes[i] = i;
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 7);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 32, bytes, GL_STATIC_DRAW);
    for (intptr_t offset = 0; offset <= 16; offset += 16) {
        glColorTable(GL_COLOR_TABLE, GL_RGBA, 2, GL_RGBA, GL_UNSIGNED_BYTE, (void *)offset);
        glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
    }
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 7);
    glGetColorTable(GL_COLOR_TABLE, GL_BGRA, GL_UNSIGNED_BYTE, (void *)4);
    glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 4, 8, out);
    printf("%d %d\n", out[0], out[7]);
}

static void persistent_mapping(void) {
    GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferStorage(GL_PIXEL_UNPACK_BUFFER, 4, NULL, flags);
    void *mapping = glMapBufferRange(GL_PIXEL_UNPACK_BUFFER, 0, 4, flags);
    for (int value = 0x11; value <= 0x22; value += 0x11) {
        memset(mapping, value, 4);
        glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    }
}

static void mapped_buffer(void) {
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 4, "abcd", GL_STATIC_DRAW);
    glMapBuffer(GL_PIXEL_UNPACK_BUFFER, GL_READ_WRITE);
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK(glGetError() == GL_INVALID_OPERATION);
    CHECK(glUnmapBuffer(GL_PIXEL_UNPACK_BUFFER));
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK(glGetError() == GL_NO_ERROR);
}

static void no_context(void) {
    glXMakeContextCurrent(display, None, None, NULL);
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 2, GL_RGBA, GL_UNSIGNED_BYTE, (void *)16);
}

static void pending_errors(void) {
    for (int again = 0; again < 3; again++) {
        glLineWidth(-1);
        errno = EDOM;
        load(1);
        CHECK(errno == EDOM);
        glEnable(0xDEAD);
        for (int poll = 0; poll < 2; poll++) printf("%#x ", glGetError());
        load(2);
        for (int poll = 0; poll < 2; poll++) printf("%#x ", glGetError());
    }
}

static void after_begin(void) {
    load(1);
    glGetError();
    glBegin(GL_POINTS);
    glEnd();
    glBegin(GL_LINES);
    load(2);
    glEnd();
    printf("%#x\n", glGetError());
}

static void failed_query(void) {
    GLint garbage = 0x5EED;
    GLubyte room[12];
    memset(room, 0x77, sizeof room);
    load(1);
    glGetColorTableParameteriv(GL_COLOR_TABLE, GL_FOG, &garbage);
    glGetColorTable(GL_FOG, GL_RGBA, GL_UNSIGNED_BYTE, room);
    glPixelStorei(GL_PACK_SKIP_PIXELS, 1);
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, room);
    CHECK(garbage == 0x5EED && !memcmp(room, "\x77\x77\x77\x77\1\1\1\1\x77\x77\x77\x77", 12));
}

static void by_target(void) {
    GLint entry[4] = {0x7FFFFFFF, 0, 0, 0x7FFFFFFF};
    GLenum targets[] = {GL_TEXTURE_3D, GL_TEXTURE_COLOR_TABLE_SGI};
    for (int i = 0; i < 2; i++) {
        GLubyte out[4];
        glColorTable(targets[i], GL_RGBA, 1, GL_RGBA, GL_INT, entry);
        glGetColorTable(targets[i], GL_RGBA, GL_UNSIGNED_BYTE, out);
        CHECK(glGetError() == GL_NO_ERROR && !memcmp(out, "\xff\0\0\xff", 4));
    }
}

static void copy(void) {
    glClearColor(1, 0.2, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glPixelTransferf(GL_RED_SCALE, 0.5);
    glPixelStorei(GL_PACK_SKIP_PIXELS, 5);
    glCopyColorTable(GL_COLOR_TABLE, GL_RGBA, 3, 3, 2);
    CHECK(integer(GL_PACK_SKIP_PIXELS) == 5);
}

static void ordinary_game(void) {
    static GLubyte texels[64 * 64 * 4];
    load(1);
    for (int frame = 0; frame < 300; frame++) {
        glPushAttrib(GL_ALL_ATTRIB_BITS);
        glBindTexture(GL_TEXTURE_2D, frame + 1);
        glPixelStorei(GL_UNPACK_ALIGNMENT, 1 << frame % 3);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        glEnable(GL_TEXTURE_2D);
        glNewList(1, GL_COMPILE);
        glBindTexture(GL_TEXTURE_2D, 1);
        glEndList();
        glCallList(1);
        glBegin(GL_POINTS);
        glEnd();
        glPopAttrib();
        glGetError();
    }
}

static void extension_strings(void) {
    puts((const char *)glGetString(GL_EXTENSIONS));
    for (int i = 0; i < integer(GL_NUM_EXTENSIONS); i++) printf("%s ", glGetStringi(GL_EXTENSIONS, i));
    puts("");
    CHECK(glGetError() == GL_NO_ERROR && glGetString(GL_EXTENSIONS) == glGetString(GL_EXTENSIONS));
}

/* Few bytes change in some loads, many in others, and none in the rest. */
static void animation(void) {
    GLubyte table[1024] = {0}, out[1024];
    for (unsigned i = 0; i < 30000; i++) {
        for (unsigned change = 0; change < (i % 1000 < 900 ? i % 4 : 200); change++) table[(i * 37 + change * 101) % 1024] = i + change;
        glColorTable(GL_COLOR_TABLE, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, table);
        if (i > 25000) glGetError();
        if (i % 7001 == 7000) glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
    }
}

/* The picture is sent once, and grows old among the results. */
static void still_picture(void) {
    enum { SIDE = 520 };
    static GLuint pixels[SIDE * SIDE];
    GLuint framebuffer, color;
    glGenFramebuffers(1, &framebuffer), glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glGenRenderbuffers(1, &color), glBindRenderbuffer(GL_RENDERBUFFER, color);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, SIDE, SIDE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color);
    glClearColor(1, 1, 1, 1), glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_COLOR_TABLE);
    for (int frame = 0; frame < 70; frame++) load(frame), glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && open_context(NULL));
    SCENARIO(guard_pages);
    SCENARIO(buffer_offsets);
    SCENARIO(persistent_mapping);
    SCENARIO(mapped_buffer);
    SCENARIO(no_context);
    SCENARIO(pending_errors);
    SCENARIO(after_begin);
    SCENARIO(failed_query);
    SCENARIO(by_target);
    SCENARIO(copy);
    SCENARIO(ordinary_game);
    SCENARIO(extension_strings);
    SCENARIO(animation);
    SCENARIO(still_picture);
    return 8;
}
