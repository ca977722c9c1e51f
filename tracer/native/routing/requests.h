#pragma once
#include "approvals.h"

/* Does what the host wants while a call waits. True if `routing.reply` is to be sent. An approval is left in `*given`.
 */
bool serve(struct call *call, const struct from_host *request, const char *body, struct approval **given);

/* For calls of the host's, as a `Run` has them. The program sees no error of theirs. */
void run_unseen(struct context *context, const char *calls, size_t size);

/* Stands for a pointer argument, so that what the host says does not depend on where the program keeps its data. */
static inline uint64_t stand_in_for(int argument) { return ((uint64_t)POINTER << 8 | argument) << 48; }
