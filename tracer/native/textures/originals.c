/* Changes the program's own textures, for draws in which no substitute can stand for them: those of a display list
 * that binds textures itself, and those with an orphan. */
#include "originals.h"

#include "bindings.h"
#include "context/tables.h"
#include "copies.h"
#include "parameters.h"

/* A texture that has our border color during a draw. */
struct changed_border {
    int target;
    uint32_t name;
    float own[4], ours[4];
};

struct visit {
    uint32_t unit, target, before;
    bool binds;
};

/* One that has this texture bound if that is an orphan, and otherwise one that has no orphan to lose. */
static uint32_t unit_to_work_on(struct context *context, const struct texture *texture) {
    const struct texture *wanted = texture->orphaned ? texture : NULL;
    for (uint32_t unit = 0; context->orphans && unit < context->terms.units; unit++)
        if (context->units[unit].bindings[texture->target].orphan == wanted) return unit;
    return active_unit(context);
}

/* Until `leave`, the driver has it bound on the active unit, and its parameters are known. */
static struct visit enter(struct context *context, struct texture *texture) {
    uint32_t unit = unit_to_work_on(context, texture);
    if (unit >= context->units_used && unit < context->terms.units) context->units_used = unit + 1;
    const struct binding *binding = binding_at(context, unit, texture->target);
    struct visit visit = {unit, texture_targets[texture->target],
                          binding->substitute ? binding->substitute_name : binding->name,
                          binding->substitute || (!texture->orphaned && binding->name != texture->name)};
    enter_unit(context, unit);
    if (visit.binds) DRIVER(context, glBindTexture, visit.target, texture->name);
    original_parameters(context, texture);
    return visit;
}

static void leave(struct context *context, struct visit visit) {
    if (visit.binds) DRIVER(context, glBindTexture, visit.target, visit.before);
    leave_unit(context, visit.unit);
}

bool compares_depths(const struct texture *texture) {
    const struct texture *copy = texture->copy;
    return copy && copy->level_count && copy->levels->format == GL_DEPTH_COMPONENT &&
           parameter(texture->parameters, GL_TEXTURE_COMPARE_MODE);
}

void check_filtering(struct context *context, const struct texture *texture, struct table *unit_table, int unit) {
    if (context->faults >> FAULT_FILTERED & 1 || !blends_texels(texture->parameters) ||
        is_straight(context, unit_table))
        return;
    if (unit == NOWHERE || sampled_target(context, unit) == texture->target) context->faults |= 1 << FAULT_FILTERED;
}

static void change_border_color(struct context *context, const struct texture *texture, const struct texture *source,
                                const struct colors *colors) {
    struct changed_border change = {
        texture->target, texture->orphaned ? texture->name | ORPHAN : texture->name, {0}, {0}};
    if (context->open_list || (!texture->attached && !samples_border(texture))) return;
    memcpy(change.own, texture->parameters->values[PLACE_IN(parameter_names, GL_TEXTURE_BORDER_COLOR)],
           sizeof change.own);
    look_border_up(memcpy(change.ours, change.own, sizeof change.own), context, source, colors);
    DRIVER(context, glTexParameterfv, texture_targets[texture->target], GL_TEXTURE_BORDER_COLOR, change.ours);
    *(struct changed_border *)extend(&context->changed_borders, sizeof change, 0) = change;
    context->draw_is_open = true;
}

void restore_border_colors(struct context *context) {
    for (; context->changed_borders.size; context->changed_borders.size -= sizeof(struct changed_border)) {
        struct changed_border *change =
            (struct changed_border *)(context->changed_borders.data + context->changed_borders.size) - 1;
        struct texture *texture = find_texture(context, change->target, change->name);
        if (!texture) continue;
        struct visit visit = enter(context, texture);
        float now[4];
        DRIVER(context, glGetTexParameterfv, visit.target, GL_TEXTURE_BORDER_COLOR, now);
        if (!memcmp(now, change->ours, sizeof now)) /* unless a list has set it anew */
            DRIVER(context, glTexParameterfv, visit.target, GL_TEXTURE_BORDER_COLOR, change->own);
        if (texture->attached) give_back(context, texture);
        texture->parameters->hash = 0;
        leave(context, visit);
    }
}

/* What its images can be made from, if they can be given back. */
static const struct texture *source_in_place(struct context *context, struct texture *texture) {
    const struct parameters *own = texture->parameters;
    if (!is_expanded_by_us(texture)) update_copy(context, texture);
    const struct texture *source = is_expanded_by_us(texture) ? texture : texture->copy;
    if (!source->level_count) return NULL;
    if ((source == texture || source->restorable) && !parameter(own, GL_TEXTURE_IMMUTABLE_FORMAT) && !is_swizzled(own))
        return source;
    context->faults |= 1 << FAULT_UNREACHED;
    return NULL;
}

bool fill_original(struct context *context, struct texture *texture, struct table *unit_table) {
    if (!texture || (!is_expanded_by_us(texture) && !unit_table && !texture->replaced)) return true;
    struct colors colors = colors_for(context, texture, NULL, NULL);
    texture->drawer = context->id;
    if (!unit_table && !texture->replaced && is_current(&texture->original, texture, &colors)) return true;
    if (!may_upload(context)) return false;
    struct visit visit = enter(context, texture);
    const struct texture *source = unit_table ? source_in_place(context, texture) : NULL;
    if (source) {
        colors = colors_for(context, texture, unit_table, texture->parameters);
        change_border_color(context, texture, source, &colors);
        texture->replaced = source != texture;
        context->group->has_replaced |= texture->replaced;
    } else if (is_expanded_by_us(texture)) {
        source = texture;
    }
    if (!source)
        give_back(context, texture);
    else if (!is_current(&texture->original, source, &colors))
        upload(context, source, texture->parameters, &colors, &texture->original);
    context->group->has_exposed |= texture->attached && source == texture;
    context->draw_is_open |= context->group->has_exposed;
    leave(context, visit);
    return true;
}

void restore_original(struct context *context, struct texture *texture) {
    if (texture && texture->replaced && !watching(context, WATCH_COMPILING)) fill_original(context, texture, NULL);
}

#define EACH_TEXTURE(texture, context)                                 \
    for (size_t place_ = 0, unnamed_ = 0;                              \
         (texture = map_next(&(context)->group->textures, &place_)) || \
         (unnamed_ < TARGETS && (texture = (context)->default_textures[unnamed_++], true));)

void restore_originals(struct context *context) {
    struct texture *texture;
    if (context->group->has_replaced)
        EACH_TEXTURE(texture, context) restore_original(context, texture);
}

/* A texture is often bound to idle units as well. It gets the table of the unit that samples it, or else any unit's. */
static struct table *table_for(struct context *context, const struct texture *texture, struct table *otherwise) {
    for (uint32_t unit = context->units_used; context->table_units && unit--;) {
        if (bound_texture(context, unit, texture->target) != texture) continue;
        if (sampled_target(context, unit) == texture->target) return table_on(context, unit);
        if (table_on(context, unit)) otherwise = table_on(context, unit);
    }
    return otherwise;
}

static bool fill_checked(struct context *context, struct texture *texture, struct table *table, int unit) {
    if (!fill_original(context, texture, table)) return false;
    if (table && (texture->replaced || is_expanded_by_us(texture))) check_filtering(context, texture, table, unit);
    return true;
}

/* The driver alone knows the target of one that we have not met. */
static struct texture *met(struct context *context, int target, uint32_t name) {
    struct texture *texture = find_texture(context, target, name);
    if (texture && texture->target != NOWHERE) return texture;
    uint32_t unit = active_unit(context), before = binding_at(context, unit, target)->name;
    if (context->units[unit].bindings[target].orphan) return NULL;
    set_errors_aside(context);
    DRIVER(context, glBindTexture, texture_targets[target], name);
    DRIVER(context, glBindTexture, texture_targets[target], before);
    return poll_errors(context) ? NULL : texture_named(context, target, name);
}

/* A list is taken to bind it on the active unit. */
bool fill_named(struct context *context, int target, uint32_t name) {
    restore_bindings(context);
    struct table *own = table_on(context, active_unit(context));
    struct texture *texture = own ? met(context, target, name) : find_texture(context, target, name);
    if (!texture || texture->target == NOWHERE) return true;
    return fill_checked(context, texture, own ? own : table_for(context, texture, NULL), NOWHERE);
}

bool fill_bound(struct context *context) {
    restore_bindings(context);
    active_unit(context);
    EACH_BINDING(unit, target, context) {
        if (!(targets_to_prepare(context, unit) >> target & 1)) continue;
        struct texture *texture = bound_texture(context, unit, target);
        if (!fill_checked(context, texture, table_for(context, texture, NULL), unit)) return false;
    }
    return true;
}

bool fill_all(struct context *context) {
    struct texture *texture;
    if (!textures_matter(context)) return true;
    if (!fill_bound(context)) return false; /* which also meets the bound ones, so that no others are added below */
    struct table *own = table_on(context, active_unit(context));
    EACH_TEXTURE(texture, context)
        if (texture && (is_expanded_by_us(texture) || texture->replaced) &&
            !fill_original(context, texture, table_for(context, texture, own)))
            return false;
    return true;
}

/* No frame buffer is complete with an image of indices in it, nor with an empty one. */
void hide_attached(struct context *context) {
    struct texture *texture;
    context->group->has_exposed = false;
    EACH_TEXTURE(texture, context) {
        if (!texture || !texture->attached || !is_expanded_by_us(texture) || texture->original.storage == EMPTIED)
            continue;
        struct visit visit = enter(context, texture);
        set_errors_aside(context);
        make_modes_neutral(context, MODES_UNPACK);
        EACH_LEVEL(level, texture)
            define_empty(context, &(struct level){level->face, level->number, .indices = NULL}, GL_RGBA);
        restore_modes(context, MODES_UNPACK);
        poll_errors(context);
        texture->original = (struct version){.storage = EMPTIED};
        leave(context, visit);
    }
}
