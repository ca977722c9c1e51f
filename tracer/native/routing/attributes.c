/* The attribute stack. A push stays here until a call after it goes to the host, and most are popped before one does.
 */
#include "attributes.h"

#include "host/channel.h"
#include "host/sites.h"

/* Every GL has a stack of TRACKED_DEPTH. Deeper pushes may fail, and are the host's to follow. */
bool hold_push(struct context *context, uint32_t mask) {
    if (context->depth >= TRACKED_DEPTH) return false;
    context->pushes[context->depth++] = (struct push){mask, context->state, context->site};
    return true;
}

bool cancel_push(struct context *context) {
    if (context->depth == context->depth_told) return !context->depth;
    context->depth--;
    return true;
}

void tell_pushes(struct context *context) {
    for (; context->depth_told < context->depth; context->depth_told++) {
        struct pushed_message pushed = {context->id, context->pushes[context->depth_told].mask};
        tell_caller(context->pushes[context->depth_told].site);
        channel_send((struct from_program){MESSAGE_PUSHED, .pushed = pushed}, NULL);
    }
}

void follow_host_stack(struct context *context, uint32_t depth, bool unknown) {
    for (uint32_t at = unknown ? 0 : context->depth; at < depth && at < TRACKED_DEPTH; at++)
        context->pushes[at].state = 0;
    context->depth = context->depth_told = depth;
}
