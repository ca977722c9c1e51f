#pragma once
#include "modes.h"

/* The textures that a call names. */
struct names {
    const uint32_t *array;
    uint32_t count, arguments[2];
};

struct box box_of(const struct call *call);       /* of an image or a table, or the part of one that it replaces */
struct box rectangle_of(const struct call *call); /* that it reads from the frame buffer */
size_t array_bytes(const struct call *call);      /* of the numbers that its last argument points at */
void find_names(const struct call *call, struct names *names);
