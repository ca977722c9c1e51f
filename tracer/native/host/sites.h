#pragma once
#include "context/contexts.h"

extern PER_THREAD void *return_address; /* of the latest wrapper that was entered */

/* Takes the lock itself, since it may need the loader's or Python's, which must never be waited for under ours. */
struct site *site_at(void *address);

uint32_t site_number(struct site *site); /* by which the host knows it from now on; 0 for none */
void tell_caller(struct site *site);     /* before a message about a call; null if callers are not wanted */
void forget_told_sites(void);
