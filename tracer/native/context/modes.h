#pragma once
#include "contexts.h"

struct box {
    uint32_t offset[3], size[3]; /* x, y and z */
};

/* The bytes that an image occupies, counted from its pointer. */
struct placement {
    size_t first, row_stride, image_stride, end;
    uint32_t skips[3]; /* pixels, rows and images */
};

/* Of a group's values. The three unpack skips are left out, since atlases change them with every call. */
uint64_t modes_hash(struct context *context, enum mode_group group);

/* False if the image is too large to handle here. */
bool place(struct placement *placement, struct context *context, const struct box *box, int dimensions, size_t pixel);

/* Around uploads of our own, so that their pixels pass unchanged. */
void make_modes_neutral(struct context *context);
void restore_modes(struct context *context);
