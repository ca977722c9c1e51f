/* What routing/ keeps. The lock guards all of it. */
#pragma once
#include "base/map.h"
#include "base/memory.h"

struct routing_state {
    struct map approvals;
    struct map turns; /* of the host's, by what was said before */
    size_t turn_bytes;
    uint32_t remembered;    /* counts the calls that began with one of those */
    bool host_is_new;       /* and this is the child, which has yet to meet its own host */
    bool has_unlisted;      /* the program has such a function; atomic */
    struct string *strings; /* that the program has been given */
    struct buffer pixels, question, heard, reply, probe_room; /* of the call under way */
    uint32_t notes_uses;                                      /* as in the host's last answer */
    uint64_t calls_told;                                      /* counts those that were asked or posted */
    uint64_t told_uses[1 << 12];                              /* each with that count mixed in */
    uint64_t probed[1 << 14];                                 /* hashes of what has been read back */
};

extern struct routing_state routing; /* in calls.c */
