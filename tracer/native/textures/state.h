/* What textures/ keeps. The lock guards all of it. Textures and expansions are their share group's. */
#pragma once
#include "base/memory.h"

struct texture_state {
    uint64_t draws, last_serial, levels_edited;
    struct buffer texels, entries; /* of the upload under way */
};

extern struct texture_state texture_state; /* in textures.c */
