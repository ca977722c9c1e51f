/* Runs the interposer's lookups with each set of instructions that this processor has, on rows of every length and
 * alignment that end at the end of their memory, and compares them with plain indexing. Prints how many sets. */
#include <stdio.h>
#include <stdlib.h>

#include "base/lookups.c"

enum { LONGEST = 700 };

static uint32_t colors[1 << 16];
static uint8_t grays[(1 << 16) + GRAY_SPARE];

static bool agrees(size_t count, size_t offset) {
    uint8_t *memory = malloc(2 * count + offset), *shorts = memory + offset, *bytes = shorts + count;
    uint32_t *by_bytes = malloc(4 * count), *by_shorts = malloc(4 * count), mask = (1u << rand() % 17) - 1;
    uint8_t *gray_bytes = malloc(count), *gray_shorts = malloc(count);
    for (size_t i = 0; i < 2 * count; i++) shorts[i] = rand() % 4 ? rand() : 0xFF;
    look_up_bytes(by_bytes, bytes, count, colors);
    look_up_shorts(by_shorts, shorts, count, colors, mask);
    look_up_gray(gray_bytes, bytes, count, ELEMENT_BYTE, grays);
    look_up_gray(gray_shorts, shorts, count, ELEMENT_SHORT, grays);
    bool same = true;
    for (size_t i = 0; i < count; i++) {
        uint16_t wide = shorts[2 * i] | shorts[2 * i + 1] << 8;
        same &= by_bytes[i] == colors[bytes[i]] && by_shorts[i] == colors[wide & mask];
        same &= gray_bytes[i] == grays[bytes[i]] && gray_shorts[i] == grays[wide];
    }
    free(memory), free(by_bytes), free(by_shorts), free(gray_bytes), free(gray_shorts);
    return same;
}

int main(void) {
    for (size_t i = 0; i < COUNT(colors); i++) colors[i] = rand() * 2654435761u, grays[i] = rand();
    int sets = instructions + 1;
    for (int set = 0; set < sets; set++) {
        instructions = set;
        for (size_t count = 1; count <= LONGEST; count++)
            if (!agrees(count, count % 7)) return printf("set %d differs at %zu pixels\n", set, count), 1;
    }
    printf("%d\n", sets);
}
