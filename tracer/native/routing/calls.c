/* Decides which way a call goes. Most go to the driver, the others go under an approval, and the first of each
 * shape goes to the host. */
#include "calls.h"

#include "asking.h"
#include "host/sites.h"
#include "list_calls.h"
#include "list_runs.h"
#include "lists/reach.h"
#include "probes.h"
#include "state.h"
#include "texture_calls.h"
#include "textures/bindings.h"
#include "textures/originals.h"
#include "draws.h"
#include "unlisted.h"
#include "uses.h"

struct routing_state routing;

static enum outcome route(struct call *call);

static enum outcome route_draw(struct call *call) {
    if (watching(call->context, WATCH_COMPILING)) return TO_DRIVER;
    if (!prepare_for(call)) return TO_HOST;
    return call->function->draws_pixels && watching(call->context, WATCH_PIPELINE) ? under_approval(call) : TO_DRIVER;
}

static enum outcome by_role(struct call *call) {
    if (call->function->draws_pixels) return route_draw(call);
    switch (call->function->role) {
    case ROLE_BEGIN:
    case ROLE_DRAW: return route_draw(call);
    case ROLE_CALL_LIST: return route_call_of_lists(call, route);
    case ROLE_LIST:
    case ROLE_LIST_NAME: return route_list_command(call);
    case ROLE_ATTRIB: return route_attribute_stack(call);
    case ROLE_SETTING: return route_setting(call);
    case ROLE_MIPMAP: return route_mipmap(call);
    case ROLE_IMAGE:
    case ROLE_TEXTURE: return route_image(call);
    case ROLE_OPAQUE_IMAGE: return call->function->has_level ? route_image(call) : route_texture_use(call);
    case ROLE_TEXTURE_USE: return route_texture_use(call);
    case ROLE_VARIANT:
    case ROLE_TEXTURE_PARAMETER:
    case ROLE_TEXTURE_CHANGE:
    case ROLE_TEXTURE_QUERY: return route_other_texture_call(call);
    case ROLE_TABLE: find_subject(call); break;
    case ROLE_SWITCH:
        if (PLACE_IN(texture_bindings, call->args[0]) != NOWHERE) return route_binding_query(call);
        break;
    default: break;
    }
    return host_wants(call) ? under_approval(call) : TO_DRIVER;
}

/* Nothing can be asked of the driver here, and nothing that we keep can change. */
static enum outcome inside_begin(struct call *call) {
    enum role role = call->function->role;
    call->stales &= ~STALE_BINDINGS;
    if (role == ROLE_ATTRIB || role == ROLE_LIST || role == ROLE_CALL_LIST || role == ROLE_DRAW) return TO_DRIVER;
    return host_wants(call) ? TO_HOST : TO_DRIVER;
}

/* The host does all the rest, but cannot see which textures other contexts have bound. */
static enum outcome without_fast_paths(struct call *call) {
    struct context *context = call->context;
    if (call->function->role == ROLE_SETTING && !context->primitive) route_setting(call);
    if (call->function->deletes_textures && !context->primitive) return route_deletion(call);
    return host_wants(call) ? TO_HOST : TO_DRIVER;
}

static void tell_faults(const struct call *call) {
    struct context *context = call->context;
    tell_caller(context->site);
    for (uint32_t fault = 0; context->faults >> fault; fault++)
        if ((context->faults & ~context->faults_told) >> fault & 1)
            channel_send((struct from_program){MESSAGE_WARNED, .warned = {call->id, fault}}, NULL);
    context->faults_told = context->faults;
    channel_wake_host();
}

/* Gives DONE or TO_DRIVER. */
static enum outcome route(struct call *call) {
    struct context *context = call->context;
    enum role role = call->function->role;
    bool samples = role == ROLE_BEGIN || role == ROLE_DRAW || role == ROLE_CALL_LIST;
    bool opens_executed_list = call->id == FN_glNewList && call->args[1] == GL_COMPILE_AND_EXECUTE;
    bool draws = samples || call->function->draws_pixels || opens_executed_list;
    enum outcome outcome;
    if (has_unlisted()) trust_nothing(context);
    if (draws && !context->primitive && !watching(context, WATCH_COMPILING)) begin_draw(call);
    if (samples) post_uses(call);
    if (!watching(context, WATCH_FAST))
        outcome = without_fast_paths(call);
    else if (context->open_list)
        outcome = route_while_compiling(call, route);
    else
        outcome = context->primitive ? inside_begin(call) : by_role(call);
    if (outcome == TO_HOST) outcome = ask(call, 0);
    if (context->faults != context->faults_told && !context->list_run) tell_faults(call);
    if (context->terms.probes && !context->adding && !context->open_list && watching(context, WATCH_FAST))
        note_change(call);
    return outcome;
}

/* What had to wait until no list is open or running. */
static enum outcome finish(struct call *call, enum outcome outcome) {
    struct context *context = call->context;
    if ((!context->group->has_exposed && !context->unprobed.size) || context->primitive || context->open_list)
        return outcome;
    if (call->function->role == ROLE_BEGIN) return outcome;
    if (outcome == TO_DRIVER) call->ret = forward(call);
    context->stale |= call->stales;
    if (context->unprobed.size) probe(context, route);
    if (context->group->has_exposed) hide_attached(context);
    return DONE;
}

static enum outcome handle(struct call *call) {
    struct context *context = call->context;
    if (!context->introduced) introduce(context);
    if (context->watch && channel_open()) return finish(call, route(call));
    if (call->function->role == ROLE_CALL_LIST && !context->primitive && !context->open_list) fill_tails(call);
    restore_bindings(context);
    return TO_DRIVER;
}

static uint32_t get_error(const struct call *call) {
    struct context *context = call->context;
    uint32_t fresh = forward(call);
    if (context->primitive) return fresh;
    uint32_t error = context->latched ? context->latched : fresh, pending = take_pending(context);
    context->latched = 0;
    if (context->sent_since_get_error) {
        struct poll_message poll = {context->id, error, pending ? pending : fresh};
        lock();
        if (context->introduced && channel_open()) {
            tell_caller(context->site);
            channel_send((struct from_program){MESSAGE_POLL, .poll = poll}, NULL);
        }
        unlock();
    }
    context->sent_since_get_error = false;
    return error;
}

uint64_t intercept(int id, void *entry, const uint64_t *args, bool by_value) {
    struct context *context = current;
    if (!entry && context->id) entry = context_entry(context, id);
    struct call call = {context, id, &functions[id], entry, args, by_value, .stales = functions[id].stales};
    if (!context->id || busy) return forward(&call);
    enum outcome outcome = DONE;
    int saved_error = last_error();
    busy = true;
    if (context->notes_callers && (id != FN_glGetError || context->sent_since_get_error))
        context->site = site_at(return_address);
    if (id == FN_glGetError) {
        call.ret = get_error(&call);
    } else {
        lock();
        outcome = handle(&call);
        unlock();
    }
    context->stale |= call.stales;
    busy = false;
    set_last_error(saved_error);
    return outcome == TO_DRIVER ? forward(&call) : call.ret;
}
