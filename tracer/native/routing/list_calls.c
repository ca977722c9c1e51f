/* Calls that make display lists, those that are compiled into them, and the attribute stack. */
#include "list_calls.h"

#include "asking.h"
#include "attributes.h"
#include "lists/commands.h"
#include "lists/list_names.h"
#include "lists/reach.h"
#include "settings.h"
#include "texture_calls.h"
#include "textures/bindings.h"

static bool executes(const struct list *list) { return list->mode == GL_COMPILE_AND_EXECUTE; }

/* Once the driver has a list open, uploads would be compiled. */
static void prepare_for_unseen_draws(struct context *context) {
    struct call call = own_call(context, FN_glNewList, (uint64_t[]){0, GL_COMPILE_AND_EXECUTE});
    if (!prepare_for(&call)) ask(&call, 0);
}

static enum outcome new_list(struct call *call) {
    struct context *context = call->context;
    uint32_t name = call->args[0], mode = call->args[1];
    if (!name || (mode != GL_COMPILE && mode != GL_COMPILE_AND_EXECUTE)) return TO_DRIVER;
    restore_bindings(context);
    if (mode == GL_COMPILE_AND_EXECUTE) prepare_for_unseen_draws(context);
    open_list(context, name, mode);
    return TO_DRIVER;
}

static enum outcome end_list(struct call *call) {
    struct context *context = call->context;
    bool driver_first = has_hidden_lists(context);
    if (driver_first) forward(call);
    close_list(context);
    return driver_first ? DONE : TO_DRIVER;
}

/* Once the open list is cut, its first segment has its name already, and must stay. */
static enum outcome delete(struct call *call) {
    struct context *context = call->context;
    const struct list *open = context->open_list;
    uint32_t first = call->args[0], count = (int32_t)call->args[1] > 0 ? call->args[1] : 0;
    delete_lists(call);
    if (!open || !open->tail || open->name < first || open->name - first >= count) return TO_DRIVER;
    DRIVER(context, glDeleteLists, first, open->name - first);
    DRIVER(context, glDeleteLists, open->name + 1, first + count - open->name - 1);
    return DONE;
}

enum outcome route_list_command(struct call *call) {
    const struct list *open = call->context->open_list;
    if (call->context->primitive && (!open || executes(open))) return TO_DRIVER;
    switch (call->function->method) {
    case METHOD_NEW_LIST: return open ? TO_DRIVER : new_list(call);
    case METHOD_END_LIST: return open ? end_list(call) : TO_DRIVER;
    case METHOD_DELETE_LISTS: return delete(call);
    default: call->ret = answer_for_names(call); return DONE;
    }
}

enum outcome route_attribute_stack(struct call *call) {
    struct context *context = call->context;
    restore_bindings(context);
    if (call->function->pops) context->group->parameter_epoch++;
    if (call->function->pops ? cancel_push(context) : hold_push(context, call->args[0])) return TO_DRIVER;
    if (!call->function->pops || context->depth > TRACKED_DEPTH) return TO_HOST;
    const struct push *top = &context->pushes[context->depth - 1];
    uint32_t depth = context->depth;
    call->extra = top->mask | (uint64_t)top->state << 32;
    enum outcome outcome = under_approval(call);
    if (outcome == TO_HOST) outcome = ask(call, 0);
    follow_pop(context, depth - 1);
    context->stale |= call->stales;
    if (top->in_list && !context->list_run && context->terms.records) post_settings(context, OCCASION_IN_DOUBT);
    return outcome;
}

/* Between two segments no list is open, and the call is one like any other. */
static void make_between_segments(struct call *call, router *route) {
    struct context *context = call->context;
    struct list *list = context->open_list;
    context->open_list = NULL;
    set_watch(context, WATCH_COMPILING | WATCH_MATRIX, context->stages);
    make_whole(call, route);
    restore_bindings(context);
    context->open_list = list;
    if (executes(list)) prepare_for_unseen_draws(context);
}

/* A list cannot be cut inside glBegin, which so far has only been compiled. */
static enum outcome make_inside_compiled_begin(struct call *call, router *route) {
    struct context *context = call->context;
    struct list *list = context->open_list;
    uint32_t primitive = context->primitive;
    context->open_list = NULL;
    context->primitive = 0;
    make_whole(call, route);
    context->open_list = list;
    context->primitive = primitive;
    set_watch(context, WATCH_MATRIX, list->color_matrix ? WATCH_MATRIX : 0);
    return DONE;
}

static enum outcome give_list_name(const struct call *call) {
    const struct function *function = call->function;
    uint32_t name = call->context->open_list->name;
    if (!function->has_pointer || !pointer_of(call) || function->value_bytes == 1) return TO_DRIVER;
    if (!function->is_real) *(int32_t *)pointer_of(call) = name;
    if (function->is_real && function->value_bytes == sizeof(float)) *(float *)pointer_of(call) = name;
    if (function->is_real && function->value_bytes == sizeof(double)) *(double *)pointer_of(call) = name;
    return DONE;
}

static enum outcome route_uncompiled(struct call *call, router *route) {
    struct context *context = call->context;
    if (context->primitive && executes(context->open_list)) return TO_DRIVER;
    if (call->function->role == ROLE_SWITCH && call->args[0] == GL_LIST_INDEX) return give_list_name(call);
    bool concerns_us = call->by_value || watching(context, call->function->watch & ~WATCH_COMPILING);
    if (context->primitive || !concerns_us) return make_inside_compiled_begin(call, route);
    end_segment(context);
    make_between_segments(call, route);
    start_segment(context);
    return DONE;
}

/* A call of lists, or a push or a pop that cannot be left to its segment. */
static bool needs_cut(const struct call *call) {
    struct context *context = call->context;
    const struct list *list = context->open_list;
    if (call->id == FN_glPushAttrib) return executes(list) && !hold_push(context, call->args[0]);
    if (call->id == FN_glPopAttrib) return !list->pushes_in_segment || (executes(list) && !cancel_push(context));
    return call->id == FN_glCallList || (call->id == FN_glCallLists && offset_count(call));
}

/* Where we step in any case, draws get segments that bind nothing, and so can have expansions. */
static bool needs_new_segment(const struct call *call) {
    const struct list *list = call->context->open_list;
    uint32_t so_far = open_segment(list)->flags, added = flags_of(call);
    return list->watch & WATCH_ALWAYS && !executes(list) && call->context->terms.emulates &&
           (added & DRAWS ? so_far & TOUCHES : added & TOUCHES && so_far & DRAWS);
}

enum outcome route_while_compiling(struct call *call, router *route) {
    const struct function *function = call->function;
    struct context *context = call->context;
    if (function->role == ROLE_LIST || function->role == ROLE_LIST_NAME) return route_list_command(call);
    if (!function->compiled || (function->takes_proxy && PLACE_IN(proxy_targets, call->args[0]) != NOWHERE))
        return route_uncompiled(call, route);
    if (context->primitive) {
        compile(call, false);
        return TO_DRIVER;
    }
    uint32_t watch = watch_of(call);
    if (watch || needs_cut(call)) {
        end_segment(context);
        if (watch)
            keep_command(call, watch);
        else
            compile(call, true);
        if (executes(context->open_list)) make_between_segments(call, route);
        start_segment(context);
        return DONE;
    }
    if (needs_new_segment(call)) {
        end_segment(context);
        start_segment(context);
    }
    if (function->role == ROLE_SETTING) route_setting(call);
    if (function->role == ROLE_TEXTURE_CHANGE || function->role == ROLE_VARIANT) route_other_texture_call(call);
    context->group->parameter_epoch++;
    context->group->texel_epoch += function->changes_texels;
    compile(call, false);
    bool may_be_missed = function->role == ROLE_VARIANT || function->role == ROLE_TEXTURE_USE;
    if (may_be_missed && context->terms.emulates &&
        (call->by_value || watching(context, function->watch & ~WATCH_COMPILING))) {
        ask(call, 0); /* whether that deserves a warning */
        set_watch(context, WATCH_MATRIX, context->open_list->color_matrix ? WATCH_MATRIX : 0);
    }
    return TO_DRIVER;
}
