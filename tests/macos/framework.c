/* Stands in for macOS's OpenGL framework, on EGL. As there, a context has no surface, and every function is exported. */
#include <stddef.h>

void *eglGetPlatformDisplay(unsigned, void *, void *), *eglCreateContext(void *, void *, void *, void *);
void *eglGetCurrentContext(void);
int eglInitialize(void *, int *, int *), eglBindAPI(unsigned), eglMakeCurrent(void *, void *, void *, void *);

static void *display;

int CGLChoosePixelFormat(const int *wanted, void **format, int *count) {
    *format = display = eglGetPlatformDisplay(0x31DD, NULL, NULL);
    *count = 1;
    return !(wanted && eglInitialize(display, NULL, NULL) && eglBindAPI(0x30A2));
}

int CGLCreateContext(void *format, void *shares, void **context) {
    return !(*context = eglCreateContext(format, NULL, shares, NULL));
}

int CGLSetCurrentContext(void *context) { return !eglMakeCurrent(display, NULL, NULL, context); }

void *CGLGetCurrentContext(void) { return eglGetCurrentContext(); }

/* libOpenGL has these under their core names only. */
#define AS_EXT(name, parameters, arguments) \
    void name parameters;                   \
    void name##EXT parameters { name arguments; }

AS_EXT(glGenRenderbuffers, (int count, unsigned *names), (count, names))
AS_EXT(glGenFramebuffers, (int count, unsigned *names), (count, names))
AS_EXT(glBindRenderbuffer, (int target, int name), (target, name))
AS_EXT(glBindFramebuffer, (int target, int name), (target, name))
AS_EXT(glRenderbufferStorage, (int target, int format, int width, int height), (target, format, width, height))
AS_EXT(glFramebufferRenderbuffer, (int target, int place, int kind, int name), (target, place, kind, name))
