/* The beginning and the end of a draw.
 *
 * One texture on the driver holds the colors for one palette, and each context has a shared palette and texture color
 * tables of its own. So when threads draw with the same textures, they take turns: each finishes its draw before the
 * next may change those colors. A thread that only loads textures, or draws with others, costs nothing. */
#include "draws.h"

#include "host/channel.h"
#include "requests.h"
#include "textures/bindings.h"
#include "textures/originals.h"
#include "unlisted.h"

#define MILLISECONDS INT64_C(1000000)
#define TURNS_LAST (2000 * MILLISECONDS)
#define LONGEST_DRAW (10000 * MILLISECONDS)
#define LONGEST_IDLE (100 * MILLISECONDS) /* a thread that does not know of the turns yet may never draw again */

/* Of lists, and of textures that the host changes, we cannot tell which. */
static bool may_draw_the_same(const struct call *call, const struct context *other) {
    struct context *context = call->context;
    enum role role = call->function->role;
    if (role == ROLE_CALL_LIST || role == ROLE_LIST || !watching(context, WATCH_FAST)) return true;
    active_unit(context);
    EACH_BINDING(unit, target, context)
        if (targets_to_prepare(context, unit) >> target & 1 &&
            bound_texture(context, unit, target)->drawer == other->id)
            return true;
    return false;
}

static void finish(struct context *context) {
    if (context->unfinished) DRIVER(context, glFinish);
    context->unfinished = false;
}

static struct context *still_drawing(const struct context *context) {
    EACH_OTHER_MEMBER(other, context)
        if (other->unfinished) return other;
    return NULL;
}

static void wait_for_turn(struct context *context) {
    int64_t since = nanoseconds();
    finish(context);
    for (struct context *other; (other = still_drawing(context));) {
        if (nanoseconds() - since > (other->draw_is_open ? LONGEST_DRAW : LONGEST_IDLE)) other->unfinished = false;
        unlock();
        yield_processor();
        lock();
    }
}

/* GL promises that another context's changes to a texture show only once it is bound again. */
static void bind_again(struct context *context) {
    restore_bindings(context);
    EACH_BINDING(unit, target, context) {
        const struct binding *binding = binding_at(context, unit, target);
        if (!binding->name || binding->orphan) continue;
        enter_unit(context, unit);
        DRIVER(context, glBindTexture, texture_targets[target], binding->name);
        leave_unit(context, unit);
    }
}

void begin_draw(const struct call *call) {
    struct context *context = call->context;
    struct group *group = context->group;
    if (!context->terms.emulates || !watching(context, WATCH_TEXTURES)) return;
    if (group->members > 1)
        EACH_OTHER_MEMBER(other, context)
            if (other->has_drawn && may_draw_the_same(call, other)) group->turns_until = nanoseconds() + TURNS_LAST;
    if (group->turns_until && nanoseconds() > group->turns_until) group->turns_until = 0;
    if (group->turns_until) wait_for_turn(context);
    if (group->turns_until && group->last_drawer != context->id) bind_again(context);
    group->last_drawer = context->id;
    context->has_drawn = context->unfinished = true;
    context->draw_is_open |= group->turns_until || has_unlisted();
}

void end_draw(struct context *context) {
    if (busy || watching(context, WATCH_COMPILING)) return;
    int saved_error = last_error();
    busy = true;
    lock();
    if (context->after_draw.size) run_unseen(context, context->after_draw.data, context->after_draw.size);
    empty(&context->after_draw);
    restore_border_colors(context);
    if (context->group->has_exposed) hide_attached(context);
    if (has_unlisted()) restore_bindings(context);
    if (context->group->turns_until) finish(context);
    context->draw_is_open = false;
    unlock();
    busy = false;
    set_last_error(saved_error);
}

void note_finish(struct context *context) {
    if (!context->has_drawn || context->primitive) return;
    lock();
    context->unfinished = false;
    unlock();
}
