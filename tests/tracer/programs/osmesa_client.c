/* Loads each argument as a table of one entry, and reads it back. "fork" forks, and "sub" looks for
 * glColorSubTable. It needs no headers of GL's, so that it builds for 32 bits too. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

void *OSMesaCreateContext(unsigned, void *);
unsigned char OSMesaMakeCurrent(void *, void *, unsigned, int, int);
void glColorTable(unsigned, unsigned, int, unsigned, unsigned, const void *);
void glGetColorTable(unsigned, unsigned, unsigned, void *);

int main(int argc, char **argv) {
    static char pixels[16 * 16 * 4], out[5];
    OSMesaMakeCurrent(OSMesaCreateContext(0x1908, NULL), pixels, 0x1401, 16, 16);
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "fork")) {
            fflush(stdout);
            if (fork()) wait(NULL);
            continue;
        }
        void (*sub_table)(unsigned, int, int, unsigned, unsigned, const void *) = dlsym(RTLD_DEFAULT, "glColorSubTable");
        if (strcmp(argv[i], "sub"))
            glColorTable(0x80D0, 0x1908, 1, 0x1908, 0x1401, argv[i]);
        else if (sub_table)
            sub_table(0x80D0, 0, 1, 0x1908, 0x1401, "part");
        glGetColorTable(0x80D0, 0x1908, 0x1401, out);
        puts(out);
    }
    return 0;
}
