#pragma once
#include "textures.h"

/* These work on the texture that the driver has bound on the unit that was entered, and whose parameters are known. */
void update_copy(struct context *context, struct texture *texture);
void give_back(struct context *context, struct texture *texture); /* its own images, if they have been replaced */

bool has_current_copy(const struct context *context, const struct texture *texture);
void note_update(struct texture *texture, uint32_t face, uint32_t number,
                 const struct box *box); /* null for any part */
