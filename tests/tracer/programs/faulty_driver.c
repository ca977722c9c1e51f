/* An OSMesa library with one RGBA8 table. It swaps red and blue, crashes on a width of 7 or an entry
 * that begins "boom", and hangs on a width of 5. It has no glColorSubTable. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct context {
    int width;
    unsigned char entries[4096][4];
};

static __thread struct context *current;

void *OSMesaCreateContext(unsigned format, void *shares) { return (void)format, (void)shares, calloc(1, sizeof *current); }

void OSMesaDestroyContext(void *context) { free(context); }

unsigned char OSMesaMakeCurrent(void *context, void *pixels, unsigned type, int width, int height) {
    return current = context, pixels && type && width && height;
}

void *OSMesaGetProcAddress(const char *name) { return (void)name, NULL; }

unsigned glGetError(void) { return 0; }

const char *glGetString(unsigned name) {
    static const char *const strings[] = {"the tests", "faulty", "1.2", "GL_ARB_imaging"};
    return strings[name & 3];
}

void glGetIntegerv(unsigned pname, int *values) {
    if (pname >= 0x0D52 && pname <= 0x0D55) *values = 8;
}

void glColorTable(unsigned target, unsigned internal, int width, unsigned format, unsigned type, const void *data) {
    (void)target, (void)internal, (void)format, (void)type;
    if (width == 7 || !memcmp(data, "boom", 4)) signal(SIGSEGV, SIG_DFL), raise(SIGSEGV);
    while (width == 5) pause();
    memcpy(current->entries, data, 4 * (current->width = width));
}

void glGetColorTable(unsigned target, unsigned format, unsigned type, unsigned char *out) {
    (void)target, (void)format, (void)type;
    for (int i = 0; i < 4 * current->width; i++) out[i] = current->entries[i / 4][i % 2 ? i % 4 : 2 - i % 4];
}

void glGetColorTableParameteriv(unsigned target, unsigned pname, int *out) { (void)target, (void)pname, *out = current->width; }
