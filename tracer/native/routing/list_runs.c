/* Calls of display lists. The driver runs them whole, unless they involve a table. Then we step through them: the
 * driver runs each segment, and each command between two is made as if the program made it now. The trace gets only
 * the call of the lists. */
#include "list_runs.h"

#include <stdlib.h>

#include "asking.h"
#include "attributes.h"
#include "host/channel.h"
#include "host/posts.h"
#include "host/sites.h"
#include "lists/commands.h"
#include "lists/reach.h"
#include "settings.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/expansions.h"
#include "textures/originals.h"
#include "unlisted.h"

enum { SPARE_MATRIX = GL_MATRIX7_ARB };

struct list_run {
    struct context *context;
    router *route;
    uint32_t error; /* the first */
    bool error_is_emulated;
    uint32_t least_depth; /* of the attribute stack */
    bool keeps_sources;
    struct buffer sources; /* what its copies have read from the frame buffer */
};

/* Before the driver runs commands that have these flags. */
static enum outcome prepare(struct call *call, uint32_t flags) {
    struct context *context = call->context;
    if (flags & TOUCHES) restore_bindings(context);
    if (flags & WRITES) restore_originals(context);
    enum outcome outcome = prepare_for(call) ? TO_DRIVER : ask(call, 0);
    context->group->parameter_epoch += !!(flags & (CHANGES | WRITES));
    context->group->texel_epoch += !!(flags & WRITES);
    call->stales = (flags & BINDS ? STALE_BINDINGS : 0) | (flags & HAS_SETTINGS ? STALE_TRANSFER : 0);
    return outcome;
}

static void take_error(struct list_run *run, uint32_t emulated) {
    struct context *context = run->context;
    set_errors_aside(context);
    if (!run->error && (run->error = context->latched)) run->error_is_emulated = run->error == emulated;
    context->latched = context->pending = 0;
}

static void run_segment(struct list_run *run, uint32_t name, const struct command *segment) {
    static const struct command unknown = {SEGMENT, .flags = UNKNOWN};
    struct context *context = run->context;
    struct call call = own_call(context, FN_glCallList, (uint64_t[]){name});
    bool is_known = segment && !has_unlisted();
    call.segment = is_known || (segment && segment->flags & TOUCHES) ? segment : &unknown;
    if (prepare(&call, is_known ? segment->flags : unknown.flags) == TO_DRIVER) forward(&call);
    context->stale |= call.stales;
    take_error(run, 0);
    restore_border_colors(context);
}

static void keep_source(struct list_run *run, const struct call *call) {
    struct reading reading;
    struct box box = rectangle_of(call);
    if ((int32_t)(box.size[0] | box.size[1]) >= 0 && !read_framebuffer(&reading, run->context, &box, false))
        memcpy(extend(&run->sources, 4 * pixel_count(&reading.image), 0), reading.bytes,
               4 * pixel_count(&reading.image));
}

static void run_command(struct list_run *run, const struct command *command) {
    struct context *context = run->context;
    uint64_t args[MOST_ARGUMENTS];
    arguments_of(command, args);
    struct call call = own_call(context, command->function, args);
    call.by_value = command->flags & BY_VALUE;
    call.hidden_list = command->hidden_list;
    struct store own = store_of(context, MODES_UNPACK), kept = call.function->has_pixels ? *store_in(command) : own;
    size_t sources_before = run->sources.size;
    kept.buffer = 0;
    if (call.function->has_pointer) set_store(context, MODES_UNPACK, &kept);
    if (call.function->copies && run->keeps_sources && may_upload(context)) keep_source(run, &call);
    make_whole(&call, run->route);
    if (call.function->has_pointer) set_store(context, MODES_UNPACK, &own);
    set_errors_aside(context);
    if (context->latched) run->sources.size = sources_before;
    if (context->depth < run->least_depth) run->least_depth = context->depth;
    take_error(run, call.emulated_error);
}

static void run_called(struct list_run *run, const struct call *call, uint32_t depth);

static void run_list(struct list_run *run, uint32_t name, uint32_t depth) {
    struct context *context = run->context;
    struct list *list = find_list(context, name);
    if (!name || depth > DEEPEST_CALL) return;
    if (!list || !list->commands.size) run_segment(run, name, NULL); /* the window system may have made it */
    if (!list) return;
    set_tail(context, list, true);
    EACH_COMMAND(command, list) {
        uint64_t args[MOST_ARGUMENTS];
        if (command->function == SEGMENT) {
            run_segment(run, command->hidden_list, command);
        } else if (command->flags & IS_CUT && functions[command->function].role == ROLE_CALL_LIST) {
            arguments_of(command, args);
            struct call nested = own_call(context, command->function, args);
            run_called(run, &nested, depth + 1);
        } else if (command->flags & IS_CUT) {
            run_command(run, command);
        } else if (command->function == FN_glPushAttrib) {
            hold_push(context, command->args[0]);
        } else if (command->function == FN_glPopAttrib) {
            cancel_push(context);
        }
    }
}

static void run_called(struct list_run *run, const struct call *call, uint32_t depth) {
    uint32_t base = 0;
    if (call->id == FN_glCallList) {
        run_list(run, call->args[0], depth);
        return;
    }
    DRIVER(run->context, glGetIntegerv, GL_LIST_BASE, &base);
    for (size_t at = 0, count = offset_count(call); at < count; at++)
        run_list(run, base + list_offset(call, at), depth);
}

/* An error of the driver's may come from a command that the trace does not have, so it stands as a pending one. */
static void post_called(const struct call *call, const struct list_run *run, uint32_t pending) {
    struct context *context = run->context;
    size_t count = call->id == FN_glCallList ? 1 : offset_count(call);
    uint32_t *words = refill(&routing.pixels, (1 + count) * sizeof *words), error = run->error;
    words[0] = call->id;
    for (size_t at = 0; at < count; at++)
        words[1 + at] = call->id == FN_glCallList ? call->args[0] : list_offset(call, at);
    if (error && context->terms.emulates && !run->error_is_emulated) {
        pending = pending ? pending : error;
        error = UNOBSERVED;
    }
    struct called_message called = {context->id, error, pending, .has_source = run->sources.size > 0};
    if (called.has_source) called.source = payload_number(run->sources.data, run->sources.size);
    called.payload = payload_number(words, routing.pixels.size);
    context->sent_since_get_error = true;
    routing.calls_told++;
    tell_caller(context->site);
    channel_send((struct from_program){MESSAGE_CALLED, .called = called}, NULL);
}

static void ask_before_updates(const struct call *call, const struct reach *reach, const struct buffer *names) {
    uint64_t args[] = {names->size / sizeof(uint32_t), GL_UNSIGNED_INT, (uintptr_t)names->data};
    struct call question = own_call(call->context, FN_glCallLists, args);
    question.extra = mix(reach->hash, hash_of_reached_textures(call));
    ask(&question, ASKING_BEFORE_LISTS);
}

static void step(struct call *call, const struct reach *reach, bool recorded, router *route) {
    struct context *context = call->context;
    struct list_run run = {context, route, .least_depth = context->depth, recorded && context->terms.emulates};
    set_errors_aside(context);
    if (recorded) {
        tell_pushes(context);
        const struct buffer *names = tell_reached(call);
        if (reach->flags & UPDATES) ask_before_updates(call, reach, names);
        post_settings(context, OCCASION_BEFORE_LISTS);
    }
    uint32_t latched = context->latched, pending = take_pending(context), depth = context->depth;
    context->latched = 0;
    context->list_run = &run;
    run_called(&run, call, 1);
    context->list_run = NULL;
    context->latched = latched ? latched : run.error;
    call->stales = 0;
    if (!recorded) {
        context->pending = pending ? pending : run.error;
        return;
    }
    tell_pushes(context);
    if (reach->flags & HAS_SETTINGS) post_settings(context, OCCASION_AFTER_LISTS);
    post_called(call, &run, pending);
    if (run.least_depth < depth) post_settings(context, OCCASION_IN_DOUBT);
    free(run.sources.data);
}

static void add_call(struct context *context, router *route, int id, uint64_t argument) {
    struct call call = own_call(context, id, &argument);
    uint32_t pending = take_pending(context);
    context->adding = ASKING_STATE;
    make_whole(&call, route);
    context->adding = 0;
    context->pending = pending;
}

/* We keep no matrix calls of an ordinary list. So the driver applies them to a spare matrix, which we read. */
static enum outcome call_on_color_matrix(struct call *call, uint32_t flags, router *route) {
    struct context *context = call->context;
    float before[MATRIX_VALUES], after[MATRIX_VALUES];
    int32_t own_mode = GL_MODELVIEW, mode = SPARE_MATRIX;
    for (int i = 0; i < MATRIX_VALUES; i++) before[i] = after[i] = context->values[MATRIX_AT + i % 4 * 4 + i / 4];
    set_errors_aside(context);
    DRIVER(context, glGetIntegerv, GL_MATRIX_MODE, &own_mode);
    DRIVER(context, glMatrixMode, SPARE_MATRIX);
    if (poll_errors(context)) return prepare(call, flags);
    DRIVER(context, glLoadMatrixf, before);
    if (prepare(call, flags) == TO_DRIVER) forward(call);
    context->stale |= call->stales;
    if (context->primitive) return DONE;
    set_errors_aside(context);
    DRIVER(context, glGetIntegerv, GL_MATRIX_MODE, &mode);
    DRIVER(context, glMatrixMode, SPARE_MATRIX);
    DRIVER(context, glGetFloatv, GL_CURRENT_MATRIX_ARB, after);
    DRIVER(context, glMatrixMode, mode == SPARE_MATRIX ? own_mode : mode);
    if (memcmp(before, after, sizeof after)) add_call(context, route, FN_glLoadMatrixf, (uintptr_t)after);
    if (mode != SPARE_MATRIX) add_call(context, route, FN_glMatrixMode, mode);
    return DONE;
}

enum outcome route_call_of_lists(struct call *call, router *route) {
    struct context *context = call->context;
    bool on_color_matrix = context->terms.emulates && watching(context, WATCH_MATRIX);
    if (!context->group->lists_could_matter && !watching(context, WATCH_OBJECTS) && !on_color_matrix) return TO_DRIVER;
    struct reach reach = reach_of(call);
    bool too_deep = reach.depth > DEEPEST_WHOLE_LIST,
         matters = watching(context, reach.watch) || (too_deep && context->terms.emulates);
    if (matters || too_deep) {
        step(call, &reach, matters && context->terms.records, route);
        return DONE;
    }
    if (reach.has_empty_tails) fill_tails(call);
    return on_color_matrix ? call_on_color_matrix(call, reach.flags, route) : prepare(call, reach.flags);
}
