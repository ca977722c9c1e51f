/* Which context is current on each thread, which ones share objects, and where their functions are. */
#include "contexts.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/platform.h"

enum { MOST_FLAGS = 8 };

/* What context/ keeps. The lock guards all of it. */
static struct {
    struct context *first;
    struct context none; /* current where the program has none */
    uint32_t last_id;
} context_state;

PER_THREAD struct context *current = &context_state.none;

struct context *first_context(void) { return context_state.first; }

void set_current(struct context *context) { current = context ? context : &context_state.none; }

struct context *find_context(void *handle) {
    for (struct context *each = context_state.first; handle && each; each = each->next)
        if (each->handle == handle && !each->destroyed) return each;
    return NULL;
}

struct context *add_context(void *handle, const struct context *shares) {
    struct context *context = allocate(sizeof *context);
    context->id = ++context_state.last_id;
    context->group = shares ? shares->group : allocate(sizeof *context->group);
    if (!shares) context->group->id = context->id;
    context->group->members++;
    context->handle = handle;
    context->next = context_state.first;
    return context_state.first = context;
}

static void free_buffers(struct context *context) {
    free(context->after_draw.data);
    free(context->changed_borders.data);
    free(context->unprobed.data);
}

void restart_context(struct context *context, const struct context *shares) {
    struct context before = *context;
    free_buffers(context);
    if (!--before.group->members) free(before.group);
    *context = (struct context){.watch = WATCH_ALWAYS | WATCH_OBJECTS,
                                .latched = before.latched,
                                .drawable = before.drawable,
                                .id = ++context_state.last_id,
                                .group = shares->group,
                                .inherited = before.introduced,
                                .threads = before.threads,
                                .lookup_name = before.lookup_name,
                                .handle = before.handle,
                                .library = before.library,
                                .get_proc_address = before.get_proc_address,
                                .next = before.next};
    context->group->members++;
}

void remove_context(struct context *context) {
    struct context **link = &context_state.first;
    while (*link != context) link = &(*link)->next;
    *link = context->next;
    if (!--context->group->members) free(context->group);
    free_buffers(context);
    free(context);
}

void locate_functions(struct context *context, void *make_current, const char *lookup_name) {
    context->lookup_name = lookup_name;
    context->library = find_gl_library(make_current);
    context->get_proc_address = find_gl_lookup(make_current, lookup_name);
}

void *find_context_entry(struct context *context, int function) {
    if (context->lacks[function]) return NULL;
    void **entry = &context->entries[function];
    *entry = find_entry(context->library, functions[function].name);
    if (!*entry && context->get_proc_address)
        *entry = found_or_null(context->get_proc_address(functions[function].name));
    context->lacks[function] = !*entry && context->library;
    return *entry;
}

/* The first error, leaving no flag set. */
uint32_t poll_errors(struct context *context) {
    glGetError_function *get_error = context_entry(context, FN_glGetError);
    uint32_t first = get_error ? get_error() : 0;
    for (int flags = 1; first && flags < MOST_FLAGS && get_error(); flags++) continue;
    return first;
}

/* GL keeps the first error and drops later ones, so one that we hold wins over the driver's. */
uint32_t latch(struct context *context, uint32_t error) {
    if (!context->latched) context->latched = error;
    return error;
}

void set_errors_aside(struct context *context) {
    uint32_t error = latch(context, poll_errors(context));
    if (!context->pending) context->pending = error;
}

uint32_t take_pending(struct context *context) {
    uint32_t error = context->pending;
    context->pending = 0;
    return error;
}
