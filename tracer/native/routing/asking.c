/* A call that waits for the host. */
#include "asking.h"

#include <stdlib.h>

#include "attributes.h"
#include "context/tables.h"
#include "context/values.h"
#include "conversations.h"
#include "host/channel.h"
#include "host/posts.h"
#include "host/sites.h"
#include "lists/reach.h"
#include "requests.h"
#include "settings.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/expansions.h"

enum { GROUP_WATCH = WATCH_TEXTURES | WATCH_OBJECTS, REMEMBERED_PER_WAKE = 16 };

struct string {
    struct string *next;
    char text[];
};

/* GL's strings last as long as the context, so ours are never freed. */
static const char *kept_string(const char *text, uint32_t size) {
    for (struct string *known = routing.strings; known; known = known->next)
        if (!strcmp(known->text, text)) return known->text;
    struct string *string = allocate(sizeof *string + size);
    memcpy(string->text, text, size);
    string->next = routing.strings;
    routing.strings = string;
    return string->text;
}

/* A context whose watch is 0 is one that the host ignores. Never turn it back on. */
static bool is_ignored(const struct context *context) { return !context->watch; }

static void follow(struct context *context, const struct done_message *done) {
    for (struct context *each = first_context(); done->others_watch && each; each = each->next)
        if (!is_ignored(each)) set_watch(each, done->others_watch, done->others_watch);
    bool fast = done->watch & WATCH_FAST;
    __atomic_store_n(&context->watch, done->watch | (fast && watching(context, WATCH_COMPILING) ? WATCH_COMPILING : 0),
                     __ATOMIC_RELAXED);
    if (fast) SET_STATE(context, done);
    context->group->watch = done->watch & GROUP_WATCH;
    context->notes_frames = done->notes_frames;
    context->notes_callers = done->notes_callers;
    context->screenshots = done->screenshots;
    routing.notes_uses = done->notes_uses;
    routing.calls_told++;
    latch(context, done->error);
}

static void complete(struct approval *approval, const struct call *call) {
    if (approval->terms.effect != EFFECT_ANSWER) return;
    approval->ret = call->ret;
    if (approval->terms.size) memcpy(approval->answer, pointer_of(call), approval->terms.size);
}

/* Does as the host says until it is done. False if it has gone. */
static bool await(struct call *call, struct done_message *done, struct conversation *conversation) {
    struct from_host request;
    struct approval *given = NULL;
    const char *body;
    if (!conversation->turn || ++routing.remembered % REMEMBERED_PER_WAKE == 0) channel_wake_host();
    for (;;) {
        if (!next_request(conversation, &request, &body)) return false;
        if (request.kind == MESSAGE_DONE) break;
        if (serve(call, &request, body, &given)) {
            end_turn(conversation, &routing.reply);
            struct reply_message reply = {recall_turn(conversation)};
            channel_send((struct from_program){MESSAGE_REPLY, routing.reply.size, .reply = reply}, routing.reply.data);
            if (!reply.remembered) channel_wake_host();
        }
        empty(&routing.reply);
    }
    *done = request.done;
    call->ret = request.size ? (uintptr_t)kept_string(body, request.size) : done->ret;
    end_turn(conversation, NULL);
    follow(call->context, done);
    if (given) complete(given, call);
    return true;
}

void free_copies(struct context *context, bool shared_too) {
    for (size_t i = 0; i < COUNT(context->tables); i++) free_table(&context->tables[i]);
    for (size_t i = 0; i < COUNT(context->units); i++) free_table(&context->units[i].table);
    EACH_BINDING(unit, target, context) release_orphan(context, unit, target);
    free_textures(context, shared_too);
    if (shared_too) free_cache(context->group);
}

void note_new_host(void) { routing.host_is_new = true; }

/* Drops all that only that one knew of. This waits for the next GL call, since most forked children make none. */
static void forget_earlier_host(void) {
    routing.host_is_new = false;
    forget_approvals();
    forget_conversations();
    forget_posts();
    forget_told_sites();
    for (struct context *each = first_context(); each; each = each->next) {
        free_copies(each, true);
        untell_lists(each->group);
        each->depth = each->depth_told = 0;
    }
}

void introduce(struct context *context) {
    struct done_message done;
    struct hello_message hello = {context->id, context->group->id, context->inherited, true};
    restore_bindings(context);
    if (routing.host_is_new) forget_earlier_host();
    context->introduced = context->group->introduced = true;
    context->watch = 0;
    context->stale = STALE_SETTINGS;
    if (!context->units_used) context->units_used = 1;
    if (!channel_open()) return;
    if (!context->primitive) latch(context, poll_errors(context));
    channel_send((struct from_program){MESSAGE_HELLO, .hello = hello}, NULL);
    await(&(struct call){.context = context}, &done, &(struct conversation){0});
    if (context->open_list) set_watch(context, WATCH_COMPILING, WATCH_COMPILING);
}

void ask_for_screenshot(struct context *context, bool flush) {
    struct done_message done;
    if (context->primitive || watching(context, WATCH_COMPILING) || !channel_open()) return;
    if (!is_ignored(context)) set_errors_aside(context);
    channel_send((struct from_program){MESSAGE_SCREENSHOT, .screenshot = {context->id, flush}}, NULL);
    await(&(struct call){.context = context}, &done, &(struct conversation){0});
}

/* Whether the host takes it for an offset into a buffer, or for the one that it would have got there. */
static bool is_offset(const struct call *call) {
    const struct function *function = call->function;
    if (!function->has_pixels && function->role != ROLE_PIXEL_MAP) return false;
    return call->context->primitive || store_of(call->context, function->writes ? MODES_PACK : MODES_UNPACK).buffer;
}

static bool only_draws(const struct function *function) {
    return function->role == ROLE_BEGIN || function->role == ROLE_DRAW;
}

/* Under fast paths. Gives the key of the conversation. */
static uint64_t write_question(struct call *call, uint32_t asking) {
    const struct function *function = call->function;
    struct context *context = call->context;
    size_t size = function->arguments * sizeof *call->args,
           settings = context->primitive ? 0 : ASKED_SETTINGS * sizeof(double);
    uint64_t *args = refill(&routing.question, size + settings);
    bool offsets = is_offset(call);
    for (int i = 0; i < function->arguments; i++)
        args[i] = only_draws(function)                                       ? 0
                  : function->pointers >> i & 1 && call->args[i] && !offsets ? stand_in_for(i)
                                                                             : call->args[i];
    if (settings) read_asked_settings(context, (double *)(args + function->arguments));
    call->extra = mix(call->extra, asking);
    uint64_t key =
        situation_of(call, args, size + settings - (context->primitive && function->has_pixels) * sizeof *args);
    context->since_begin = mix(context->since_begin, key);
    if (context->values_are_news)
        memcpy(extend(&routing.question, sizeof context->values, 0), context->values, sizeof context->values);
    context->values_are_news = false;
    return key;
}

enum outcome ask(struct call *call, uint32_t asking) {
    struct context *context = call->context;
    struct conversation conversation = {0};
    bool fast = watching(context, WATCH_FAST);
    bool compiling = watching(context, WATCH_COMPILING); /* when a poll could raise an error in Mesa */
    size_t size = call->function->arguments * sizeof *call->args;
    asking |= call->approvable * ASKING_APPROVABLE | compiling * ASKING_COMPILING | context->adding;
    if (!context->primitive && !compiling) set_errors_aside(context);
    restore_bindings(context);
    tell_pushes(context);
    if (!watching(context, WATCH_END)) context->since_begin = 0;
    if (fast) conversation.key = write_question(call, asking);
    struct ask_message ask = {context->id,        call->id, take_pending(context),
                              context->primitive, asking,   recall_turn(&conversation)};
    struct done_message done;
    context->sent_since_get_error = true;
    tell_caller(context->site);
    channel_send((struct from_program){MESSAGE_ASK, fast ? routing.question.size : size, .ask = ask},
                 fast ? (void *)routing.question.data : call->args);
    if (!await(call, &done, &conversation)) return TO_DRIVER;
    if (compiling && !watching(context, WATCH_COMPILING)) context->primitive = 0; /* a list may end after glBegin */
    if (fast && call->function->role == ROLE_ATTRIB) context->depth = context->depth_told = done.attribute_depth;
    if (!fast && !context->primitive) context->stale |= STALE_SETTINGS;
    if (done.action == ACTION_EMULATE) call->emulated_error = done.error;
    if (done.action != ACTION_FORWARD) return DONE;
    bool draws = only_draws(call->function) || call->function->draws_pixels || call->function->role == ROLE_CALL_LIST;
    if (fast && draws && !context->primitive && !compiling && !(asking & ASKING_BEFORE_LISTS)) prepare_for(call);
    return TO_DRIVER;
}
