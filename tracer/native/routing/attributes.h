#pragma once
#include "context/contexts.h"

/* These give false for a push or a pop that the host must hear of. */
bool hold_push(struct context *context, uint32_t mask);
bool cancel_push(struct context *context);

void tell_pushes(struct context *context);

/* The host's stack has this depth now. With `unknown`, what is on it is not what we saw pushed. */
void follow_host_stack(struct context *context, uint32_t depth, bool unknown);
