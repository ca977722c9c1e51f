/* What the workloads share: a clock, and a GLX context on a window. */
#define GL_GLEXT_PROTOTYPES
#include <GL/glx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double nanoseconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e9 * time.tv_sec + time.tv_nsec;
}

static void open_window(int width, int height) {
    int count;
    Display *display = XOpenDisplay(NULL);
    GLXFBConfig config = *glXChooseFBConfig(display, 0, (int[]){GLX_RED_SIZE, 8, GLX_DOUBLEBUFFER, True, None}, &count);
    Window window = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, 0, 0);
    glXMakeCurrent(display, window, glXCreateNewContext(display, config, GLX_RGBA_TYPE, NULL, True));
}
