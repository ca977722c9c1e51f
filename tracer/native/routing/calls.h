#pragma once
#include "host/channel.h"
#include "context/contexts.h"

/* Takes the lock itself. */
uint64_t intercept(int function, void *entry, const uint64_t *args, bool by_value);
