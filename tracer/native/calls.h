#pragma once
#include "channel.h"
#include "contexts.h"

uint64_t intercept(int function, void *entry, const uint64_t *args);
void introduce(struct context *context);
void forget_approvals(void);
