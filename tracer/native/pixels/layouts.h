#pragma once
#include "base/interposer.h"

enum kind { UNSIGNED, SIGNED, REAL, SHARED_EXPONENT, BIT };

/* A format and a type that go together. */
struct layout {
    uint32_t format, type;
    enum kind kind;
    uint8_t components, element_bytes, pixel_bytes;
    bool packed; /* all components are fields of one element */
    bool swaps;  /* GL_UNPACK_SWAP_BYTES applies */
    uint8_t shifts[4], bits[4];
};

struct image {
    const struct layout *layout;
    uint8_t *first;
    uint32_t size[3];
    size_t row_stride, image_stride;
    bool swapped;       /* for a bitmap: the lowest bit comes first */
    bool whole_numbers; /* indices or counts, which are not scaled */
    bool may_be_gray;   /* for a result: it may be made one of luminance, if that loses nothing */
    uint8_t first_bit;
};

extern const struct layout rgba_doubles;

const struct layout *layout_of(uint32_t format, uint32_t type);                               /* or null */
struct image aligned_image(const struct layout *layout, void *first, const uint32_t size[3]); /* as GL's defaults are */

static inline size_t pixel_count(const struct image *image) {
    return (size_t)image->size[0] * image->size[1] * image->size[2];
}

static inline uint8_t *row_of(const struct image *image, size_t y, size_t z) {
    return image->first + z * image->image_stride + y * image->row_stride;
}

/* Between one row and a number for each pixel of it. `words` is room for as many. */
void unpack(double *out, const struct image *image, const uint8_t *row, int component, uint32_t *words);
void pack(uint8_t *row, const struct image *image, const double *const components[4], uint32_t *words);

static inline struct image image_of_entries(uint32_t *entries, uint32_t width, uint32_t height) {
    return aligned_image(layout_of(GL_RGBA, GL_UNSIGNED_BYTE), entries, (uint32_t[]){width, height, 1});
}
