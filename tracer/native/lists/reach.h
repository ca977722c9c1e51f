#pragma once
#include "lists.h"

enum { DEEPEST_CALL = 64 };

/* A summary of the lists that a call runs. */
struct reach {
    uint64_t hash;
    uint32_t watch, flags, depth;
    bool has_empty_tails;
    bool has_unknown; /* lists that were made before our time */
};

/* These take a glCallList or a glCallLists, outside glBegin and glEnd. */
struct reach reach_of(const struct call *call);
uint64_t hash_of_reached_textures(const struct call *call);
const struct buffer *tell_reached(const struct call *call); /* gives their names, each once */
void fill_tails(const struct call *call);

/* Makes the driver's textures right for a call that may draw. False if that needs the host. */
bool prepare_for(const struct call *call);
