/* calls MODE COUNT: prints the nanoseconds that each of COUNT rounds takes.
 *
 * load      loads 256 RGBA entries, of which one byte has changed
 * rotate    the same, with every entry changed
 * readback  as load, and reads the table back
 * other     makes a call that has nothing to do with tables
 */
#include "window.h"

int main(int argc, char **argv) {
    static GLubyte entries[2048], out[1024];
    long count = argc == 3 ? atol(argv[2]) : 0;
    if (!count) return 2;
    for (int i = 0; i < 1024; i++) entries[i] = entries[i + 1024] = rand();
    open_window(64, 64);
    int rotates = !strcmp(argv[1], "rotate"), reads = !strcmp(argv[1], "readback"), loads = strcmp(argv[1], "other");

    double start = nanoseconds();
    for (long round = 0; !loads && round < count; round++) glColor4ub(round, 0, 0, 0);
    for (long round = 0; loads && round < count; round++) {
        if (!rotates) entries[round * 7 % 1024] = round / 8;
        glColorTable(GL_COLOR_TABLE, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, entries + rotates * 4 * (round % 256));
        if (reads) glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
    }
    printf("%.2f\n", (nanoseconds() - start) / count);
    return 0;
}
