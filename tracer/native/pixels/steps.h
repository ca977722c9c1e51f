#pragma once
#include "context/contexts.h"

enum { ZERO = 4, ONE, PLANES = 12 }; /* a swizzle takes from a channel, or from the first two */

/* As Step in wire/plans.py. */
struct step {
    uint32_t operation, subject;
    uint8_t channels[4];
    uint32_t border_mode;
    float border[4];
};

/* Some rows of an image, with a plane of numbers for each channel. Channels that are equal share a plane. */
struct block {
    const double *planes[4];
    size_t width, first_row, rows;
    size_t image_rows, first_wanted, rows_wanted; /* the last two after a convolution */
    const uint32_t *weights[4];                   /* how many pixels each number stands for in a tally, or null */

    struct context *context;
    struct table *own_table;
    double *pool[PLANES], *zeros, *ones;
};

void run_step(struct block *block, const struct step *step);
void filter_size(struct context *context, const struct step *convolution, uint32_t size[2]);
