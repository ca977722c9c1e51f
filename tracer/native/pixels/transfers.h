#pragma once
#include "context/modes.h"
#include "layouts.h"

/* An image in the program's memory, or in its pixel buffer. */
struct placement {
    struct image image;  /* without a `first` until it is fetched */
    size_t skipped, end; /* counted from the pointer */
    const void *bytes;   /* from there on */
    uint32_t buffer;
    uint64_t buffer_size;
};

/* What was read from the frame buffer. */
struct reading {
    struct image image;
    const void *bytes; /* as RGBA8, with the fill outside the window */
    struct box inside;
};

/* By the modes of that group. False if no memory could hold it. */
bool place(struct placement *placement, struct context *context, enum mode_group group, const struct layout *layout,
           const uint32_t size[3], int dimensions);
bool fits_buffer(struct placement *placement, struct context *context, uint32_t target, uint64_t offset);

/* These give the error that GL would. What they bring lasts until `end_transfers`. */
uint32_t fetch(struct placement *placement, struct context *context, uint32_t target, uint64_t pointer);
uint32_t read_framebuffer(struct reading *reading, struct context *context, const struct box *box, bool deep);
/* From the image's `first`, which has the program's strides, to its memory or buffer. */
void deliver(const struct placement *placement, struct context *context, uint64_t pointer, const struct box *part);
const void *whole_payload(const struct placement *placement);
void end_transfers(void);

/* Calls of our own, for which the modes must be neutral. */
void send_image(struct context *context, uint32_t target, uint32_t level, uint32_t internalformat, uint32_t border,
                int dimensions, const struct image *image);
void send_part(struct context *context, uint32_t target, uint32_t level, const uint32_t offset[3], int dimensions,
               const struct image *image);
void draw_image(struct context *context, const uint32_t offset[3], const struct image *image);
