#pragma once
#include "context/contexts.h"

/* Where we have been loaded too late to hear from the window system, this asks it before each call. */
extern void (*follow_window_system)(void);

static inline struct context *current_context(void) {
    if (follow_window_system) follow_window_system();
    return current;
}

bool may_ask_driver(const struct context *context);
void context_created(void *handle, void *shares, uintptr_t display);
void before_release(void);
void context_made_current(void *handle, uintptr_t drawable, void *make_current, const char *lookup_name);
void wgl_make_current_failed(void);
void context_destroyed(void *handle);
void context_deleted(void *handle);
void contexts_joined(void *handle, void *other_handle);
void display_closed(uintptr_t display);
void before_swap(void);
void buffers_swapped(uintptr_t drawable);
void context_flushed(void);
