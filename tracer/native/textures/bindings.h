#pragma once
#include "context/contexts.h"

/* A target is a place in `texture_targets`. */
int target_of(uint32_t name); /* also of a cube map's face; or NOWHERE */

uint32_t active_unit(struct context *context); /* at most MOST_UNITS */
void follow_active_texture(struct call *call);

/* Reads it from the driver if it is not known. Only the active unit's may be asked for in a display list. */
struct binding *binding_at(struct context *context, uint32_t unit, int target);
struct texture *bound_texture(struct context *context, uint32_t unit, int target);

/* The target that fixed-function texturing takes from that unit, or NOWHERE. Asks the driver. */
int sampled_target(struct context *context, uint32_t unit);

/* Calls of ours on another unit stand between these. */
void enter_unit(struct context *context, uint32_t unit);
void leave_unit(struct context *context, uint32_t unit);

/* On the unit that was entered. A serial number of 0 binds the program's own texture again. */
void substitute(struct context *context, struct binding *binding, int target, uint64_t serial, uint32_t name);
void restore_bindings(struct context *context);

/* A texture that is deleted lives on, as an orphan, wherever another context has it bound. */
void adopt_orphan(struct context *context, uint32_t unit, int target, struct texture *texture);
void release_orphan(struct context *context, uint32_t unit, int target); /* if there is one */
