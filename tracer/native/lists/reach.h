#pragma once
#include "lists.h"

/* A summary of the lists that a call runs. */
struct reach {
    uint64_t hash;
    uint32_t watch; /* the call goes to the host while one of these is watched */
    bool has_commands, touches_textures;
};

/* These take a glCallList or a glCallLists, outside glBegin and glEnd. */
struct reach reach_of(const struct call *call);
bool fill_reached(const struct call *call); /* as in expansions.h */
void tell_reached(const struct call *call);
