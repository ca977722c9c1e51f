#pragma once
#include "approvals.h"

enum outcome { DONE, TO_DRIVER, TO_HOST };

enum outcome make_approved(struct call *call, struct approval *approval);

static inline bool host_wants(const struct call *call) {
    return call->by_value || watching(call->context, call->function->watch);
}

static inline enum outcome under_approval(struct call *call) {
    struct approval *approval = find_approval(call);
    return approval ? make_approved(call, approval) : TO_HOST;
}

typedef enum outcome router(struct call *call); /* gives DONE or TO_DRIVER */

static inline void make_whole(struct call *call, router *route) {
    if (route(call) == TO_DRIVER) call->ret = forward(call);
    call->context->stale |= call->stales;
}
