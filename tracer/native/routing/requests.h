#pragma once
#include "approvals.h"

/* Does what the host wants while a call waits. False if the host has gone. An approval is left in `*given`. */
bool serve(struct call *call, const struct from_host *request, struct approval **given);

/* For calls of the host's, as a `Run` has them. The program sees no error of theirs. */
void run_unseen(struct context *context, const char *calls, size_t size);
void run_after_draw(struct context *context, const char *calls, size_t size);
