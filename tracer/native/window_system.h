#pragma once
#include "interposer.h"

void context_created(void *handle, void *shares);
void context_made_current(void *handle, void *make_current, const char *lookup_name);
void context_destroyed(void *handle);
