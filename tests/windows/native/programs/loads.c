/* Prints the nanoseconds that a load of a 256-entry palette takes, of which one byte has changed: in the median block
 * of loads, which other work on the machine hardly moves, and over all of them, with any waits for the host. */
#include "../../../tracer/programs/common.h"

enum { BLOCKS = 1000, LOADS_A_BLOCK = 100 };

static double nanoseconds(void) {
    LARGE_INTEGER now, rate;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&rate);
    return 1e9 * now.QuadPart / rate.QuadPart;
}

static double time_block(PFNGLCOLORTABLEEXTPROC color_table) {
    static GLubyte entries[1024];
    static unsigned round;
    double start = nanoseconds();
    for (int i = 0; i < LOADS_A_BLOCK; i++, round++) {
        entries[round * 7 % 1024] = rand();
        color_table(GL_SHARED_TEXTURE_PALETTE_EXT, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, entries);
    }
    return (nanoseconds() - start) / LOADS_A_BLOCK;
}

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

int main(void) {
    static double times[BLOCKS], sum;
    CHECK(open_context(NULL));
    PFNGLCOLORTABLEEXTPROC color_table = glColorTableEXT;
    time_block(color_table); /* the first load waits for the host */
    for (int block = 0; block < BLOCKS; block++) sum += times[block] = time_block(color_table);
    CHECK(glGetError() == GL_NO_ERROR);
    qsort(times, BLOCKS, sizeof *times, ascending);
    printf("%.1f %.1f\n", times[BLOCKS / 2], sum / BLOCKS);
    return 0;
}
