#pragma once
#include "interposer.h"

extern PER_THREAD bool busy; /* calls that the driver makes under ours pass straight through */

void lock(void);
void unlock(void);
void note(const char *before, const char *subject, const char *after);

/* The rest need the lock held. */
bool channel_open(void);
void channel_forget(void);
void channel_send(struct from_program message, const void *body);
uint32_t channel_position(void);
void channel_wake_host(void);
bool channel_receive(void *data, size_t size);
bool channel_draft(const struct from_program *message, const void *payload);
void channel_commit(const struct from_program *message, const void *output);
