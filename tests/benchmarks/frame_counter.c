/* Preloaded into a program that never ends: times BENCH_FRAMES buffer swaps, prints the nanoseconds of one, and exits. */
#define _GNU_SOURCE
#include "window.h"

#include <dlfcn.h>
#include <unistd.h>

enum { WARM_UP = 20 };

void glXSwapBuffers(Display *display, GLXDrawable drawable) {
    static __typeof__(&glXSwapBuffers) swap;
    static int frames, swaps;
    static double start;
    if (!swap) {
        swap = dlsym(dlopen("libGL.so.1", RTLD_LAZY), "glXSwapBuffers"); /* RTLD_NEXT misses a plugin's libraries */
        frames = atoi(getenv("BENCH_FRAMES"));
    }
    swap(display, drawable);
    if (++swaps == WARM_UP) start = nanoseconds();
    if (swaps < WARM_UP + frames) return;
    dprintf(STDOUT_FILENO, "\n%.0f\n", (nanoseconds() - start) / frames);
    _exit(0);
}
