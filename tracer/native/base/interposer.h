/* What all of the interposer shares. protocol.h is generated from the call table and tracer/wire.
 *
 * All that routing/ calls runs with the one lock held, unless it says otherwise. */
#pragma once
#define _GNU_SOURCE
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "system.h" /* from the platform's folder */

#include "protocol.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A function has one wrapper for each place that it may come from, so that a call always goes where
 * it would have gone without us. */
enum { SLOT_LINKED, SLOT_MANGLED, SLOT_FIRST_LOOKUP };
enum { MOST_ARGUMENTS = 15, NOWHERE = -1, FILL = 0xA5 /* of an output, before the call */ };

struct function {
    const char *name;
    uint64_t (*invoke)(void *entry, const uint64_t *args); /* floats travel as the bits of a double */
    void *wrappers[SLOTS];                                 /* null for a function that we leave alone */
    enum role role;
    enum method method;
    uint32_t watch;  /* the host wants to hear of it while one of these bits is watched */
    uint32_t stales; /* what it may change of the settings that we keep */
    bool compiled;   /* into display lists */
    bool changes_texels;
    bool TRAITS; /* those of formats/gl/signatures.py */
    uint8_t arguments;

    uint16_t pointers; /* a bit for each argument that is one */

    /* Its last argument. */
    bool has_pointer, has_pixels, writes, is_real;
    uint8_t value_bytes, values; /* of an array; with no `values`, the argument before it names how many */

    /* Where these stand among its arguments, or NOWHERE. The corner is the x of a read from the frame buffer. */
    int8_t offset_at, size_at, corner_at, format_at;
    uint8_t offsets, dimensions; /* how many offsets and sizes it has */
    bool has_target, has_level;  /* as its first argument; and as its second, so that it names a texture image */

    uint16_t names;  /* a bit for each argument that is a texture's name */
    int8_t names_at; /* where an array of them stands, after its length */
};

extern const struct function functions[HOOK_COUNT];

static inline uint64_t real_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double real_value(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void *as_pointer(uint64_t argument) { return (void *)(uintptr_t)argument; }

/* Where a value stands in an array, or NOWHERE. */
#define PLACE_IN(array, value) place_in(array, COUNT(array), value)

static inline int place_in(const uint32_t *values, size_t count, uint32_t value) {
    for (size_t place = 0; place < count; place++)
        if (values[place] == value) return place;
    return NOWHERE;
}
