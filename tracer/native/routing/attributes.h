#pragma once
#include "context/contexts.h"

/* These give false for a push or a pop that the host must hear of. */
bool hold_push(struct context *context, uint32_t mask);
bool cancel_push(struct context *context);

void tell_pushes(struct context *context);

void follow_pop(struct context *context,
                uint32_t depth); /* one that the host has heard of, and that leaves this depth */
