/* The textures that the program has bound, and those of ours that the driver has bound in their place.
 *
 * A substitute stays after its draw, since each change of binding makes the driver flush its vertices. Any call
 * that could tell the difference restores the program's bindings first, and so does any that leaves them stale. */
#include "bindings.h"

#include "host/channel.h"
#include "textures.h"

int target_of(uint32_t name) {
    bool is_face = name >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && name <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
    return PLACE_IN(texture_targets, is_face ? GL_TEXTURE_CUBE_MAP : name);
}

static void forget_unit(struct unit *unit) {
    for (int target = 0; target < TARGETS; target++) unit->bindings[target].known = false;
}

static void count_unit(struct context *context, uint32_t unit) {
    if (unit < context->terms.units && unit >= context->units_used) context->units_used = unit + 1;
}

uint32_t active_unit(struct context *context) {
    if (context->stale & STALE_BINDINGS) {
        int32_t active = GL_TEXTURE0;
        if (context->terms.units > 1) DRIVER(context, glGetIntegerv, GL_ACTIVE_TEXTURE, &active);
        context->active_unit = active - GL_TEXTURE0;
        count_unit(context, context->active_unit);
        for (uint32_t unit = 0; unit < context->units_used; unit++) forget_unit(&context->units[unit]);
        context->stale &= ~STALE_BINDINGS;
    }
    if (context->active_unit < context->terms.units) return context->active_unit;
    forget_unit(&context->units[MOST_UNITS]);
    return MOST_UNITS;
}

void follow_active_texture(struct call *call) {
    struct context *context = call->context;
    uint32_t unit = call->args[0] - GL_TEXTURE0;
    count_unit(context, unit);
    if (unit < context->terms.units && !context->open_list) {
        context->active_unit = unit;
        call->stales &= ~STALE_BINDINGS;
    } else {
        restore_bindings(context);
    }
}

void enter_unit(struct context *context, uint32_t unit) {
    if (unit != active_unit(context)) DRIVER(context, glActiveTexture, GL_TEXTURE0 + unit);
}

void leave_unit(struct context *context, uint32_t unit) {
    if (unit != active_unit(context)) DRIVER(context, glActiveTexture, GL_TEXTURE0 + context->active_unit);
}

struct binding *binding_at(struct context *context, uint32_t unit, int target) {
    struct binding *binding = &context->units[unit].bindings[target];
    active_unit(context);
    if (!binding->known) {
        uint32_t before = binding->name;
        binding->name = 0;
        enter_unit(context, unit);
        if (context->terms.targets >> target & 1)
            DRIVER(context, glGetIntegerv, texture_bindings[target], &binding->name);
        leave_unit(context, unit);
        binding->known = true;
        if (binding->name != before) release_orphan(context, unit, target);
    }
    return binding;
}

struct texture *bound_texture(struct context *context, uint32_t unit, int target) {
    const struct binding *binding = binding_at(context, unit, target);
    return binding->orphan ? binding->orphan : texture_named(context, target, binding->name);
}

/* Following enables instead would cost each glEnable and each display list. */
int sampled_target(struct context *context, uint32_t unit) {
    glIsEnabled_function *is_enabled = context_entry(context, FN_glIsEnabled);
    int sampled = NOWHERE;
    if (!is_enabled || unit >= context->terms.fixed_units) return sampled;
    enter_unit(context, unit);
    for (int priority = 0; sampled == NOWHERE && priority < TARGETS; priority++) {
        int target = target_of(textures_by_priority[priority]);
        if (context->terms.targets >> target & 1 && is_enabled(texture_targets[target])) sampled = target;
    }
    leave_unit(context, unit);
    return sampled;
}

void substitute(struct context *context, struct binding *binding, int target, uint64_t serial, uint32_t name) {
    if (binding->substitute == serial) return;
    DRIVER(context, glBindTexture, texture_targets[target], serial ? name : binding->name);
    context->substitutes += (serial != 0) - (binding->substitute != 0);
    binding->substitute = serial;
    binding->substitute_name = name;
}

void restore_bindings(struct context *context) {
    for (uint32_t unit = 0; context->substitutes && !context->primitive && unit < context->units_used; unit++) {
        for (int target = 0; target < TARGETS; target++) {
            struct binding *binding = &context->units[unit].bindings[target];
            if (!binding->substitute) continue;
            enter_unit(context, unit);
            substitute(context, binding, target, 0, 0);
            leave_unit(context, unit);
        }
    }
}

static void tell_orphan(const struct context *context, uint32_t unit, int target, uint32_t name) {
    struct orphaned_message orphaned = {context->id, unit, texture_targets[target], name,
                                        context->units[unit].bindings[target].name};
    if (context->introduced && channel_open())
        channel_send((struct from_program){MESSAGE_ORPHANED, .orphaned = orphaned}, NULL);
}

void adopt_orphan(struct context *context, uint32_t unit, int target, struct texture *texture) {
    struct binding *binding = &context->units[unit].bindings[target];
    if (binding->substitute) { /* which is all that will be left of it on the driver */
        *binding = (struct binding){.name = binding->substitute_name};
        context->substitutes--;
        forget_original(texture);
    }
    binding->orphan = texture;
    texture->target = target;
    texture->orphaned++;
    context->orphans++;
    tell_orphan(context, unit, target, texture->name);
}

void release_orphan(struct context *context, uint32_t unit, int target) {
    struct binding *binding = &context->units[unit].bindings[target];
    if (!binding->orphan) return;
    if (!--binding->orphan->orphaned) free_texture(binding->orphan);
    binding->orphan = NULL;
    context->orphans--;
    tell_orphan(context, unit, target, 0);
}
