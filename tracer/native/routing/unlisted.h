#pragma once
#include "context/contexts.h"

bool is_unlisted(const char *name); /* of a function that we do not wrap; needs no lock */
void become_wary(void);             /* takes the lock itself */
bool is_wary(void);
void trust_nothing(struct context *context);
