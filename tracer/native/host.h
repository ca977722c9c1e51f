#pragma once
#include "interposer.h"

/* Shared memory of this size, which the host has been given. Null, after a message, if that fails. */
void *share_with_host(size_t size);

bool host_listens(void);
