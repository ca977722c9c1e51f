/* What the test programs share. Each runs the scenario that its first argument names, and prints "ok" at the end. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(9)))
#define SCENARIO(name) \
    if (!strcmp(argv[1], #name)) name(), puts("ok"), fflush(stdout), _exit(0)

#ifdef _WIN32
#include "../../windows/native/programs/wgl.h"
#else
#define GL_GLEXT_PROTOTYPES
#include <GL/glx.h>

#define EXTENSION(name) ((__typeof__(&name))glXGetProcAddressARB((const GLubyte *)#name))

enum { SIZE = 16 };

static Display *display;

static inline GLXContext open_context(GLXContext shares) {
    int count, wanted[] = {GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_RED_SIZE, 8, GLX_ALPHA_SIZE, 8, None};
    if (!display) XInitThreads(), display = XOpenDisplay(NULL);
    GLXFBConfig config = *glXChooseFBConfig(display, 0, wanted, &count);
    GLXPbuffer surface = glXCreatePbuffer(display, config, (int[]){GLX_PBUFFER_WIDTH, SIZE, GLX_PBUFFER_HEIGHT, SIZE, None});
    GLXContext context = glXCreateNewContext(display, config, GLX_RGBA_TYPE, shares, True);
    CHECK(glXMakeContextCurrent(display, surface, surface, context));
    return context;
}
#endif

/* Loads a table of one entry, all of whose bytes are `value`. */
static inline void load(int value) {
    GLubyte entry[4] = {value, value, value, value};
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, entry);
}

static inline GLint integer(GLenum pname) {
    GLint value = -1;
    glGetIntegerv(pname, &value);
    return value;
}
