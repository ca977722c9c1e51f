/* Between pixels in memory and numbers. The layouts are those of formats/gl/pixels.py. */
#include "layouts.h"

#include <float.h>

#include "base/lookups.h"

enum { HALF_BITS = 15, HALF_MANTISSA = 10, SHARED_MANTISSA = 9, SHARED_SHIFT = 27, EXPONENT_BIAS = 15 };

static const struct layout layouts[] = {LAYOUTS};
const struct layout rgba_doubles = {.kind = REAL, 4, sizeof(double), 4 * sizeof(double)};

const struct layout *layout_of(uint32_t format, uint32_t type) {
    for (const struct layout *each = layouts; each < layouts + COUNT(layouts); each++)
        if (each->format == format && each->type == type) return each;
    return NULL;
}

struct image aligned_image(const struct layout *layout, void *first, const uint32_t size[3]) {
    size_t row_stride = ((size_t)size[0] * layout->pixel_bytes + 3) & ~(size_t)3;
    return (struct image){layout, first, {size[0], size[1], size[2]}, row_stride, .image_stride = row_stride * size[1]};
}

static double power_of_two(int exponent) { return real_value((uint64_t)(1023 + exponent) << 52); }

static int exponent_of(double value) { return (int)(real_bits(value) >> 52 & 0x7FF) - 1023; }

static double from_half(uint32_t half) {
    int exponent = half >> HALF_MANTISSA & 31, mantissa = half & 1023;
    double size = (exponent ? mantissa + 1024 : 2 * mantissa) * power_of_two(exponent - EXPONENT_BIAS - HALF_MANTISSA);
    if (exponent == 31) size = mantissa ? 0 : 3e38;
    return half >> HALF_BITS ? -size : size;
}

/* Of a value from 0 to 1. A tie goes to the even one. */
static uint32_t to_half(double value) {
    int exponent = exponent_of(value) < 1 - EXPONENT_BIAS ? 1 - EXPONENT_BIAS : exponent_of(value);
    double mantissa = value * power_of_two(HALF_MANTISSA - exponent);
    uint32_t nearest = mantissa + 0.5;
    return ((exponent + EXPONENT_BIAS - 1) << HALF_MANTISSA) + (nearest - mantissa == 0.5 ? nearest & ~1u : nearest);
}

INLINE void swap_bytes(uint32_t *words, size_t count, const struct image *image) {
    if (!image->swapped || !image->layout->swaps) return;
    for (size_t i = 0; i < count; i++)
        words[i] = __builtin_bswap32(words[i]) >> (32 - 8 * image->layout->element_bytes);
}

INLINE void gather(uint32_t *restrict words, const uint8_t *restrict in, size_t count, size_t size, size_t stride) {
    if (size == 1)
        for (size_t i = 0; i < count; i++) words[i] = in[i * stride];
    else if (size == 2)
        for (size_t i = 0; i < count; i++) words[i] = ((const any_short *)in)[i * stride / 2];
    else
        for (size_t i = 0; i < count; i++) words[i] = ((const any_word *)in)[i * stride / 4];
}

INLINE void scatter(uint8_t *restrict out, const uint32_t *restrict words, size_t count, size_t size, size_t stride) {
    if (size == 1)
        for (size_t i = 0; i < count; i++) out[i * stride] = words[i];
    else if (size == 2)
        for (size_t i = 0; i < count; i++) ((any_short *)out)[i * stride / 2] = words[i];
    else
        for (size_t i = 0; i < count; i++) ((any_word *)out)[i * stride / 4] = words[i];
}

/* With a stride that it knows, the compiler uses vectors. */
#define ELEMENTS(move, to, from, count, layout)                                \
    do {                                                                       \
        size_t size = (layout)->element_bytes, stride = (layout)->pixel_bytes; \
        if (stride == 1)                                                       \
            move(to, from, count, 1, 1);                                       \
        else if (size == 2 && stride == 2)                                     \
            move(to, from, count, 2, 2);                                       \
        else if (size == 4 && stride == 4)                                     \
            move(to, from, count, 4, 4);                                       \
        else                                                                   \
            move(to, from, count, size, stride);                               \
    } while (0)

INLINE void reals_from(double *restrict out, const uint32_t *restrict words, size_t count, uint32_t shift, int bits) {
    uint32_t mask = UINT32_MAX >> (32 - bits);
    for (size_t i = 0; bits < 32 && i < count; i++)
        out[i] = from_half((words[i] >> shift & mask) << (bits < HALF_BITS ? HALF_BITS - bits : 0));
    for (size_t i = 0; bits == 32 && i < count; i++) {
        float value = ((const any_float *)words)[i];
        out[i] = value > FLT_MAX ? 3e38f : value < -FLT_MAX ? -3e38f : value == value ? value : 0;
    }
}

INLINE void unpack_row(double *restrict out, const struct image *image, const uint8_t *row, int component,
                       uint32_t *restrict words) {
    const struct layout *layout = image->layout;
    size_t count = image->size[0];
    if (layout == &rgba_doubles) {
        for (size_t i = 0; i < count; i++) out[i] = ((const double *)row)[4 * i + component];
        return;
    }
    if (layout->kind == BIT) {
        for (size_t i = 0, bit = image->first_bit; i < count; i++, bit++)
            out[i] = row[bit / 8] >> (image->swapped ? bit % 8 : 7 - bit % 8) & 1;
        return;
    }
    ELEMENTS(gather, words, row + (layout->packed ? 0 : component * layout->element_bytes), count, layout);
    swap_bytes(words, count, image);
    uint32_t shift = layout->shifts[component], bits = layout->bits[component], mask = UINT32_MAX >> (32 - bits);
    double step = image->whole_numbers ? 1 : 1.0 / mask;
    if (layout->kind == UNSIGNED && bits < 32) {
        for (size_t i = 0; i < count; i++) out[i] = (int32_t)(words[i] >> shift & mask) * step;
    } else if (layout->kind == UNSIGNED) {
        for (size_t i = 0; i < count; i++) out[i] = words[i] * step;
    } else if (layout->kind == SIGNED) {
        double half = image->whole_numbers ? 0 : 0.5, steps = image->whole_numbers ? 1 : 2 * step;
        for (size_t i = 0; i < count; i++)
            out[i] = (((int32_t)(words[i] << (32 - bits)) >> (32 - bits)) + half) * steps;
    } else if (layout->kind == SHARED_EXPONENT) {
        for (size_t i = 0; i < count; i++)
            out[i] = (words[i] >> shift & mask) *
                     power_of_two((int)(words[i] >> SHARED_SHIFT) - EXPONENT_BIAS - SHARED_MANTISSA);
    } else {
        reals_from(out, words, count, shift, bits);
    }
}

VECTORIZED(unpack, unpack_row,
           (double *out, const struct image *image, const uint8_t *row, int component, uint32_t *words),
           (out, image, row, component, words))

INLINE void add_field(uint32_t *restrict words, const double *restrict in, const struct image *image, int component) {
    const struct layout *layout = image->layout;
    size_t count = image->size[0];
    uint32_t shift = layout->shifts[component], bits = layout->bits[component], mask = UINT32_MAX >> (32 - bits);
    if (layout->kind == REAL) {
        uint32_t cut = bits < HALF_BITS ? HALF_BITS - bits : 0;
        for (size_t i = 0; bits < 32 && i < count; i++) words[i] |= (to_half(in[i]) + (1 << cut) / 2) >> cut << shift;
        for (size_t i = 0; bits == 32 && i < count; i++) ((any_float *)words)[i] = within(in[i], -FLT_MAX, FLT_MAX);
        return;
    }
    /* A signed number is counted from the least one. */
    uint32_t sign = layout->kind == SIGNED ? 1u << (bits - 1) : 0;
    double scale = image->whole_numbers ? 1 : sign ? mask / 2.0 : mask, most = mask;
    double bias = sign + ROUNDING - (sign && !image->whole_numbers ? 0.5 : 0);
    if (bits < 32)
        for (size_t i = 0; i < count; i++) words[i] |= ((int32_t)within(in[i] * scale + bias, 0, most) ^ sign) << shift;
    else
        for (size_t i = 0; i < count; i++) words[i] = (uint32_t)within(in[i] * scale + bias, 0, most) ^ sign;
}

static uint32_t with_shared_exponent(const double *const components[4], size_t i) {
    double largest = 0;
    for (int each = 0; each < 3; each++) largest = components[each][i] > largest ? components[each][i] : largest;
    int exponent = exponent_of(largest * (1 + power_of_two(-SHARED_MANTISSA - 1))) + 1 + EXPONENT_BIAS;
    uint32_t word = exponent = exponent < 0 ? 0 : exponent;
    for (int each = 3; each--;)
        word = word << SHARED_MANTISSA |
               (uint32_t)within(components[each][i] * power_of_two(EXPONENT_BIAS + SHARED_MANTISSA - exponent) + 0.5, 0,
                                511);
    return word;
}

INLINE void pack_row(uint8_t *row, const struct image *image, const double *const components[4], uint32_t *words) {
    const struct layout *layout = image->layout;
    size_t count = image->size[0];
    for (int component = 0; component < layout->components; component++) {
        if (layout == &rgba_doubles) {
            for (size_t i = 0; i < count; i++) ((double *)row)[4 * i + component] = components[component][i];
            continue;
        }
        if (!layout->packed || !component) memset(words, 0, count * sizeof *words);
        if (layout->kind != SHARED_EXPONENT) add_field(words, components[component], image, component);
        if (layout->packed && component + 1 < layout->components) continue;
        for (size_t i = 0; layout->kind == SHARED_EXPONENT && i < count; i++)
            words[i] = with_shared_exponent(components, i);
        swap_bytes(words, count, image);
        ELEMENTS(scatter, row + (layout->packed ? 0 : component * layout->element_bytes), words, count, layout);
    }
}

VECTORIZED(pack, pack_row,
           (uint8_t *row, const struct image *image, const double *const components[4], uint32_t *words),
           (row, image, components, words))
