/* A call that waits for the host. */
#include "asking.h"

#include <stdlib.h>

#include "attributes.h"
#include "context/tables.h"
#include "host/channel.h"
#include "host/posts.h"
#include "host/sites.h"
#include "lists/reach.h"
#include "requests.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/expansions.h"

struct string {
    struct string *next;
    char text[];
};

/* GL's strings last as long as the context, so ours are never freed. */
static const char *receive_string(uint32_t size) {
    struct string *string = allocate(sizeof *string + size + 1);
    channel_receive(string->text, size);
    for (struct string *known = routing.strings; known; known = known->next) {
        if (!strcmp(known->text, string->text)) {
            free(string);
            return known->text;
        }
    }
    string->next = routing.strings;
    routing.strings = string;
    return string->text;
}

/* A context whose watch is 0 is one that the host ignores. Never turn it back on. */
static bool is_ignored(const struct context *context) { return !context->watch; }

static void follow(struct context *context, const struct done_message *done) {
    for (struct context *each = first_context(); done->others_watch && each; each = each->next)
        if (!is_ignored(each)) set_watch(each, done->others_watch, done->others_watch);
    __atomic_store_n(&context->watch, done->watch, __ATOMIC_RELAXED);
    context->state = done->state;
    context->shared_palette = done->shared_palette;
    context->notes_frames = done->notes_frames;
    context->notes_callers = done->notes_callers;
    context->screenshots = done->screenshots;
    routing.epoch = done->epoch;
    routing.notes_uses = done->notes_uses;
    routing.calls_told++;
    latch(context, done->error);
}

static void complete(struct approval *approval, const struct call *call) {
    approval->epoch = routing.epoch;
    approval->tables_changed = call->context->tables_changed;
    if (approval->terms.effect != EFFECT_ANSWER) return;
    approval->ret = call->ret;
    if (approval->terms.size) memcpy(approval->answer, pointer_of(call), approval->terms.size);
}

/* Does as the host says until it is done. False if it has gone. */
static bool await(struct call *call, struct done_message *done) {
    struct from_host request;
    struct approval *given = NULL;
    channel_wake_host();
    for (;;) {
        if (!channel_receive(&request, sizeof request)) return false;
        if (request.kind == MESSAGE_DONE) break;
        if (!serve(call, &request, &given)) return false;
    }
    *done = request.done;
    call->ret = request.size ? (uintptr_t)receive_string(request.size) : done->ret;
    follow(call->context, done);
    if (given) complete(given, call);
    return true;
}

void free_copies(struct context *context, bool shared_too) {
    for (size_t i = 0; i < COUNT(context->tables); i++) free_table(&context->tables[i]);
    for (size_t i = 0; i < COUNT(context->units); i++) free_table(&context->units[i].table);
    for (uint32_t unit = 0; unit < context->units_used; unit++)
        for (int target = 0; target < TARGETS; target++) release_orphan(context, unit, target);
    free_textures(context, shared_too);
    if (shared_too) free_cache(context->group);
}

void note_fork(void) { routing.has_forked = true; }

/* Drops all that only the parent's host knew of. This waits for the child's first GL call, since most children make
 * none. */
static void forget_parents_host(void) {
    routing.has_forked = false;
    forget_approvals();
    forget_posts();
    forget_told_sites();
    for (struct context *each = first_context(); each; each = each->next) {
        free_copies(each, true);
        untell_lists(each->group);
        if (each->open_list) each->open_list->told = false;
        each->depth = each->depth_told = 0;
    }
}

void introduce(struct context *context) {
    struct done_message done;
    struct hello_message hello = {context->id, context->group->id, context->inherited, true};
    restore_bindings(context);
    if (routing.has_forked) forget_parents_host();
    context->introduced = context->group->introduced = true;
    context->watch = 0;
    context->stale = STALE_SETTINGS | STALE_HOST;
    if (!context->units_used) context->units_used = 1;
    if (!channel_open()) return;
    if (!context->primitive) latch(context, poll_errors(context));
    channel_send((struct from_program){MESSAGE_HELLO, .hello = hello}, NULL);
    await(&(struct call){.context = context}, &done);
    if (context->open_list) set_watch(context, WATCH_COMPILING, WATCH_COMPILING);
}

void ask_for_screenshot(struct context *context, bool flush) {
    struct done_message done;
    if (context->primitive || watching(context, WATCH_COMPILING) || !channel_open()) return;
    if (!is_ignored(context)) set_errors_aside(context);
    channel_send((struct from_program){MESSAGE_SCREENSHOT, .screenshot = {context->id, flush}}, NULL);
    await(&(struct call){.context = context}, &done);
}

/* What we have kept to ourselves, and the host needs for this call. */
static void catch_host_up(const struct call *call, bool calls_lists) {
    struct context *context = call->context;
    restore_bindings(context);
    tell_pushes(context);
    if (context->open_list) tell_list(context, context->open_list);
    if (calls_lists && !context->primitive) tell_reached(call);
}

static void follow_lists_and_stack(const struct call *call, const struct done_message *done, bool calls_lists) {
    struct context *context = call->context;
    bool ran_lists = calls_lists || context->open_list;
    follow_host_stack(context, done->attribute_depth, ran_lists);
    if (!context->primitive) context->stale |= STALE_SETTINGS;
    if (ran_lists) context->group->parameter_epoch++;
    if (watching(context, WATCH_COMPILING) && !context->open_list) {
        open_list(context, call->args[0], call->args[1]);
        context->open_list->told = true;
    } else if (!watching(context, WATCH_COMPILING) && context->open_list) {
        context->open_list->watch |= done->list_watch;
        close_list(context);
    }
}

enum outcome ask(struct call *call) {
    struct context *context = call->context;
    bool fast = watching(context, WATCH_FAST);
    bool calls_lists = call->function->role == ROLE_CALL_LIST;
    bool compiling = watching(context, WATCH_COMPILING); /* when a poll could raise an error in Mesa */
    if (!context->primitive && !compiling) set_errors_aside(context);
    if (fast) catch_host_up(call, calls_lists);
    struct ask_message ask = {context->id,
                              call->id,
                              take_pending(context),
                              context->primitive,
                              .settings_kept = fast && !(context->stale & STALE_HOST),
                              .key = call->approvable ? call->key | 1 : 0};
    struct done_message done;
    if (!context->primitive) context->stale &= ~STALE_HOST;
    context->sent_since_get_error = true;
    tell_caller(context->site);
    channel_send((struct from_program){MESSAGE_ASK, call->function->arguments * sizeof *call->args, .ask = ask},
                 call->args);
    if (!await(call, &done)) return TO_DRIVER;
    if (compiling && !watching(context, WATCH_COMPILING)) context->primitive = 0; /* a list may end after glBegin */
    if (fast) follow_lists_and_stack(call, &done, calls_lists);
    return done.action == ACTION_FORWARD ? TO_DRIVER : DONE;
}
