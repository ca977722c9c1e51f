#pragma once
#include "approvals.h"

/* A call's pixels. */
struct transfer {
    struct placement memory;
    struct reading reading;
    const void *output;
    size_t output_size;
};

/* These give the call's error. The first changes nothing. */
uint32_t fetch_pixels(const struct call *call, const struct approval *approval, struct transfer *transfer);
uint32_t take_effect(struct call *call, struct approval *approval, struct transfer *transfer);

bool changes_shapes(const struct call *call, const struct approval *approval); /* of a table or an image */
void end_effect(void);
