#pragma once
#include "approvals.h"

/* Does what the host wants while a call waits. False if the host has gone. An approval is left in `*given`. */
bool serve(struct call *call, const struct from_host *request, struct approval **given);
