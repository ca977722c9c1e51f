/* Which wrapper stands for which of the driver's functions. */
#include "symbols.h"

#include <stdlib.h>

#include "host/channel.h"
#include "routing/unlisted.h"
#include "window_system.h"

void *targets[HOOK_COUNT][SLOTS]; /* set once */

static int by_name(const void *name, const void *id) { return strcmp(name, functions[*(const uint16_t *)id].name); }

static bool manages_contexts(const char *name) {
    return strstr(name, "Context") || strstr(name, "Current") || strstr(name, "Display") || strstr(name, "Thread");
}

int hook_named(const char *name) {
    const uint16_t *id = bsearch(name + (*name == 'm'), hooks_by_name, sizeof hooks_by_name / sizeof *hooks_by_name,
                                 sizeof *hooks_by_name, by_name);
    return !id || (follow_window_system && !functions[*id].invoke && manages_contexts(name)) ? -1 : *id;
}

/* The host may answer for these where the driver has no such function. */
static bool may_stand_in(int id) {
    return (functions[id].role == ROLE_TABLE || functions[id].role == ROLE_IMAGING) && host_may_emulate();
}

void *wrapper_of(int id, void *address) {
    for (int slot = SLOT_FIRST_LOOKUP; slot < SLOTS; slot++) {
        void *taken = NULL;
        if (__atomic_compare_exchange_n(&targets[id][slot], &taken, address, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
            keep_function(address);
        if (!taken || taken == address) return functions[id].wrappers[slot];
    }
    return NULL;
}

void *wrapper_for(const char *name, void *address) {
    int id = name ? hook_named(name) : -1;
    look_at_new_libraries();
    if (id < 0 && name && !busy && found_or_null(address) && is_unlisted(name)) note_unlisted();
    if (id < 0 || busy || (address && is_ours(address))) return address;
    if (!found_or_null(address)) return may_stand_in(id) ? functions[id].wrappers[SLOT_LINKED] : address;
    void *wrapper = wrapper_of(id, address);
    if (wrapper) return wrapper;
    note("", name, " comes from more GL libraries than can be told apart; calls into the last are not recorded");
    return address;
}
