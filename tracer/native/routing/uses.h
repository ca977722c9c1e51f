#pragma once
#include "context/contexts.h"

/* Before a call that may draw. */
void post_uses(const struct call *call);
