#pragma once
#include "channel.h"
#include "contexts.h"

/* Takes the lock itself. */
uint64_t intercept(int function, void *entry, const uint64_t *args, bool by_value);
