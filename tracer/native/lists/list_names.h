#pragma once
#include "context/contexts.h"

/* Makes a glGenLists or a glIsList, and gives its result. */
uint64_t answer_for_names(const struct call *call);
