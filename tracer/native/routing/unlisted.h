#pragma once
#include "context/contexts.h"

bool is_unlisted(const char *name); /* of a function that we do not wrap; needs no lock */
void note_unlisted(void);           /* takes the lock itself */
bool has_unlisted(void);
void trust_nothing(struct context *context);
