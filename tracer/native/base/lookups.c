/* Table lookups over rows of pixels. A vector loop takes the whole blocks and says how far it came, and the scalar loop
 * takes the rest. */
#include "lookups.h"

enum instructions instructions; /* set once, at load time */

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>

__attribute__((constructor)) static void choose_instructions(void) {
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2")) instructions = AVX2;
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vbmi")) instructions = AVX512_VBMI;
}

#define WITH_AVX2 static __attribute__((target("avx2")))
#define WITH_VBMI static __attribute__((target("avx512f,avx512bw,avx512vbmi")))

/* 256 entries of one byte fit four registers, so 64 lookups touch no memory. */
WITH_VBMI inline __m512i select_bytes(const __m512i plane[4], __m512i indices) {
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), _mm512_permutex2var_epi8(plane[0], indices, plane[1]),
                                  _mm512_permutex2var_epi8(plane[2], indices, plane[3]));
}

WITH_VBMI size_t bytes_by_permutes(uint32_t *out, const uint8_t *in, size_t count, const uint32_t table[256]) {
    __m512i planes[4][4]; /* a channel each */
    for (int part = 0; part < 16; part++) {
        __m512i entries = _mm512_loadu_si512(table + 16 * part);
        for (int channel = 0; channel < 4; channel++, entries = _mm512_srli_epi32(entries, 8))
            _mm_storeu_si128((void *)((char *)planes[channel] + 16 * part), _mm512_cvtepi32_epi8(entries));
    }
    /* Interleaving works within 128-bit lanes. Transposing the indices first leaves its results in order. */
    const __m512i transposed = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    size_t done = 0;
    for (; done + 64 <= count; done += 64) {
        __m512i indices = _mm512_permutexvar_epi32(transposed, _mm512_loadu_si512(in + done));
        __m512i red = select_bytes(planes[0], indices), green = select_bytes(planes[1], indices);
        __m512i blue = select_bytes(planes[2], indices), alpha = select_bytes(planes[3], indices);
        __m512i low_rg = _mm512_unpacklo_epi8(red, green), high_rg = _mm512_unpackhi_epi8(red, green);
        __m512i low_ba = _mm512_unpacklo_epi8(blue, alpha), high_ba = _mm512_unpackhi_epi8(blue, alpha);
        _mm512_storeu_si512(out + done, _mm512_unpacklo_epi16(low_rg, low_ba));
        _mm512_storeu_si512(out + done + 16, _mm512_unpackhi_epi16(low_rg, low_ba));
        _mm512_storeu_si512(out + done + 32, _mm512_unpacklo_epi16(high_rg, high_ba));
        _mm512_storeu_si512(out + done + 48, _mm512_unpackhi_epi16(high_rg, high_ba));
    }
    return done;
}

WITH_AVX2 inline __m256i eight_elements(const uint8_t *in, size_t first, enum element element) {
    return element == ELEMENT_BYTE ? _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)(in + first)))
                                   : _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)(in + 2 * first)));
}

WITH_AVX2 size_t colors_by_gathers(uint32_t *out, const uint8_t *in, size_t count, enum element element,
                                   const uint32_t *table, uint32_t mask) {
    size_t done = 0;
    for (; done + 8 <= count; done += 8) {
        __m256i indices = _mm256_and_si256(eight_elements(in, done, element), _mm256_set1_epi32(mask));
        _mm256_storeu_si256((void *)(out + done), _mm256_i32gather_epi32((const int *)table, indices, 4));
    }
    return done;
}

WITH_AVX2 size_t gray_by_gathers(uint8_t *out, const uint8_t *in, size_t count, enum element element,
                                 const uint8_t *table) {
    const __m256i first_bytes = _mm256_set1_epi32(0x0C080400);
    size_t done = 0;
    for (; done + 8 <= count; done += 8) {
        __m256i words = _mm256_i32gather_epi32((const void *)table, eight_elements(in, done, element), 1);
        words = _mm256_shuffle_epi8(words, first_bytes);
        __m128i gray = _mm_unpacklo_epi32(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
        _mm_storel_epi64((void *)(out + done), gray);
    }
    return done;
}

static size_t vector_colors(uint32_t *out, const uint8_t *in, size_t count, enum element element, const uint32_t *table,
                            uint32_t mask) {
    /* Filling the registers pays from about as many lookups as entries. */
    if (instructions >= AVX512_VBMI && element == ELEMENT_BYTE && count >= 256)
        return bytes_by_permutes(out, in, count, table);
    return instructions >= AVX2 ? colors_by_gathers(out, in, count, element, table, mask) : 0;
}

static size_t vector_gray(uint8_t *out, const uint8_t *in, size_t count, enum element element, const uint8_t *table) {
    return instructions >= AVX2 ? gray_by_gathers(out, in, count, element, table) : 0;
}
#else
#define vector_colors(...) 0
#define vector_gray(...) 0
#endif

void look_up_bytes(uint32_t *out, const uint8_t *in, size_t count, const uint32_t table[256]) {
    for (size_t i = vector_colors(out, in, count, ELEMENT_BYTE, table, 0xFF); i < count; i++) out[i] = table[in[i]];
}

void look_up_shorts(uint32_t *out, const uint8_t *in, size_t count, const uint32_t *table, uint32_t mask) {
    for (size_t i = vector_colors(out, in, count, ELEMENT_SHORT, table, mask); i < count; i++)
        out[i] = table[((const any_short *)in)[i] & mask];
}

void look_up_gray(uint8_t *out, const uint8_t *in, size_t count, enum element element, const uint8_t *table) {
    size_t i = vector_gray(out, in, count, element, table);
    if (element == ELEMENT_BYTE)
        for (; i < count; i++) out[i] = table[in[i]];
    else
        for (; i < count; i++) out[i] = table[((const any_short *)in)[i]];
}

INLINE void look_up_channels(uint32_t *out, const uint8_t *in, size_t count, const struct lookup *lookup, bool bytes) {
    const struct lookup own = *lookup; /* which no store to `out` can change */
    for (size_t i = 0; i < count; i++, in += own.pixel_bytes) {
#define CHANNEL(n) (own.table[bytes ? in[own.offsets[n]] : *(const any_short *)(in + own.offsets[n])] & 0xFFu << 8 * n)
        out[i] = CHANNEL(0) | CHANNEL(1) | CHANNEL(2) | CHANNEL(3);
    }
}

void look_up_pixels(uint32_t *out, const uint8_t *in, size_t count, const struct lookup *lookup) {
    if (lookup->element == ELEMENT_BYTE && lookup->pixel_bytes == 1)
        look_up_bytes(out, in, count, lookup->table);
    else if (lookup->element == ELEMENT_SHORT && lookup->pixel_bytes == 2)
        look_up_shorts(out, in, count, lookup->table, 0xFFFF);
    else if (lookup->element == ELEMENT_BYTE)
        look_up_channels(out, in, count, lookup, true);
    else
        look_up_channels(out, in, count, lookup, false);
}
