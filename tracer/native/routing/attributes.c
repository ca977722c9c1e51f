/* The attribute stack. A push stays here until a call after it goes to the host, and most are popped before one does.
 */
#include "attributes.h"

#include "context/values.h"
#include "host/channel.h"
#include "host/sites.h"

/* Every GL has a stack of TRACKED_DEPTH. Deeper pushes may fail, and are the host's to follow. */
bool hold_push(struct context *context, uint32_t mask) {
    if (context->depth >= TRACKED_DEPTH) return false;
    struct push *push = &context->pushes[context->depth++];
    push->mask = mask;
    push->state = context->state;
    push->site = context->site;
    push->in_list = context->list_run;
    if (mask & GL_PIXEL_MODE_BIT) memcpy(push->scalings, context->values, sizeof push->scalings);
    return true;
}

static void restore_scalings(struct context *context, const struct push *push) {
    if (!(push->mask & GL_PIXEL_MODE_BIT) || !memcmp(context->values, push->scalings, sizeof push->scalings)) return;
    memcpy(context->values, push->scalings, sizeof push->scalings);
    values_changed(context);
}

bool cancel_push(struct context *context) {
    if (context->depth == context->depth_told) return !context->depth;
    restore_scalings(context, &context->pushes[--context->depth]);
    return true;
}

void tell_pushes(struct context *context) {
    for (; context->depth_told < context->depth; context->depth_told++) {
        struct pushed_message pushed = {context->id, context->pushes[context->depth_told].mask};
        tell_caller(context->pushes[context->depth_told].site);
        channel_send((struct from_program){MESSAGE_PUSHED, .pushed = pushed}, NULL);
    }
}

void follow_pop(struct context *context, uint32_t depth) {
    restore_scalings(context, &context->pushes[depth]);
    context->depth = context->depth_told = depth;
    context->values_are_news = true; /* the host's stack has older ones */
}
