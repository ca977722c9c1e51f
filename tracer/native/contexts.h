#pragma once
#include "interposer.h"

struct context {
    uint32_t watch;
    uint32_t primitive; /* the mode of glBegin plus one, or 0 outside it */
    bool settings_changed;
    bool spoke;       /* to the host, since the program's last glGetError */
    uint32_t latched; /* the error that we polled and the program has yet to see */
    uint64_t settings_hash;
    uint32_t setting_count, settings[MOST_SETTINGS];

    uint32_t id, group;
    bool introduced, inherited, bound, destroyed;
    void *handle, *library, *(*get_proc_address)(const char *);
    void *entries[FUNCTION_COUNT];
    struct context *next;
};

extern struct context *contexts, no_context;
extern PER_THREAD struct context *current; /* never null */

struct context *find_context(void *handle);
struct context *add_context(void *handle, const struct context *shares);
void remove_context(struct context *context);
void locate_functions(struct context *context, void *make_current, const char *lookup_name);
void *context_entry(struct context *context, int function);
uint32_t poll_errors(struct context *context);
