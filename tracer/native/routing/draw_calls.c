/* Calls that may sample textures, which must be expanded first. */
#include "draw_calls.h"

#include "lists/reach.h"
#include "textures/bindings.h"
#include "textures/expansions.h"
#include "textures/parameters.h"
#include "textures/uploads.h"

/* The host watches draws while it looks ordinary textures up in a texture color table. */
static uint64_t bindings_hash(struct context *context) {
    uint64_t hash = 0;
    if (!watching(context, WATCH_DRAWS)) return hash;
    hash = mix(1, active_unit(context));
    for (uint32_t unit = 0; unit < context->units_used; unit++) {
        int sampled = sampled_target(context, unit);
        for (int target = 0; target < TARGETS; target++) {
            struct texture *texture = bound_texture(context, unit, target);
            hash = mix(mix(hash, texture->name | (uint64_t)texture->level_count << 32), texture->orphaned);
            if (target != sampled) continue;
            hash = mix(hash, bound_parameters(context, unit, target)->hash);
            if (texture->level_count) hash = mix(hash, palette_for(context, texture)->base);
        }
    }
    return hash;
}

/* An upload needs the host this time, which says nothing about the next. */
static enum outcome to_host_once(struct call *call) {
    call->approvable = false;
    return TO_HOST;
}

enum outcome route_draw(struct call *call) {
    struct context *context = call->context;
    struct approval *approval = NULL;
    if (host_wants(call) && !(approval = find_approval(call, bindings_hash(context)))) return TO_HOST;
    if (!prepare_draw(context)) return to_host_once(call);
    return approval ? make_approved(call, approval) : TO_DRIVER;
}

enum outcome route_call_of_lists(struct call *call) {
    struct context *context = call->context;
    if (context->terms.emulates && watching(context, WATCH_MATRIX)) return TO_HOST;
    if (!context->group->lists_could_matter && !watching(context, WATCH_OBJECTS | WATCH_DRAWS)) return TO_DRIVER;
    struct reach reach = reach_of(call);
    if (watching(context, reach.watch)) return TO_HOST;
    if (reach.touches_textures) restore_bindings(context);
    if (watching(context, WATCH_DRAWS) && !find_approval(call, mix(reach.hash, bindings_hash(context)))) return TO_HOST;
    if (reach.touches_textures ? !fill_reached(call) : !prepare_draw(context)) return to_host_once(call);
    if (reach.touches_textures)
        context->group->parameter_epoch++;
    else
        call->stales = reach.has_commands ? STALE_TRANSFER | STALE_HOST : 0;
    return TO_DRIVER;
}
