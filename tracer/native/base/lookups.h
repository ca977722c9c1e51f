#pragma once
#include "interposer.h"

enum { THRESHOLDS = 256, GRAY_SPARE = 3 };

/* Takes pixels to RGBA8. Each channel is that byte of the entry which one element of the pixel selects. */
struct lookup {
    enum element element;
    uint32_t pixel_bytes;
    uint8_t offsets[4]; /* of each channel's element in a pixel */
    const uint32_t *table;
    const double *thresholds; /* for 32-bit elements: the least value that selects each entry */
};

enum instructions { SCALAR, AVX2, AVX512_VBMI };
extern enum instructions instructions; /* the best that this processor has */

void look_up_bytes(uint32_t *out, const uint8_t *in, size_t count, const uint32_t table[256]);
void look_up_shorts(uint32_t *out, const uint8_t *in, size_t count, const uint32_t *table, uint32_t mask);
void look_up_pixels(uint32_t *out, const uint8_t *in, size_t count, const struct lookup *lookup);

/* To one byte a pixel. GRAY_SPARE readable bytes follow the table. */
void look_up_gray(uint8_t *out, const uint8_t *in, size_t count, enum element element, const uint8_t *table);
