/* What lists/ keeps. The lock guards all of it. The lists themselves are their share group's. */
#pragma once
#include "base/memory.h"

struct list_state {
    struct buffer doomed_names; /* of the glDeleteLists under way */
    struct buffer reached;      /* the names that `tell_reached` last gave */
    uint64_t tellings;          /* counts its calls */
};

extern struct list_state list_state; /* in lists.c */
