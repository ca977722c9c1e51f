/* What all of the interposer shares. protocol.h and wrappers.c are generated from the call table and tracer/wire.
 *
 * Each file has a header of its own, and calls only those below it here:
 *
 *   wrappers       one for each GL and window-system function
 *   window_system  contexts being made, bound and destroyed
 *   calls          what happens to a watched call
 *   requests       what the host wants done while a call waits
 *   contexts       the program's contexts, and their driver's functions
 *   lookup         where functions are, and dlsym
 *   channel        the shared memory to the host, and the lock
 */
#pragma once
#define _GNU_SOURCE
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "protocol.h"

#define EXPORT __attribute__((visibility("default")))
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))

/* A function has one wrapper for each place that it may come from, so that a call always goes where
 * it would have gone without us. */
enum { SLOT_LINKED, SLOT_MANGLED, SLOT_FIRST_LOOKUP };

struct function {
    const char *name;
    uint64_t (*invoke)(void *entry, const uint64_t *args); /* floats travel as the bits of a double */
    void *wrappers[SLOTS];                                 /* null for a function that we leave alone */
    uint8_t arguments;
    bool has_pointer; /* as its last argument */
    bool writes;      /* through that pointer */
    bool gives_string;
    bool emulated; /* the host may answer for it where the driver has none */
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
