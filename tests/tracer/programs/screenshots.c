/* Each frame of a window is cleared to a red that is ten times its number, with a green corner. */
#include "common.h"

enum { FRAMES = 5, WIDTH = 24, HEIGHT = 12 };

static Window window;

static void open_window(int profile) {
    int count, wanted[] = {GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8, None};
    int version[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 2,
                     GLX_CONTEXT_PROFILE_MASK_ARB, profile, None};
    display = XOpenDisplay(NULL);
    GLXFBConfig config = *glXChooseFBConfig(display, 0, wanted, &count);
    XVisualInfo *visual = glXGetVisualFromFBConfig(display, config);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes style = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    window = XCreateWindow(display, root, 0, 0, WIDTH, HEIGHT, 0, visual->depth, InputOutput, visual->visual,
                           CWColormap | CWBorderPixel, &style);
    PFNGLXCREATECONTEXTATTRIBSARBPROC create =
        (PFNGLXCREATECONTEXTATTRIBSARBPROC)glXGetProcAddressARB((const GLubyte *)"glXCreateContextAttribsARB");
    CHECK(glXMakeCurrent(display, window, create(display, config, NULL, True, version)));
}

/* It swaps with state that would spoil a read, and with an error pending. All that must stay. */
static void draw_frames(void) {
    GLuint framebuffer, buffer;
    glGenFramebuffers(1, &framebuffer);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    glPixelStorei(GL_PACK_ROW_LENGTH, 99);
    glFlush();
    glFlush();
    glFlush();
    for (int frame = 0; frame < FRAMES; frame++) {
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glDisable(GL_SCISSOR_TEST);
        glClearColor(frame * 10 / 255.0f, 0, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, 0, 1, 1);
        glViewport(0, 0, 1, 1);
        glClearColor(0, 1, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glLineWidth(-1);
        glXSwapBuffers(display, window);
        CHECK(glGetError() == GL_INVALID_VALUE && glGetError() == GL_NO_ERROR);
        CHECK(integer(GL_READ_FRAMEBUFFER_BINDING) == (GLint)framebuffer && integer(GL_PACK_ROW_LENGTH) == 99);
        CHECK(integer(GL_PIXEL_PACK_BUFFER_BINDING) == (GLint)buffer);
    }
}

static void legacy(void) {
    open_window(GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB);
    load(200);
    glEnable(GL_COLOR_TABLE);
    glPixelTransferf(GL_RED_BIAS, 0.5f);
    draw_frames();
}

static void core(void) {
    open_window(GLX_CONTEXT_CORE_PROFILE_BIT_ARB);
    draw_frames();
}

static void es(void) {
    open_window(GLX_CONTEXT_ES_PROFILE_BIT_EXT);
    draw_frames();
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    SCENARIO(legacy);
    SCENARIO(core);
    SCENARIO(es);
    return 2;
}
