#pragma once
#include "uploads.h"

/* Whether our pixels pass the driver unchanged. Only the host can switch off a driver's own imaging stages. */
static inline bool may_upload(const struct context *context) {
    return !context->terms.driver_has_imaging || !watching(context, WATCH_PIPELINE) || context->host_made_neutral;
}

/* These give the program's own textures what a draw must find in them, or give false if that needs the host. */
bool fill_original(struct context *context, struct texture *texture, struct table *unit_table); /* which may be null */
bool fill_bound(struct context *context);
bool fill_named(struct context *context, int target, uint32_t name); /* that a list binds */
bool fill_all(struct context *context);

void restore_original(struct context *context,
                      struct texture *texture); /* before the program touches an ordinary one */
void restore_originals(struct context *context);
void restore_border_colors(struct context *context); /* after the draw */
void hide_attached(struct context *context);

/* Notes a fault if the draw blends texels of this texture, which has that table. */
void check_filtering(struct context *context, const struct texture *texture, struct table *unit_table, int unit);
bool compares_depths(const struct texture *texture);
