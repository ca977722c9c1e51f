#pragma once
#include "approvals.h"

enum outcome { DONE, TO_DRIVER, TO_HOST };

enum outcome make_approved(struct call *call, struct approval *approval);

static inline bool host_wants(const struct call *call) {
    return call->by_value || watching(call->context, call->function->watch);
}

static inline enum outcome under_approval(struct call *call, uint64_t extra) {
    struct approval *approval = find_approval(call, extra);
    return approval ? make_approved(call, approval) : TO_HOST;
}
