/* The interposer forwards calls, copies bytes and polls errors. What any of it means is for the host,
 * the `lutrace record` process, to know. protocol.h is generated from tracer/protocol.py. */
#pragma once
#define _GNU_SOURCE
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "protocol.h"

#define EXPORT __attribute__((visibility("default")))
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))

/* A function has one wrapper for each place that it may come from, so that a call always goes where
 * it would have gone without us. */
enum { SLOT_LINKED, SLOT_MANGLED, SLOT_FIRST_LOOKUP };

struct function {
    const char *name;
    uint64_t (*invoke)(void *entry, const uint64_t *args); /* floats travel as the bits of a double */
    void *wrappers[SLOTS];                                 /* null for a function that we leave alone */
    uint8_t arguments;
    bool has_pointer; /* as its last argument */
    bool writes;      /* through that pointer */
    bool gives_string;
    bool emulated; /* the host may answer for it where the driver has none */
};

struct context {
    uint32_t watch;
    uint32_t primitive; /* the mode of glBegin plus one, or 0 outside it */
    bool ambient_changed;
    bool spoke;       /* to the host, since the program's last glGetError */
    uint32_t latched; /* the error that we polled and the program has yet to see */
    uint64_t ambient_hash;
    uint32_t ambient_count, ambient[MOST_AMBIENT];

    uint32_t id, group;
    bool introduced, inherited, bound, destroyed;
    void *handle, *library, *(*get_proc_address)(const char *);
    void *entries[FUNCTION_COUNT];
    struct context *next;
};

struct frame {
    uint32_t kind, a, b, c, size;
};

extern const struct function functions[HOOK_COUNT];
extern void *targets[HOOK_COUNT][SLOTS];
extern struct context *contexts;
extern PER_THREAD struct context *current; /* never null */
extern PER_THREAD bool busy;               /* calls that the driver makes under ours pass straight through */

/* channel.c. All but the lock's own functions need the lock held. */
void lock(void);
void unlock(void);
bool channel_open(void);
void channel_forget(void);
void channel_send(const void *data, size_t size);
uint32_t channel_position(void);
void channel_wake_host(void);
bool channel_receive(void *data, size_t size);
bool channel_draft(const struct frame *frame, const void *payload);
void channel_commit(const struct frame *frame, const void *output);
void note(const char *before, const char *subject, const char *after);

/* calls.c */
uint64_t intercept(int function, void *entry, const uint64_t *args);
void introduce(struct context *context);
void forget_permits(void);

/* steps.c */
uint32_t poll_errors(struct context *context);
bool serve(struct context *context, const struct frame *request, int function, void *entry, const uint64_t *args);

/* contexts.c */
void context_created(void *handle, void *shares);
void context_made_current(void *handle, void *make_current, const char *lookup_name);
void context_destroyed(void *handle);
void *context_entry(struct context *context, int function);

/* lookup.c */
void *real_dlsym(void *library, const char *name);
void *library_of(void *address);
void *linked_target(int function, int slot);
void *wrapper_for(const char *name, void *address);

static inline void *real_entry(int function, int slot) {
    void *known = __atomic_load_n(&targets[function][slot], __ATOMIC_ACQUIRE);
    return known ? known : linked_target(function, slot);
}

static inline uint64_t real_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double real_value(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}
