#pragma once
#include "base/platform.h"

extern void *targets[HOOK_COUNT][SLOTS]; /* all that entry/ keeps; each is set once, atomically */

int hook_named(const char *name);        /* or -1 */
void *wrapper_of(int id, void *address); /* null if all of that function's are taken */

/* What a GL library should give for a name, when by itself it gives this address. */
void *wrapper_for(const char *name, void *address);

static inline void *real_entry(int function, int slot) {
    void *known = __atomic_load_n(&targets[function][slot], __ATOMIC_ACQUIRE);
    return known ? known : linked_target(function, slot);
}
