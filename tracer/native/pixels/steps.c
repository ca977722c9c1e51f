/* The arithmetic of a plan's steps. Which of them an image takes, and in what order, is the host's to say. */
#include "steps.h"

#include "base/lookups.h"
#include "context/modes.h"
#include "context/tables.h"
#include "context/values.h"

enum { UNCHANGED = ZERO };

/* What a step does to one channel. Two that have the same plane and the same of this get the same result. */
struct treatment {
    double scale, bias;
    int64_t column; /* of the step's table, or from UNCHANGED on, none */
};

/* One that neither the block nor these others use. */
static double *free_plane(const struct block *block, const double *const others[4], int skipped) {
    for (double *const *plane = block->pool;; plane++) {
        bool used = false;
        for (int channel = 0; channel < 4; channel++)
            used |= *plane == block->planes[channel] || *plane == others[channel];
        if (!used && !skipped--) return *plane;
    }
}

static struct table *table_of(const struct block *block, const struct step *step) {
    static const double decoded[] = {SRGB_DECODED};
    static const struct table srgb = {
        .width = 256, .base = GL_LUMINANCE, .values = (double *)decoded, .has_values = true};
    if (step->subject == GL_SRGB8) return (struct table *)&srgb;
    return step->subject == OWN_TABLE ? block->own_table : context_table(block->context, step->subject);
}

void filter_size(struct context *context, const struct step *convolution, uint32_t size[2]) {
    const struct table *filter = context_table(context, convolution->subject);
    size[0] = filter->width;
    size[1] = convolution->subject == GL_SEPARABLE_2D ? context_table(context, FILTER_COLUMN)->width : filter->height;
}

static struct treatment treatment_of(const struct block *block, const struct step *step, int channel) {
    struct treatment treatment = {1, 0, step->channels[channel] ? 0 : UNCHANGED};
    if (treatment.column == UNCHANGED) return treatment;
    if (step->operation == OPERATION_SCALE) {
        const double *values = scaling_values(block->context, step->subject);
        return (struct treatment){values[channel], values[4 + channel],
                                  values[channel] == 1 && !values[4 + channel] ? UNCHANGED : 0};
    }
    if (step->operation == OPERATION_CLAMP &&
        (block->planes[channel] == block->zeros || block->planes[channel] == block->ones))
        treatment.column = UNCHANGED;
    if (step->operation == OPERATION_SELECT) treatment.column = step->subject == OWN_TABLE ? channel : 0;
    if (step->operation == OPERATION_LOOK_UP || step->operation == OPERATION_CONVOLVE)
        treatment.column = kept_order(table_of(block, step)->base)[channel];
    if (step->border_mode == GL_CONSTANT_BORDER) treatment.bias = step->border[channel];
    return treatment;
}

INLINE int32_t nearest_entry(double value, double last) { return within(value, 0, 1) * last + ROUNDING; }

/* Its low 32 bits, rounded down. */
static uint32_t whole(double value) {
    if (!(value > -0x1p62 && value < 0x1p62)) return 0;
    return (int64_t)value - (value < (int64_t)value);
}

INLINE void add_weighted(double *restrict sums, const double *restrict in, size_t count, double weight) {
    for (size_t i = 0; weight && i < count; i++) sums[i] += in[i] * weight;
}

INLINE void slide(double *out, const double *in, size_t width, size_t rows, const uint32_t size[2],
                  const double *weights) {
    for (size_t y = 0; y < rows; y++) {
        double *sums = memset(out + y * width, 0, width * sizeof *out);
        for (size_t row = 0; row < size[1]; row++)
            for (size_t column = 0; column < size[0]; column++)
                add_weighted(sums, in + (y + row) * (width + size[0] - 1) + column, width,
                             weights[4 * (row * size[0] + column)]);
    }
}

/* With the border that the wanted rows reach into. */
static const double *bordered(double *out, const double *in, const struct block *block, const struct step *step,
                              const uint32_t size[2], double color) {
    size_t left = size[0] / 2, width = block->width + size[0] - 1;
    bool constant = step->border_mode == GL_CONSTANT_BORDER;
    for (size_t y = 0; y < block->rows_wanted + size[1] - 1; y++) {
        double wanted = (double)(block->first_wanted + y) - size[1] / 2, *to = out + y * width;
        size_t nearest = within(wanted, 0, block->image_rows - 1);
        const double *from = in + (nearest - block->first_row) * block->width;
        memcpy(to + left, from, block->width * sizeof *to);
        for (size_t x = 0; x < left; x++) to[x] = constant ? color : from[0];
        for (size_t x = left + block->width; x < width; x++) to[x] = constant ? color : from[block->width - 1];
        for (size_t x = 0; constant && nearest != wanted && x < width; x++) to[x] = color;
    }
    return out;
}

INLINE void convolve(double *out, const double *in, struct block *block, const struct step *step,
                     struct treatment treatment, double *spares[2]) {
    uint32_t size[2];
    filter_size(block->context, step, size);
    size_t rows = block->rows_wanted, width = block->width - (step->border_mode == GL_REDUCE ? size[0] - 1 : 0);
    if (step->border_mode != GL_REDUCE) in = bordered(spares[0], in, block, step, size, treatment.bias);
    if (treatment.column >= UNCHANGED) { /* it takes the pixel under the center */
        for (size_t y = 0; y < rows; y++)
            memcpy(out + y * width, in + (y + size[1] / 2) * (width + size[0] - 1) + size[0] / 2, width * sizeof *out);
        return;
    }
    const double *weights = table_values(table_of(block, step)) + treatment.column;
    if (step->subject == GL_SEPARABLE_2D) {
        slide(spares[1], in, width, rows + size[1] - 1, (uint32_t[]){size[0], 1}, weights);
        weights = table_values(context_table(block->context, FILTER_COLUMN)) + treatment.column;
        in = spares[1];
        size[0] = 1;
    }
    slide(out, in, width, rows, size, weights);
}

INLINE void treat(double *restrict out, const double *restrict in, struct block *block, const struct step *step,
                  struct treatment treatment) {
    size_t count = block->width * block->rows;
    if (step->operation == OPERATION_CLAMP) {
        for (size_t i = 0; i < count; i++) out[i] = within(in[i], 0, 1);
    } else if (step->operation == OPERATION_SCALE) {
        for (size_t i = 0; i < count; i++) out[i] = in[i] * treatment.scale + treatment.bias;
    } else if (step->operation == OPERATION_SHIFT) {
        const double *modes = block->context->modes;
        double factor = real_value((uint64_t)(1023 + (int)within(modes[MODE_INDEX_SHIFT], -64, 32)) << 52);
        for (size_t i = 0; i < count; i++) out[i] = whole(in[i] * factor) + whole(modes[MODE_INDEX_OFFSET]);
    } else if (step->operation == OPERATION_MASK) {
        for (size_t i = 0; i < count; i++) out[i] = whole(in[i] + 0.5) & step->subject;
    } else {
        struct table *table = table_of(block, step);
        const double *restrict column = table_values(table) + treatment.column;
        uint32_t last = table->width ? table->width - 1 : 0;
        if (step->operation == OPERATION_SELECT)
            for (size_t i = 0; i < count; i++) out[i] = column[4 * (whole(in[i]) & last)];
        else
            for (size_t i = 0; i < count; i++) out[i] = column[4 * nearest_entry(in[i], last)];
    }
}

INLINE void by_channel(struct block *block, const struct step *step, const double *results[4]) {
    struct treatment treatments[4];
    bool convolves = step->operation == OPERATION_CONVOLVE;
    for (int channel = 0; channel < 4; channel++) {
        const double *in = block->planes[channel];
        struct treatment treatment = treatments[channel] = treatment_of(block, step, channel);
        if (treatment.column >= UNCHANGED && (!convolves || in == block->zeros || in == block->ones))
            results[channel] = in;
        for (int other = 0; other < channel; other++)
            if (block->planes[other] == in && !memcmp(&treatments[other], &treatment, sizeof treatment))
                results[channel] = results[other];
        if (results[channel]) continue;
        double *out = free_plane(block, results, 0);
        if (convolves)
            convolve(out, in, block, step, treatment,
                     (double *[]){free_plane(block, results, 1), free_plane(block, results, 2)});
        else
            treat(out, in, block, step, treatment);
        results[channel] = out;
    }
}

/* A row of the matrix for each result. */
INLINE void mix_channels(const struct block *block, const double *matrix, const double *results[4]) {
    size_t count = block->width * block->rows;
    for (int channel = 0; channel < 4; channel++, matrix += 4) {
        for (int other = 0; other < 4; other++) {
            if (matrix[other] == 1 && !!matrix[0] + !!matrix[1] + !!matrix[2] + !!matrix[3] == 1)
                results[channel] = block->planes[other];
            if (other < channel && !memcmp(matrix, matrix - 4 * (channel - other), 4 * sizeof *matrix))
                results[channel] = results[other];
        }
        if (results[channel]) continue;
        double *sums = memset(free_plane(block, results, 0), 0, count * sizeof *sums);
        for (int other = 0; other < 4; other++) add_weighted(sums, block->planes[other], count, matrix[other]);
        results[channel] = sums;
    }
}

static void tally(const struct block *block, const struct step *step) {
    struct table *table = table_of(block, step);
    double *totals = table_values(table), last = table->width - 1;
    for (int channel = 0; channel < 4; channel++, totals++) {
        const double *in = block->planes[channel];
        const uint32_t *weights = block->weights[channel];
        if (kept_order(table->base)[channel] != channel) continue; /* no query gives it */
        for (size_t i = 0; i < block->width * block->rows; i++) {
            if (step->operation == OPERATION_COUNT) {
                totals[4 * nearest_entry(in[i], last)] += weights ? weights[i] : 1;
            } else if (!weights || weights[i]) {
                if (in[i] < totals[0]) totals[0] = in[i];
                if (in[i] > totals[4]) totals[4] = in[i];
            }
        }
    }
}

INLINE void take_step(struct block *block, const struct step *step) {
    static const double sum_into_red[] = {1, 1, 1, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const double *results[4] = {0};
    switch ((enum operation)step->operation) {
    case OPERATION_COUNT:
    case OPERATION_EXTREMES: tally(block, step); return;
    case OPERATION_MATRIX: mix_channels(block, block->context->values + MATRIX_AT, results); break;
    case OPERATION_SUM: mix_channels(block, sum_into_red, results); break;
    case OPERATION_SWIZZLE:
        for (int channel = 0; channel < 4; channel++) {
            int from = step->channels[channel];
            results[channel] = from == ZERO ? block->zeros : from == ONE ? block->ones : block->planes[from];
        }
        break;
    default: by_channel(block, step, results);
    }
    memcpy(block->planes, results, sizeof results);
    if (step->operation != OPERATION_CONVOLVE) return;
    block->rows = block->rows_wanted;
    if (step->border_mode == GL_REDUCE) block->width -= table_of(block, step)->width - 1;
}

VECTORIZED(run_step, take_step, (struct block * block, const struct step *step), (block, step))
