#pragma once
#include "textures.h"

/* These make the driver's textures right for a draw, or give false if an upload needs the host: it alone can
 * switch off a driver's own imaging stages, and `by_host` says that it has. */
bool prepare_draw(struct context *context);

/* Into the program's own textures, for calls that may bind them or that change them by themselves. */
bool fill_bound(struct context *context, bool by_host);
bool fill_named(struct context *context, int target, uint32_t name, bool by_host);
bool fill_all(struct context *context, bool by_host);
void fill_plainly(struct context *context, int target, uint32_t name); /* without a texture color table */

void claim_name(struct context *context, uint32_t name); /* for the program, which need not have generated it */
void keep_where_bound(struct context *context, uint32_t name); /* before that texture is deleted */
void generate_names(struct call *call);
void free_cache(struct group *group);
