/* What textures/ keeps. The lock guards all of it. Textures and expansions are their share group's. */
#pragma once
#include "pixels/conversion.h"

struct texture_state {
    uint64_t draws, last_serial, levels_edited;
    struct buffer indices, texels, entries; /* of the upload under way */
    struct ramp ramp;
    uint64_t ramp_purpose; /* a hash of its steps */
    uint64_t last_table;   /* the hash of the one that was last looked at, */
    bool is_straight;      /* and whether it is a straight line */
};

extern struct texture_state texture_state; /* in textures.c */
