#pragma once
#include "contexts.h"

bool serve(struct context *context, const struct from_host *request, int function, void *entry, const uint64_t *args);
