#pragma once
#include "interposer.h"

enum { GRAY_SPARE = 3 };
enum element { ELEMENT_BYTE, ELEMENT_SHORT };

/* The program's pixels may lie at any address. */
typedef uint16_t __attribute__((aligned(1), may_alias)) any_short;
typedef uint32_t __attribute__((aligned(1), may_alias)) any_word;
typedef float __attribute__((aligned(1), may_alias)) any_float;

/* Takes pixels to RGBA8. Each channel is that byte of the entry which one element of the pixel selects. */
struct lookup {
    enum element element;
    uint32_t pixel_bytes;
    uint8_t offsets[4]; /* of each channel's element in a pixel */
    const uint32_t *table;
};

enum instructions { SCALAR, AVX2, AVX512_VBMI };
extern enum instructions instructions; /* the best that this processor has */

#define INLINE static inline __attribute__((always_inline))

/* Defines a function whose inline body is compiled once more for wider vectors. */
#if defined(__x86_64__) || defined(__i386__)
#define VECTORIZED(name, body, parameters, arguments)                                         \
    static __attribute__((target("avx2"))) void name##_by_avx2 parameters { body arguments; } \
    void name parameters { instructions >= AVX2 ? name##_by_avx2 arguments : body arguments; }
#else
#define VECTORIZED(name, body, parameters, arguments) \
    void name parameters { body arguments; }
#endif

/* A half goes up, also when a double has left it a hair short. */
#define ROUNDING (0.5 + 1e-9)

/* NaN becomes the least. */
INLINE double within(double value, double least, double most) {
    value = value > least ? value : least;
    return value < most ? value : most;
}

void look_up_bytes(uint32_t *out, const uint8_t *in, size_t count, const uint32_t table[256]);
void look_up_shorts(uint32_t *out, const uint8_t *in, size_t count, const uint32_t *table, uint32_t mask);
void look_up_pixels(uint32_t *out, const uint8_t *in, size_t count, const struct lookup *lookup);

/* To one byte a pixel. GRAY_SPARE readable bytes follow the table. */
void look_up_gray(uint8_t *out, const uint8_t *in, size_t count, enum element element, const uint8_t *table);
