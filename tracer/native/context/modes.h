#pragma once
#include "contexts.h"

struct box {
    uint32_t offset[3], size[3]; /* x, y and z */
};

static inline bool lies_inside(const struct box *box, const uint32_t whole[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (!box->size[axis] || box->size[axis] > whole[axis] || box->offset[axis] > whole[axis] - box->size[axis])
            return false;
    return true;
}

/* The pack or the unpack modes, in the order of `mode_names`. */
struct store {
    uint32_t swap_bytes, lsb_first, row_length, skip_rows, skip_pixels, alignment, skip_images, image_height, buffer;
};

/* Of what approvals depend on in a group. Left out are the unpack skips, the names of buffers, and the values of
 * transfer modes that are not neutral, since programs change those with every call. */
uint64_t modes_hash(struct context *context, enum mode_group group);
struct store store_of(struct context *context, enum mode_group group);
void set_store(struct context *context, enum mode_group group, const struct store *store); /* on the driver */

/* Around calls of our own, so that their pixels pass that group's modes and pixel transfer unchanged. */
void make_modes_neutral(struct context *context, enum mode_group group);
void restore_modes(struct context *context, enum mode_group group);
