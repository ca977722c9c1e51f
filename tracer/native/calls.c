/* Decides which way a call goes. Most go to the driver, the others go under an approval, and the first of each
 * shape goes to the host. */
#include "calls.h"

#include <errno.h>
#include <stdlib.h>

#include "asking.h"
#include "attributes.h"
#include "bindings.h"
#include "expansions.h"
#include "lists.h"

static bool host_wants(const struct call *call) { return call->by_value || watching(call->context, call->function->watch); }

static enum outcome under_approval(struct call *call, uint64_t extra) {
    struct approval *approval = find_approval(call, extra);
    return approval ? make_approved(call, approval) : TO_HOST;
}

/* The host watches draws while it looks ordinary textures up in a texture color table. */
static uint64_t bindings_hash(struct context *context) {
    uint64_t hash = 0;
    if (!watching(context, WATCH_DRAWS)) return hash;
    hash = mix(1, active_unit(context));
    for (uint32_t unit = 0; unit < context->units_used; unit++) {
        for (int target = 0; target < TARGETS; target++) {
            const struct texture *texture = bound_texture(context, unit, target);
            hash = mix(hash, texture->name | (uint64_t)texture->level_count << 32);
        }
    }
    return hash;
}

static enum outcome draw(struct call *call) {
    struct context *context = call->context;
    struct approval *approval = NULL;
    if (host_wants(call) && !(approval = find_approval(call, bindings_hash(context)))) return TO_HOST;
    bool changes_texture = call->function->method == METHOD_GENERATE_MIPMAP;
    if (changes_texture ? !fill_bound(context, false) : !prepare_draw(context)) return call->key = 0, TO_HOST;
    if (changes_texture) context->group->parameter_epoch++;
    return approval ? make_approved(call, approval) : TO_DRIVER;
}

static enum outcome call_reached(struct call *call, const struct reach *reach) {
    struct context *context = call->context;
    struct approval *approval = NULL;
    if (reach->touches_textures) restore_bindings(context);
    if (reach->uses_tables || watching(context, WATCH_DRAWS))
        if (!(approval = find_approval(call, mix(reach->hash, bindings_hash(context))))) return TO_HOST;
    if (reach->touches_textures ? !fill_reached(call, reach) : !prepare_draw(context)) return call->key = 0, TO_HOST;
    if (reach->touches_textures)
        context->group->parameter_epoch++;
    else
        call->stales = reach->has_commands ? STALE_TRANSFER | STALE_HOST : 0;
    return approval ? make_approved(call, approval) : TO_DRIVER;
}

static enum outcome route(struct call *call);

/* Glyphs that are images each have an approval, whatever the text. */
static enum outcome call_one_by_one(struct call *call) {
    size_t count;
    const uint32_t *called = called_names(call, &count);
    struct buffer names = {0};
    memcpy(refill(&names, count * sizeof *called), called, count * sizeof *called);
    for (size_t i = 0; i < count; i++) {
        uint64_t name = ((uint32_t *)(void *)names.data)[i];
        struct call one = {call->context, FN_glCallList, &functions[FN_glCallList], context_entry(call->context, FN_glCallList),
                           &name, .stales = call->stales};
        if (route(&one) == TO_DRIVER) forward(&one, one.args);
        call->context->stale |= one.stales;
    }
    free(names.data);
    call->stales = 0;
    return DONE;
}

static enum outcome call_lists(struct call *call) {
    struct context *context = call->context;
    if (!context->group->lists_use_tables && !watching(context, WATCH_OBJECTS | WATCH_DRAWS)) return TO_DRIVER;
    struct reach reach = reach_of(call);
    return reach.uses_tables && call->function->role == ROLE_CALL_LISTS ? call_one_by_one(call) : call_reached(call, &reach);
}

static enum outcome new_list(struct call *call) {
    struct context *context = call->context;
    uint32_t name = call->args[0], mode = call->args[1];
    const struct list *earlier = find_list(context, name);
    restore_bindings(context);
    if (!name || (mode != GL_COMPILE && mode != GL_COMPILE_AND_EXECUTE) || (earlier && earlier->uses_tables)) return TO_HOST;
    /* Once the list is open, uploads would be compiled. */
    if (mode == GL_COMPILE_AND_EXECUTE && (watching(context, WATCH_DRAWS) || !fill_all(context, false))) return TO_HOST;
    open_list(context, name, mode);
    return TO_DRIVER;
}

static enum outcome list_command(struct call *call) {
    struct context *context = call->context;
    if (call->function->method == METHOD_DELETE_LISTS) {
        enum outcome outcome = deletes_told_lists(call) ? ask(call) : TO_DRIVER;
        delete_lists(call);
        return outcome;
    }
    if (!context->open_list) return call->function->method == METHOD_NEW_LIST ? new_list(call) : TO_DRIVER;
    if (context->open_list->told) return TO_HOST;
    if (call->function->method == METHOD_END_LIST) close_list(context);
    return TO_DRIVER;
}

static enum outcome attribute_stack(struct call *call) {
    struct context *context = call->context;
    restore_bindings(context);
    if (call->function->method == METHOD_PUSH_ATTRIB) return hold_push(context, call->args[0]) ? TO_DRIVER : TO_HOST;
    context->group->parameter_epoch++;
    if (cancel_push(context)) return TO_DRIVER;
    if (context->depth > TRACKED_DEPTH || !context->pushes[context->depth - 1].state) return TO_HOST;
    const struct push *top = &context->pushes[context->depth - 1];
    enum outcome outcome = under_approval(call, top->mask | (uint64_t)top->state << 32);
    if (outcome == DONE) follow_host_stack(context, context->depth - 1, false);
    return outcome;
}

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

static enum outcome setting(struct call *call) {
    if (call->function->method == METHOD_ACTIVE_TEXTURE) follow_active_texture(call);
    if (call->function->method != METHOD_BIND_TEXTURE) return TO_DRIVER;
    if (is_bound_by_substitute(call)) return call->stales = 0, DONE;
    bind_texture(call);
    return TO_DRIVER;
}

static enum outcome delete_textures(struct call *call) {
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

/* Whether a call on a texture image has nothing to do with tables. */
static bool is_ordinary(struct call *call) {
    struct context *context = call->context;
    bool uses_pipeline = call->function->role == ROLE_IMAGE && watching(context, WATCH_PIPELINE);
    if (!call->by_value && !uses_pipeline && !watching(context, WATCH_TEXTURES)) return true;
    find_subject(call);
    struct texture *texture = call->texture;
    if (!texture) return !call->by_value && PLACE_IN(proxy_targets, call->args[0]) == NOWHERE;
    /* An edit of our own indices is the one call that needs nothing of the texture on the driver. */
    if (texture->level_count && !(call->level && call->function->method == METHOD_TEX_SUB_IMAGE)) restore_bindings(context);
    if (texture->parameters && !call->level) texture->parameters->hash = 0;
    return !call->by_value && !uses_pipeline && !call->level && !texture->watched;
}

static enum outcome image(struct call *call) {
    if (call->function->method == METHOD_DELETE_TEXTURES) return delete_textures(call);
    if (call->function->has_level) return is_ordinary(call) ? TO_DRIVER : under_approval(call, 0);
    return call->function->writes ? under_approval(call, 0) : draw(call);
}

/* Calls that the host never hears of, but that would see or change a substitute. */
static bool is_texture_call(enum role role) {
    return role == ROLE_TEXTURE_PARAMETER || role == ROLE_TEXTURE_CHANGE || role == ROLE_TEXTURE_QUERY;
}

static enum outcome texture_call(struct call *call) {
    struct context *context = call->context;
    switch (call->function->method) {
    case METHOD_GEN_TEXTURES:
        if (!context->group->cache || (int32_t)call->args[0] <= 0) return TO_DRIVER;
        generate_names(call);
        return DONE;
    case METHOD_IS_TEXTURE: claim_name(context, call->args[0]); return TO_DRIVER;
    case METHOD_BIND_TEXTURES:
    case METHOD_BIND_TEXTURE_UNIT:
    case METHOD_BIND_MULTI_TEXTURE: context->units_used = context->terms.units; /* fall through */
    default: restore_bindings(context);
    }
    int target = call->function->role == ROLE_TEXTURE_PARAMETER ? target_of(call->args[0]) : NOWHERE;
    if (target != NOWHERE && context->group->indexed_targets >> target & 1) {
        struct texture *texture = bound_texture(context, active_unit(context), target);
        if (texture->parameters) texture->parameters->hash = 0;
    }
    if (call->function->role == ROLE_TEXTURE_CHANGE) context->group->parameter_epoch++;
    return TO_DRIVER;
}

static enum outcome by_role(struct call *call) {
    switch (call->function->role) {
    case ROLE_BEGIN:
    case ROLE_DRAW: return draw(call);
    case ROLE_CALL_LIST:
    case ROLE_CALL_LISTS: return call_lists(call);
    case ROLE_LIST: return list_command(call);
    case ROLE_ATTRIB: return attribute_stack(call);
    case ROLE_SETTING: return setting(call);
    case ROLE_IMAGE:
    case ROLE_TEXTURE: return image(call);
    case ROLE_TEXTURE_PARAMETER:
    case ROLE_TEXTURE_CHANGE:
    case ROLE_TEXTURE_QUERY: return texture_call(call);
    case ROLE_TABLE: find_subject(call); break;
    case ROLE_SWITCH:
        if (PLACE_IN(texture_bindings, call->args[0]) != NOWHERE) restore_bindings(call->context);
        break;
    default: break;
    }
    return host_wants(call) ? under_approval(call, 0) : TO_DRIVER;
}

/* Whether a command for a list that the host has not heard of leaves it that way. */
static bool stays_ordinary(struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    switch (function->role) {
    case ROLE_SETTING:
    case ROLE_ATTRIB:
    case ROLE_BEGIN:
    case ROLE_DRAW: return true;
    case ROLE_TRANSFER: return !call->by_value;
    case ROLE_CALL_LIST: /* one that is not defined yet may turn out to use tables */
        if (context->terms.emulates && !find_list(context, call->args[0])) return false;
        return !reach_of(call).uses_tables;
    case ROLE_CALL_LISTS: return !reach_of(call).uses_tables;
    case ROLE_IMAGE:
    case ROLE_TEXTURE:
        if (context->primitive) return true;
        if (!function->has_level) return !host_wants(call);
        if (function->has_pixels && call->args[function->arguments - 3] == GL_COLOR_INDEX) return false;
        return is_ordinary(call);
    default: return !host_wants(call);
    }
}

static enum outcome while_compiling(struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    if (function->role == ROLE_LIST) return list_command(call);
    if (!context->primitive) {
        if (function->method == METHOD_DELETE_TEXTURES) return delete_textures(call);
        if (function->role == ROLE_SETTING) setting(call);
        if (is_texture_call(function->role) && texture_call(call) == DONE) return DONE;
    }
    bool to_host = context->open_list->told ? host_wants(call) : !stays_ordinary(call);
    enum outcome outcome = to_host ? ask(call) : TO_DRIVER;
    if (function->compiled && context->open_list) compile(call);
    if (function->compiled) context->group->parameter_epoch++;
    return outcome;
}

/* Nothing can be asked of the driver here, and nothing that we keep can change. */
static enum outcome inside_begin(struct call *call) {
    enum role role = call->function->role;
    call->stales &= ~STALE_BINDINGS;
    if (role == ROLE_CALL_LIST) return reach_of(call).uses_tables ? TO_HOST : TO_DRIVER;
    bool can_only_fail = role == ROLE_ATTRIB || role == ROLE_LIST || role == ROLE_CALL_LISTS || role == ROLE_DRAW;
    return !can_only_fail && host_wants(call) ? TO_HOST : TO_DRIVER;
}

/* Gives DONE or TO_DRIVER. */
static enum outcome route(struct call *call) {
    struct context *context = call->context;
    enum outcome outcome;
    if (!watching(context, WATCH_FAST))
        outcome = host_wants(call) ? TO_HOST : TO_DRIVER;
    else if (context->open_list)
        outcome = while_compiling(call);
    else
        outcome = context->primitive ? inside_begin(call) : by_role(call);
    return outcome == TO_HOST ? ask(call) : outcome;
}

static enum outcome handle(struct call *call) {
    struct context *context = call->context;
    if (!context->introduced) introduce(context);
    if (context->watch && channel_open()) return route(call);
    restore_bindings(context);
    return TO_DRIVER;
}

static uint32_t get_error(const struct call *call) {
    struct context *context = call->context;
    uint32_t fresh = forward(call, call->args);
    if (context->primitive) return fresh;
    uint32_t error = context->latched ? context->latched : fresh, pending = take_pending(context);
    context->latched = 0;
    if (context->spoke) {
        struct poll_message poll = {context->id, error, pending ? pending : fresh};
        lock();
        if (context->introduced && channel_open()) channel_send((struct from_program){MESSAGE_POLL, .poll = poll}, NULL);
        unlock();
    }
    context->spoke = false;
    return error;
}

uint64_t intercept(int id, void *entry, const uint64_t *args, bool by_value) {
    struct context *context = current;
    if (!entry && context->id) entry = context_entry(context, id);
    struct call call = {context, id, &functions[id], entry, args, by_value, .stales = functions[id].stales};
    if (!context->id || busy) return forward(&call, args);
    enum outcome outcome = DONE;
    int saved_errno = errno;
    busy = true;
    if (id == FN_glGetError) {
        call.ret = get_error(&call);
    } else {
        lock();
        outcome = handle(&call);
        unlock();
    }
    context->stale |= call.stales;
    busy = false;
    errno = saved_errno;
    return outcome == TO_DRIVER ? forward(&call, args) : call.ret;
}
