/* Restarts its video twelve times, each time with 8 MB of expanded textures. Prints how many MB its parent grew by. */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static long megabytes_of_parent(void) {
    char path[64];
    long pages;
    snprintf(path, sizeof path, "/proc/%d/statm", getppid());
    FILE *file = fopen(path, "r");
    if (!file || fscanf(file, "%*d %ld", &pages) != 1) exit(1);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE) >> 20;
}

static void start_and_stop(void) {
    static GLubyte pixels[64], indices[512 * 512];
    OSMesaContext context = OSMesaCreateContext(OSMESA_RGBA, NULL);
    OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, 4, 4);
    for (GLuint name = 1; name <= 8; name++) {
        glBindTexture(GL_TEXTURE_2D, name);
        glColorTable(GL_TEXTURE_2D, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, indices);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 512, 512, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, indices);
        glRecti(-1, -1, 1, 1);
    }
    OSMesaMakeCurrent(NULL, NULL, 0, 0, 0);
    OSMesaDestroyContext(context);
}

int main(void) {
    for (int i = 0; i < 3; i++) start_and_stop();
    long before = megabytes_of_parent();
    for (int i = 0; i < 12; i++) start_and_stop();
    printf("%ld\n", megabytes_of_parent() - before);
}
