#pragma once
#include "context/contexts.h"

void post_settings(struct context *context, enum occasion occasion);
void read_asked_settings(struct context *context, double settings[ASKED_SETTINGS]);
