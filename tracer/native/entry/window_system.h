#pragma once
#include "base/interposer.h"

void context_created(void *handle, void *shares);
void context_made_current(void *handle, uintptr_t drawable, void *make_current, const char *lookup_name);
void context_destroyed(void *handle);
void context_deleted(void *handle);
void contexts_joined(void *handle, void *other_handle);
void before_swap(void);
void buffers_swapped(uintptr_t drawable);
void context_flushed(void);
