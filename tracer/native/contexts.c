/* Which context is current on each thread, which ones share objects, and where their functions are. */
#include "contexts.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "memory.h"
#include "symbols.h"
#include "variables.h"

enum { MOST_FLAGS = 8 };

static uint32_t last_id;

struct context *contexts, no_context;
PER_THREAD struct context *current = &no_context;

struct context *find_context(void *handle) {
    for (struct context *each = contexts; handle && each; each = each->next)
        if (each->handle == handle && !each->destroyed) return each;
    return NULL;
}

struct context *add_context(void *handle, const struct context *shares) {
    struct context *context = allocate(sizeof *context);
    context->id = ++last_id;
    context->group = shares ? shares->group : allocate(sizeof *context->group);
    if (!shares) context->group->id = context->id;
    context->group->members++;
    context->handle = handle;
    context->next = contexts;
    return contexts = context;
}

void remove_context(struct context *context) {
    struct context **link = &contexts;
    while (*link != context) link = &(*link)->next;
    *link = context->next;
    if (!--context->group->members) free(context->group);
    free(context);
}

static void *find_entry(void *library, const char *name) {
    char mangled[128];
    snprintf(mangled, sizeof mangled, "m%s", name);
    void *entry = real_dlsym(library, name);
    if (!entry || is_variable(entry)) entry = real_dlsym(library, mangled);
    dlerror();
    return entry;
}

/* Our own calls go where the program's linked ones do, if that library knows the context. */
void locate_functions(struct context *context, void *make_current, const char *lookup_name) {
    const char *(*get_string)(uint32_t) = find_entry(RTLD_NEXT, "glGetString");
    void *window_system = library_of(make_current);
    context->library =
        (get_string && get_string(0x1F02 /* GL_VERSION */)) || !window_system ? RTLD_NEXT : window_system;
    if (window_system) context->get_proc_address = find_entry(window_system, lookup_name);
    if (!context->get_proc_address) context->get_proc_address = find_entry(RTLD_NEXT, lookup_name);
}

void *find_context_entry(struct context *context, int function) {
    void **entry = &context->entries[function];
    *entry = find_entry(context->library, functions[function].name);
    if (!*entry && context->get_proc_address) *entry = context->get_proc_address(functions[function].name);
    return *entry;
}

/* The first error, leaving no flag set. */
uint32_t poll_errors(struct context *context) {
    uint32_t (*get_error)(void) = context_entry(context, FN_glGetError);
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
