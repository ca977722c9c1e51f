#pragma once
#include "context/arguments.h"

/* All of a call but its arguments, its payloads and its errors. */
struct shape {
    uint32_t approval, unit, texture;
    uint32_t skips[3], buffer; /* these and the next are SHAPE_START in wire/protocol.py */
    uint64_t buffer_size;
};

uint32_t payload_number(const void *data, size_t size); /* sends it if need be */

/* A post is drafted before the driver gets the call, so that a crash in there leaves it behind. */
void draft_post(const struct call *call, const struct shape *shape, struct post_message post);
void commit_post(uint32_t error, const void *output, size_t size);
void forget_posts(void);
