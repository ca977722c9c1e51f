/* Cycles a texture through more palettes than their expansions could be kept for. Prints how many MB it grew by. */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <stdio.h>
#include <sys/resource.h>

enum { SIDE = 1024, PALETTES = 80 /* of 4 MB each */ };

static long peak_megabytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss >> 10;
}

int main(void) {
    static GLubyte pixels[64], indices[SIDE * SIDE], palette[1024];
    OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, 4, 4);
    glEnable(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, SIDE, SIDE, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices);
    long before = 0;
    for (int draw = 0; draw < 3 * PALETTES; draw++) {
        palette[0] = draw % PALETTES;
        glColorTable(GL_TEXTURE_2D, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, palette);
        glRecti(-1, -1, 1, 1);
        glFinish();
        if (pixels[0] != palette[0]) return 1;
        if (!draw) before = peak_megabytes();
    }
    printf("%ld\n", peak_megabytes() - before);
}
