/* The imaging subset's scales, biases and matrices, laid out as wire/plans.py says. Programs change them in every
 * frame, so approvals depend only on which of them are neutral. */
#include "values.h"

enum { MATRIX_BIT = 1 << COUNT(scalings) };

static const double no_scaling[SCALING_VALUES] = {1, 1, 1, 1};
static const double identity[MATRIX_VALUES] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};

void start_values(struct context *context) {
    for (size_t i = 0; i < COUNT(scalings); i++)
        memcpy(context->values + i * SCALING_VALUES, no_scaling, sizeof no_scaling);
    memcpy(context->values + MATRIX_AT, identity, sizeof identity);
    context->altered = 0;
}

const double *scaling_values(const struct context *context, uint32_t name) {
    if (name == GL_RED_SCALE) return context->modes + MODE_RED_SCALE;
    return context->values + PLACE_IN(scalings, name) * SCALING_VALUES;
}

static bool differ(const double *values, const double *others, size_t count) {
    while (count && values[count - 1] == others[count - 1]) count--;
    return count;
}

/* The color matrix, and the scale and bias after it, have no enable. */
static void follow_stages(struct context *context) {
    bool on = context->altered & (MATRIX_BIT | 1 << PLACE_IN(scalings, GL_POST_COLOR_MATRIX_RED_SCALE));
    set_watch(context, WATCH_PIPELINE | WATCH_MATRIX, context->stages | (on ? WATCH_PIPELINE : 0));
}

void values_changed(struct context *context) {
    context->altered = differ(context->values + MATRIX_AT, identity, MATRIX_VALUES) ? MATRIX_BIT : 0;
    for (size_t i = 0; i < COUNT(scalings); i++)
        context->altered |= differ(context->values + i * SCALING_VALUES, no_scaling, SCALING_VALUES) << i;
    context->values_hash = hash_bytes(context->values, sizeof context->values);
    context->changes++;
    context->values_are_news = true;
    follow_stages(context);
}

void set_state(struct context *context, uint32_t state, uint32_t stages, bool shared_palette, uint32_t table_units) {
    context->state = state;
    context->stages = stages;
    context->shared_palette = shared_palette;
    context->table_units = table_units;
    follow_stages(context);
}
