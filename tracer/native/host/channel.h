#pragma once
#include "base/platform.h"

extern PER_THREAD bool busy; /* calls that the driver makes under ours pass straight through */

void note(const char *before, const char *subject, const char *after); /* takes the lock itself */

bool channel_open(void); /* opens it if need be */
bool channel_is_open(void);
void channel_forget(void);
void channel_restart(bool has_host); /* where the memory is the host's */
void channel_send(struct from_program message, const void *body);
void channel_wake_host(void);
bool channel_receive(void *data, size_t size);

/* A draft is a message without a body that the host finds only if we die before the next one, which takes its
 * place. Committing sends it as it is by then. */
void channel_draft(const struct from_program *message);
void channel_commit(const struct from_program *message);
