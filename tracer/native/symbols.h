#pragma once
#include "interposer.h"

extern void *targets[HOOK_COUNT][SLOTS];

void *real_dlsym(void *library, const char *name);
void *library_of(void *address);
void *linked_target(int function, int slot);
void *wrapper_for(const char *name, void *address);

static inline void *real_entry(int function, int slot) {
    void *known = __atomic_load_n(&targets[function][slot], __ATOMIC_ACQUIRE);
    return known ? known : linked_target(function, slot);
}
