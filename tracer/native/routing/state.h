/* What routing/ keeps. The lock guards all of it. */
#pragma once
#include "base/map.h"
#include "base/memory.h"

struct routing_state {
    struct map approvals;
    uint32_t epoch;                                /* the host's; approvals that do not last end with it */
    bool has_forked;                               /* and this is the child, which has yet to meet its own host */
    bool wary;                                     /* the program has an unlisted function; atomic */
    struct string *strings;                        /* that the program has been given */
    struct buffer payload, pixels, request, reply; /* of the call under way */
    uint32_t notes_uses;                           /* as in the host's last answer */
    uint64_t calls_told;                           /* counts those that were asked or posted */
    uint64_t told_uses[1 << 12];                   /* each with that count mixed in */
};

extern struct routing_state routing; /* in calls.c */
