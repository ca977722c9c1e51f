#pragma once
#include "context/contexts.h"

/* All of a call but its payload and its errors. */
struct shape {
    uint32_t approval, unit, texture;
    uint32_t skips[3];
};

/* A post is drafted before the driver gets the call, so that a crash in there leaves it behind. */
void draft_post(const struct call *call, const struct shape *shape, const void *input, size_t size);
void commit_post(uint32_t error, const void *output, size_t size);
void forget_posts(void);
