/* What pixels/ keeps. The lock guards all of it. */
#pragma once
#include "base/memory.h"

struct pixel_state {
    struct buffer planes, every_value, counts; /* of the conversion under way */
    struct buffer input, source, floats;       /* of the call under way */
};

extern struct pixel_state pixel_state; /* in conversion.c */
