#pragma once
#include "contexts.h"

void start_values(struct context *context);
const double *scaling_values(const struct context *context, uint32_t name); /* also of GL_RED_SCALE */
void values_changed(struct context *context);
/* Takes the host's number for the imaging state, and what comes with it. */
void set_state(struct context *context, uint32_t state, uint32_t stages, bool shared_palette, uint32_t table_units);

#define SET_STATE(context, message) \
    set_state(context, (message)->state, (message)->stages, (message)->shared_palette, (message)->table_units)
