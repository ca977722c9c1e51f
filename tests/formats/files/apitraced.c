/* Calls whose arguments or contexts apitrace stores in a way of their own. */
#include <pthread.h>

#include "../../tracer/programs/common.h"

static void pointers(void) {
    GLubyte indices[4] = {0, 1, 2, 3}, room[64];
    open_context(NULL);
    glColorTable(GL_PROXY_COLOR_TABLE, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 2, 2, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, NULL);
    glTexImage1D(GL_TEXTURE_1D, 0, -1, 4, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices);
    glDeleteTextures(0, NULL);
    glColorTableParameterfv(GL_COLOR_TABLE, GL_COLOR_TABLE_SCALE, (GLfloat[]){0.5, 1, 2, 4});
    glPushAttrib(0xFFFFFFFF);
    glMinmax(GL_MINMAX, GL_RGB, GL_TRUE);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 8, NULL, GL_STATIC_DRAW);
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glDeleteBuffers(1, (GLuint[]){1});
    load(7);
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, room);
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
}

static void lists(void) {
    GLubyte room[4];
    open_context(NULL);
    for (int name = 257; name <= 259; name++) {
        glNewList(name, GL_COMPILE);
        load(name - 256);
        glEndList();
    }
    glCallLists(0, GL_BYTE, NULL);
    glCallLists(2, GL_2_BYTES, "\1\3\1\2");
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, room);
    glListBase(258);
    glCallLists(1, GL_BYTE, "\xff");
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, room);
}

static void load_and_read(size_t offset) {
    GLubyte room[4];
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)offset);
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, room);
}

static void mappings(void) {
    GLenum target = GL_PIXEL_UNPACK_BUFFER;
    open_context(NULL);
    glBindBuffer(target, 1);
    glBufferData(target, 12, "............", GL_STATIC_DRAW);
    memcpy(glMapBufferARB(target, GL_READ_WRITE), "abcd", 4);
    glUnmapBufferARB(target);
    load_and_read(0);
    memcpy(glMapBufferRange(target, 4, 4, GL_MAP_WRITE_BIT), "efgh", 4);
    glUnmapBuffer(target);
    load_and_read(4);
    memcpy(glMapBufferRange(target, 4, 8, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT), "efghijkl", 8);
    glFlushMappedBufferRange(target, 4, 4);
    glUnmapBuffer(target);
    load_and_read(8);
}

static void *other_thread(void *shares) {
    open_context(shares);
    load(2);
    glXMakeCurrent(display, None, NULL);
    return NULL;
}

static void threads(void) {
    pthread_t thread;
    GLXContext first = open_context(NULL);
    load(1);
    pthread_create(&thread, NULL, other_thread, first);
    pthread_join(thread, NULL);
    load(3);
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, first);
    open_context(NULL);
    load(4);
}

static int changed(const char *variable) { return getenv(variable) != NULL; }

/* A recorder writes few of these calls as the program makes them. */
static void prepared(void) {
    open_context(NULL);
    glNewList(1, GL_COMPILE);
    glBindTexture(GL_TEXTURE_2D, 9);
    glEndList();
    glNewList(2, GL_COMPILE_AND_EXECUTE);
    load(1);
    glEndList();
    glNewList(3, GL_COMPILE);
    load(2 + changed("LIST"));
    glEndList();
    for (int frame = 0; frame < 3; frame++) {
        glPushAttrib(GL_ALL_ATTRIB_BITS);
        glCallList(1);
        glPopAttrib();
        glGetError();
        glPixelStorei(GL_UNPACK_SKIP_PIXELS, changed("SKIP"));
        glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
        glBindTexture(GL_TEXTURE_2D, changed("BIND") ? 1 : 1 + frame % 2);
        glColorTable(GL_TEXTURE_2D, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, "abcdabcd");
        glPixelStorei(GL_UNPACK_SKIP_PIXELS, 0);
        glGetError();
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
        glBufferData(GL_PIXEL_UNPACK_BUFFER, 8, changed("BUFFER") ? "....efgi" : "....efgh", GL_STREAM_DRAW);
        glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
        glPushAttrib(changed("POP") ? GL_FOG_BIT : GL_ENABLE_BIT);
        glEnable(GL_SHARED_TEXTURE_PALETTE_EXT);
        glPopAttrib();
        glCallList(3);
        ((void (*)(void))glXGetProcAddressARB((const GLubyte *)"glFrameTerminatorGREMEDY"))();
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    if (!strcmp(argv[1], "pointers")) pointers();
    if (!strcmp(argv[1], "prepared")) prepared();
    if (!strcmp(argv[1], "lists")) lists();
    if (!strcmp(argv[1], "mappings")) mappings();
    if (!strcmp(argv[1], "threads")) threads();
    return 0;
}
