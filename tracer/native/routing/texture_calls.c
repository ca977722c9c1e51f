/* Calls that bind, define, query and delete textures. */
#include "texture_calls.h"

#include "asking.h"
#include "host/channel.h"
#include "textures/bindings.h"
#include "textures/copies.h"
#include "textures/expansions.h"
#include "textures/originals.h"
#include "textures/parameters.h"

static void claim_names(const struct call *call, struct names *names) {
    find_names(call, names);
    for (uint32_t i = 0; i < names->count; i++) claim_name(call->context, names->array[i]);
}

static void bind_texture(struct call *call) {
    struct context *context = call->context;
    int target = PLACE_IN(texture_targets, call->args[0]);
    uint32_t name = call->args[1];
    claim_name(context, name);
    if (watching(context, WATCH_COMPILING)) return;
    call->stales = 0;
    if (target == NOWHERE) return;
    uint32_t unit = active_unit(context);
    struct binding *binding = &context->units[unit].bindings[target];
    release_orphan(context, unit, target);
    const struct texture *texture = find_texture(context, target, name);
    bool will_succeed = !name || (texture && texture->target == target);
    if (!will_succeed) substitute(context, binding, target, 0, 0);
    if (binding->substitute) context->substitutes--;
    *binding = (struct binding){will_succeed, .name = name};
}

/* Binding the same texture again, as many programs do before each draw, need not cost it its substitute. */
static bool is_bound_by_substitute(const struct call *call) {
    int target = PLACE_IN(texture_targets, call->args[0]);
    if (!call->context->substitutes || target == NOWHERE) return false;
    const struct binding *binding = &call->context->units[active_unit(call->context)].bindings[target];
    return binding->substitute && binding->name == call->args[1];
}

enum outcome route_setting(struct call *call) {
    if (!call->function->binds_texture) {
        if (call->function->selects_texture) follow_active_texture(call);
        return TO_DRIVER;
    }
    if (is_bound_by_substitute(call)) {
        call->stales = 0;
        return DONE;
    }
    bind_texture(call);
    return TO_DRIVER;
}

/* The driver may know an orphan only by the name of its last substitute. */
enum outcome route_binding_query(struct call *call) {
    struct context *context = call->context;
    restore_bindings(context);
    if (!context->orphans || call->id != FN_glGetIntegerv || !pointer_of(call)) return TO_DRIVER;
    const struct binding *binding =
        binding_at(context, active_unit(context), PLACE_IN(texture_bindings, call->args[0]));
    if (!binding->orphan) return TO_DRIVER;
    memcpy(pointer_of(call), &binding->orphan->name, sizeof binding->orphan->name);
    return DONE;
}

enum outcome route_deletion(struct call *call) {
    struct context *context = call->context;
    struct names names;
    enum outcome outcome = watching(context, WATCH_FAST) ? TO_DRIVER : TO_HOST;
    restore_bindings(context);
    claim_names(call, &names);
    for (uint32_t i = 0; i < names.count; i++) {
        keep_where_bound(context, names.array[i]);
        struct texture *texture = map_get(&context->group->textures, names.array[i]);
        if (texture && texture->known) outcome = TO_HOST;
    }
    if (outcome == TO_HOST && watching(context, WATCH_FAST)) outcome = under_approval(call);
    if (outcome == TO_HOST) outcome = ask(call, 0);
    for (uint32_t i = 0; i < names.count; i++) remove_texture(context, names.array[i]);
    return outcome;
}

/* Before the program reads or changes the images of an ordinary one. Without a `box`, any of them may change. */
static void touch(const struct call *call, struct texture *texture, const struct box *box) {
    restore_original(call->context, texture);
    if (call->function->changes_texels) note_update(texture, call->args[0], box ? call->args[1] : 0, box);
}

/* That matters only to a copy. The driver may generate all other levels anew. */
static bool changes_only_its_box(const struct call *call) {
    struct context *context = call->context;
    return call->function->updates && call->texture->copy &&
           !parameter(bound_parameters(context, active_unit(context), call->texture->target), GL_GENERATE_MIPMAP);
}

/* Whether a call on a texture image has nothing to do with tables. */
static bool is_ordinary(struct call *call) {
    struct context *context = call->context;
    bool uses_pipeline = call->function->role == ROLE_IMAGE && watching(context, WATCH_PIPELINE);
    if (!call->by_value && !uses_pipeline && !watching(context, WATCH_TEXTURES)) return true;
    find_subject(call);
    struct texture *texture = call->texture;
    if (!texture) return !call->by_value && !uses_pipeline && PLACE_IN(proxy_targets, call->args[0]) == NOWHERE;
    struct box box = box_of(call);
    touch(call, texture, changes_only_its_box(call) ? &box : NULL);
    /* An edit of our own indices is the one call that needs nothing of the texture on the driver. */
    if (!call->level || call->function->method != METHOD_TEX_SUB_IMAGE)
        substitute(context, binding_at(context, active_unit(context), texture->target), texture->target, 0, 0);
    if (texture->parameters && !call->level && call->function->changes_texels && !call->function->updates)
        texture->parameters->hash = 0;
    return !call->by_value && !uses_pipeline && !texture->level_count && !is_watched(texture);
}

/* Whether the same levels are generated ones after this call as before it. */
static bool keeps_generated_levels(struct call *call) {
    struct context *context = call->context;
    const struct texture *texture = call->texture;
    if (!texture || !context->terms.emulates) return true;
    if (call->function->role != ROLE_IMAGE) return !is_generated(texture, call->args[1]);
    if (!texture->level_count && !call->by_value) return true;
    const struct parameters *own = bound_parameters(context, active_unit(context), texture->target);
    uint32_t from = parameter(own, GL_TEXTURE_BASE_LEVEL), to = parameter(own, GL_TEXTURE_MAX_LEVEL);
    if (!parameter(own, GL_GENERATE_MIPMAP) || call->args[1] != from) return !texture->generated_to;
    return (call->level || call->by_value) && texture->generated_from == from && texture->generated_to == to;
}

enum outcome route_image(struct call *call) {
    if (call->function->deletes_textures) return route_deletion(call);
    if (!call->function->has_level) return host_wants(call) ? under_approval(call) : TO_DRIVER;
    if (is_ordinary(call)) return TO_DRIVER;
    if (call->function->role == ROLE_OPAQUE_IMAGE || !keeps_generated_levels(call)) return TO_HOST;
    return under_approval(call);
}

static bool concerns_host(const struct texture *texture) {
    return texture && (texture->level_count || is_watched(texture));
}

enum outcome route_mipmap(struct call *call) {
    struct context *context = call->context;
    int target = PLACE_IN(texture_targets, call->args[0]);
    struct texture *texture = target == NOWHERE ? NULL : bound_texture(context, active_unit(context), target);
    restore_bindings(context);
    touch(call, texture, NULL);
    return concerns_host(texture) ? TO_HOST : TO_DRIVER;
}

static void note_attachment(struct context *context, uint32_t name) {
    struct texture *texture = name ? texture_named(context, NOWHERE, name) : NULL;
    if (!texture || texture->attached) return;
    context->group->has_exposed = texture->attached = true;
    channel_send((struct from_program){MESSAGE_ATTACHED, .attached = {context->id, name}}, NULL);
}

/* A call that names no texture works on the one that is bound. The window systems' calls name no target either. */
enum outcome route_texture_use(struct call *call) {
    struct context *context = call->context;
    const struct function *function = call->function;
    struct names names;
    enum outcome outcome = TO_DRIVER;
    restore_bindings(context);
    claim_names(call, &names);
    if (!function->names && function->names_at == NOWHERE) {
        int target = target_of(function->has_target ? call->args[0] : GL_TEXTURE_2D);
        struct texture *bound = target == NOWHERE ? NULL : bound_texture(context, active_unit(context), target);
        touch(call, bound, NULL);
        if (concerns_host(bound)) outcome = TO_HOST;
        if (bound) names.arguments[names.count++] = bound->name;
    }
    for (uint32_t i = 0; i < names.count; i++) {
        struct texture *texture = map_get(&context->group->textures, names.array[i]);
        touch(call, texture, NULL);
        if (concerns_host(texture)) outcome = TO_HOST;
        if (function->attaches) note_attachment(context, names.array[i]);
    }
    return outcome;
}

enum outcome route_other_texture_call(struct call *call) {
    struct context *context = call->context;
    enum role role = call->function->role;
    struct names names;
    claim_names(call, &names);
    if (call->function->method == METHOD_IS_TEXTURE) return TO_DRIVER;
    if (call->function->method == METHOD_GEN_TEXTURES) {
        if (!context->group->cache || (int32_t)call->args[0] <= 0) return TO_DRIVER;
        generate_names(call);
        return DONE;
    }
    if (call->function->binds_texture) context->units_used = context->terms.units;
    restore_bindings(context);
    if (role == ROLE_VARIANT && call->function->watch & WATCH_TEXTURES) {
        struct texture *named = names.count ? map_get(&context->group->textures, names.array[0]) : NULL;
        if (named) {
            touch(call, named, NULL);
        } else {
            restore_originals(context);
            context->group->texel_epoch += call->function->changes_texels;
        }
    }
    int target = role == ROLE_TEXTURE_PARAMETER ? target_of(call->args[0]) : NOWHERE;
    if (target != NOWHERE) {
        struct texture *texture = bound_texture(context, active_unit(context), target);
        if (texture->parameters) texture->parameters->hash = 0;
    } else if (role != ROLE_TEXTURE_QUERY) {
        context->group->parameter_epoch++;
    }
    return host_wants(call) ? TO_HOST : TO_DRIVER;
}
