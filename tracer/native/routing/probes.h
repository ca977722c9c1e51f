#pragma once
#include "approved.h"

void note_change(const struct call *call); /* after any call, while there are probes */
void probe(struct context *context, router *route);
