#pragma once
#include "base/lookups.h"
#include "layouts.h"
#include "steps.h"

/* What a plan has made of every value that an element can have. */
struct ramp {
    uint64_t version; /* of all that the steps read; 0 while there is none */
    bool gray, changes_nothing;
    struct buffer results;
};

struct plan {
    const struct step *steps;
    size_t count;
    struct table *own_table;
    struct ramp *ramp;
};

void size_after(struct context *context, const struct plan *plan, uint32_t size[3]);
bool only_swizzles(const struct plan *plan);
/* Without a `to`, only a tally sees the pixels. Without a `first`, the source is zeros. */
void convert(struct context *context, const struct plan *plan, const struct image *from, struct image *to);
