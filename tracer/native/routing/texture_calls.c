/* Calls that bind, define, query and delete textures. */
#include "texture_calls.h"

#include "asking.h"
#include "draw_calls.h"
#include "textures/bindings.h"
#include "textures/expansions.h"

static void bind_texture(struct call *call) {
    struct context *context = call->context;
    int target = PLACE_IN(texture_targets, call->args[0]);
    uint32_t name = call->args[1];
    claim_name(context, name);
    if (context->open_list) return;
    call->stales = STALE_HOST;
    if (target == NOWHERE) return;
    uint32_t unit = active_unit(context);
    struct binding *binding = &context->units[unit].bindings[target];
    const struct texture *texture = find_texture(context, target, name);
    bool will_succeed = !name || (texture && texture->target == target);
    if (!will_succeed) substitute(context, binding, target, 0, 0);
    if (binding->substitute) context->substitutes--;
    *binding = (struct binding){will_succeed, name, 0};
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

enum outcome route_deletion(struct call *call) {
    struct context *context = call->context;
    const uint32_t *names = pointer_of(call);
    int32_t count = names ? call->args[0] : 0;
    enum outcome outcome = TO_DRIVER;
    restore_bindings(context);
    for (int32_t i = 0; i < count; i++) {
        claim_name(context, names[i]);
        struct texture *texture = map_get(&context->group->textures, names[i]);
        if (texture && texture->known) outcome = TO_HOST;
        if (outcome == TO_HOST && count == 1 && !texture->watched && !context->open_list) call->texture = texture;
    }
    if (call->texture) outcome = under_approval(call, 0);
    if (outcome == TO_HOST) outcome = ask(call);
    for (int32_t i = 0; i < count; i++) remove_texture(context, names[i]);
    return outcome;
}

bool is_ordinary(struct call *call) {
    struct context *context = call->context;
    bool uses_pipeline = call->function->role == ROLE_IMAGE && watching(context, WATCH_PIPELINE);
    if (!call->by_value && !uses_pipeline && !watching(context, WATCH_TEXTURES)) return true;
    find_subject(call);
    struct texture *texture = call->texture;
    if (!texture) return !call->by_value && PLACE_IN(proxy_targets, call->args[0]) == NOWHERE;
    /* An edit of our own indices is the one call that needs nothing of the texture on the driver. */
    if (texture->level_count && !(call->level && call->function->method == METHOD_TEX_SUB_IMAGE))
        restore_bindings(context);
    if (texture->parameters && !call->level) texture->parameters->hash = 0;
    return !call->by_value && !uses_pipeline && !call->level && !texture->watched;
}

enum outcome route_image(struct call *call) {
    if (call->function->deletes_textures) return route_deletion(call);
    if (!call->function->has_level) return call->function->writes ? under_approval(call, 0) : route_draw(call);
    if (is_ordinary(call)) return TO_DRIVER;
    return call->function->role == ROLE_OPAQUE_IMAGE ? TO_HOST : under_approval(call, 0);
}

enum outcome route_mipmap(struct call *call) {
    struct context *context = call->context;
    int target = PLACE_IN(texture_targets, call->args[0]);
    if (target == NOWHERE) return TO_DRIVER;
    const struct texture *texture = bound_texture(context, active_unit(context), target);
    if (!texture->level_count && !texture->watched) return TO_DRIVER;
    bool as_before = texture->has_generated_mipmaps && !context->open_list;
    return as_before && fill_named(context, target, texture->name, false) ? TO_DRIVER : TO_HOST;
}

enum outcome route_other_texture_call(struct call *call) {
    struct context *context = call->context;
    switch (call->function->method) {
    case METHOD_GEN_TEXTURES:
        if (!context->group->cache || (int32_t)call->args[0] <= 0) return TO_DRIVER;
        generate_names(call);
        return DONE;
    case METHOD_IS_TEXTURE: claim_name(context, call->args[0]); return TO_DRIVER;
    default: break;
    }
    if (call->function->binds_texture) context->units_used = context->terms.units;
    restore_bindings(context);
    int target = call->function->role == ROLE_TEXTURE_PARAMETER ? target_of(call->args[0]) : NOWHERE;
    if (target != NOWHERE && context->group->indexed_targets >> target & 1) {
        struct texture *texture = bound_texture(context, active_unit(context), target);
        if (texture->parameters) texture->parameters->hash = 0;
    }
    if (target == NOWHERE && call->function->role != ROLE_TEXTURE_QUERY) context->group->parameter_epoch++;
    return host_wants(call) ? TO_HOST : TO_DRIVER;
}
