#pragma once
#include "context/contexts.h"

void begin_draw(const struct call *call); /* may let go of the lock meanwhile */

/* These take the lock themselves. */
void end_draw(struct context *context);
void note_finish(struct context *context); /* the program's own */
