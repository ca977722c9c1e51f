/* What the workloads share: a clock, random numbers, and a GLX context on a window. */
#define GL_GLEXT_PROTOTYPES
#include <GL/glx.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline double nanoseconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e9 * time.tv_sec + time.tv_nsec;
}

/* Our own generator, since a driver or tracer that calls rand() would change the sequence. */
static inline unsigned below(unsigned limit) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 32) * limit >> 32;
}

static inline void fill_with_noise(void *memory, size_t size) {
    for (size_t i = 0; i < size; i++) ((GLubyte *)memory)[i] = below(256);
}

static inline void open_window(int width, int height) {
    int count;
    Display *display = XOpenDisplay(NULL);
    if (!display) fputs("there is no display\n", stderr), exit(2);
    GLXFBConfig config = *glXChooseFBConfig(display, 0, (int[]){GLX_RED_SIZE, 8, GLX_DOUBLEBUFFER, True, None}, &count);
    Window window = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, 0, 0);
    XMapWindow(display, window);
    glXMakeCurrent(display, window, glXCreateNewContext(display, config, GLX_RGBA_TYPE, NULL, True));
}
