/* irregular COUNT: makes table calls in which no pattern repeats, and prints the nanoseconds of an iteration.
 *
 * An iteration binds one of 8 textures, and loads 16 or 256 entries from one of 24 palettes. One palette in 10 has just
 * been changed, one load in 8 is followed by a sub-table, and one in 16 by a read-back.
 */
#include "window.h"

enum { TEXTURES = 8, PALETTES = 24, PART = 8 };

static GLubyte palettes[PALETTES][256 * 4], read_back[256 * 4];

static void iterate(void) {
    GLubyte *entries = palettes[below(PALETTES)];
    if (!below(10)) entries[below(16 * 4)] += 1;
    glBindTexture(GL_TEXTURE_2D, 1 + below(TEXTURES));
    glColorTable(GL_TEXTURE_2D, GL_RGBA8, below(2) ? 16 : 256, GL_RGBA, GL_UNSIGNED_BYTE, entries);
    if (!below(8)) glColorSubTable(GL_TEXTURE_2D, below(16 - PART), PART, GL_RGBA, GL_UNSIGNED_BYTE, *palettes);
    if (!below(16)) glGetColorTable(GL_TEXTURE_2D, GL_RGBA, GL_UNSIGNED_BYTE, read_back);
}

int main(int argc, char **argv) {
    long count = argc == 2 ? atol(argv[1]) : 0;
    if (count < 1) return 2;
    fill_with_noise(palettes, sizeof palettes);
    open_window(64, 64);

    double start = nanoseconds();
    for (long done = 0; done < count; done++) iterate();
    printf("%.2f\n", (nanoseconds() - start) / count);
    return 0;
}
