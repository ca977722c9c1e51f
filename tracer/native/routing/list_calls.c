/* Calls that make display lists, those that are compiled into them, and the attribute stack. */
#include "list_calls.h"

#include "asking.h"
#include "attributes.h"
#include "draw_calls.h"
#include "lists/list_names.h"
#include "lists/reach.h"
#include "texture_calls.h"
#include "textures/bindings.h"
#include "textures/expansions.h"

static bool executes(const struct list *list) { return list->mode == GL_COMPILE_AND_EXECUTE; }

static enum outcome new_list(struct call *call) {
    struct context *context = call->context;
    uint32_t name = call->args[0], mode = call->args[1];
    if (!name || (mode != GL_COMPILE && mode != GL_COMPILE_AND_EXECUTE)) return TO_DRIVER;
    restore_bindings(context);
    /* Once the list is open, uploads would be compiled. */
    if (mode == GL_COMPILE_AND_EXECUTE && (watching(context, WATCH_DRAWS) || !fill_all(context, false))) return TO_HOST;
    open_list(context, name, mode);
    return TO_DRIVER;
}

static enum outcome end_list(struct call *call) {
    struct context *context = call->context;
    if (context->open_list->told) return TO_HOST;
    bool driver_first = has_hidden_lists(context);
    if (driver_first) forward(call, call->args);
    close_list(context);
    return driver_first ? DONE : TO_DRIVER;
}

/* Once the open list is cut, its first segment has its name already, and must stay. */
static enum outcome delete(struct call *call) {
    struct context *context = call->context;
    const struct list *open = context->open_list;
    uint32_t first = call->args[0], count = (int32_t)call->args[1] > 0 ? call->args[1] : 0;
    bool names_open = open && open->name >= first && open->name - first < count;
    enum outcome outcome = deletes_told_lists(call) || (names_open && open->told) ? ask(call) : TO_DRIVER;
    delete_lists(call);
    if (outcome == DONE || !names_open || !open->tail) return outcome;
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
    if (!call->function->pops) return hold_push(context, call->args[0]) ? TO_DRIVER : TO_HOST;
    context->group->parameter_epoch++;
    if (cancel_push(context)) return TO_DRIVER;
    if (context->depth > TRACKED_DEPTH || !context->pushes[context->depth - 1].state) return TO_HOST;
    const struct push *top = &context->pushes[context->depth - 1];
    enum outcome outcome = under_approval(call, top->mask | (uint64_t)top->state << 32);
    if (outcome == DONE) follow_host_stack(context, context->depth - 1, false);
    return outcome;
}

static bool needs_cut(const struct call *call) {
    const struct context *context = call->context;
    if (!context->terms.emulates || context->primitive) return false;
    if (call->id == FN_glPopAttrib) return !context->open_list->pushes_in_segment;
    return call->id == FN_glCallList || (call->id == FN_glCallLists && offset_count(call));
}

/* Between two segments no list is open, and the call is one like any other. */
static void execute_between_segments(struct call *call) {
    struct context *context = call->context;
    struct list *list = context->open_list;
    context->open_list = NULL;
    set_watch(context, WATCH_COMPILING, 0);
    enum outcome outcome = call->id == FN_glPopAttrib ? route_attribute_stack(call) : route_call_of_lists(call);
    if (outcome == TO_HOST) outcome = ask(call);
    if (outcome == TO_DRIVER) forward(call, call->args);
    context->stale |= call->stales;
    fill_all(context, false);
    context->open_list = list;
    set_watch(context, WATCH_COMPILING, WATCH_COMPILING);
}

static enum outcome cut(struct call *call) {
    end_segment(call->context);
    compile(call, true);
    if (executes(call->context->open_list)) execute_between_segments(call);
    start_segment(call->context);
    return DONE;
}

/* Whether a call leaves the open list one that the host need not hear of. */
static bool stays_ordinary(struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    bool runs = executes(context->open_list) && !context->primitive;
    if (function->compiled && context->primitive) return true;
    switch (function->role) {
    case ROLE_SETTING:
    case ROLE_BEGIN:
    case ROLE_DRAW: return true;
    case ROLE_ATTRIB:
        if (!runs) return true;
        return call->id == FN_glPushAttrib ? hold_push(context, call->args[0]) : cancel_push(context);
    case ROLE_CALL_LIST: return !runs || !watching(context, reach_of(call).watch);
    case ROLE_TRANSFER: return !call->by_value;
    case ROLE_SWITCH: return call->args[0] == GL_LIST_INDEX ? !context->open_list->tail : !host_wants(call);
    case ROLE_TEXTURE: return context->primitive || is_ordinary(call);
    case ROLE_MIPMAP: return context->primitive || route_mipmap(call) == TO_DRIVER;
    case ROLE_TEXTURE_USE: return context->primitive || route_texture_use(call) == TO_DRIVER;
    default: return !host_wants(call);
    }
}

enum outcome route_while_compiling(struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    enum role role = function->role;
    if (role == ROLE_LIST || role == ROLE_LIST_NAME) {
        enum outcome outcome = route_list_command(call);
        return outcome == TO_HOST ? ask(call) : outcome;
    }
    if (function->deletes_textures)
        return context->primitive && executes(context->open_list) ? TO_DRIVER : route_deletion(call);
    if (role == ROLE_SETTING && !context->primitive) route_setting(call);
    if ((role == ROLE_TEXTURE_CHANGE || role == ROLE_VARIANT) && !context->primitive) route_other_texture_call(call);
    if (role == ROLE_TEXTURE_QUERY && !context->primitive) return route_other_texture_call(call);
    if (function->compiled) context->group->parameter_epoch++;
    if (!context->open_list->told && needs_cut(call)) return cut(call);
    bool to_host = context->open_list->told ? host_wants(call) : !stays_ordinary(call);
    enum outcome outcome = to_host ? ask(call) : TO_DRIVER;
    if (function->compiled && context->open_list) compile(call, false);
    return outcome;
}
