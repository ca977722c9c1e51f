/* For a Python program that loads us to record a block of its own. The other end is launch/guest.py.
 *
 * Its toolkit has bound the window system's functions by then, so we hear nothing of contexts. We ask which is current
 * before each call. Handles come round again, and do not tell what is shared: an empty display list answers both. */
#include "base/platform.h"

#include "entry/symbols.h"
#include "entry/window_system.h"
#include "host/channel.h"
#include "loader.h"
#include "routing/asking.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/expansions.h"
#include "textures/originals.h"

EXPORT const uint32_t lutrace_fingerprint = FINGERPRINT;

static const struct window_system {
    const char *get_current, *lookup, *libraries[2];
} window_systems[WINDOW_SYSTEMS] = {
    {"OSMesaGetCurrentContext", "OSMesaGetProcAddress", {NULL}},
    {"glXGetCurrentContext", "glXGetProcAddressARB", {"libGL.so.1", "libGLX.so.0"}},
    {"eglGetCurrentContext", "eglGetProcAddress", {"libEGL.so.1"}},
};

static void *ask_known(int *system) {
    for (*system = 0; *system < WINDOW_SYSTEMS; ++*system) {
        void *(*get_current)(void) = platform.guest.get_current[*system], *handle = get_current ? get_current() : NULL;
        if (handle) return handle;
    }
    return NULL;
}

/* The toolkit need not use the window system that PyOpenGL has chosen. */
static void *current_handle(int *system) {
    void *handle = ask_known(system);
    for (int each = 0; !handle && each < WINDOW_SYSTEMS; each++) {
        const char *const *libraries = window_systems[each].libraries;
        for (int i = 0; i < 2 && libraries[i] && !platform.guest.get_current[each]; i++)
            platform.guest.get_current[each] = find_in_loaded(libraries[i], window_systems[each].get_current);
    }
    return handle ? handle : ask_known(system);
}

static bool has_list(struct context *context, uint32_t name) {
    glIsList_function *is_list = context_entry(context, FN_glIsList);
    return name && is_list && is_list(name);
}

static void *handle_that_shares(void *get_current, const char *lookup) {
    struct context fresh = {.id = 0}, *each;
    locate_functions(&fresh, get_current, lookup);
    lock();
    for (each = first_context(); each && (each->destroyed || !has_list(&fresh, each->group->mark));) each = each->next;
    unlock();
    return each ? each->handle : NULL;
}

static void take_context(void *handle, void *get_current, const char *lookup) {
    platform.guest.on_context();
    context_created(handle, handle_that_shares(get_current, lookup), 0);
    lock();
    find_context(handle)->inherited = true;
    unlock();
    context_made_current(handle, 0, get_current, lookup);
    struct group *group = current->group;
    if (!current->watch) poll_errors(current); /* it has no lists */
    if (group->mark || !current->watch) return;
    group->mark = FIRST_HIDDEN_LIST + 2 * HIDDEN_LISTS - __atomic_add_fetch(&platform.marks, 1, __ATOMIC_RELAXED);
    DRIVER(current, glNewList, group->mark, GL_COMPILE);
    DRIVER(current, glEndList);
    poll_errors(current);
}

static void switch_context(void *handle, int system) {
    if (current->id) context_made_current(NULL, 0, NULL, current->lookup_name);
    lock();
    struct context *known = find_context(handle);
    unlock();
    if (known) context_made_current(handle, 0, platform.guest.get_current[system], known->lookup_name);
}

static void follow(void) {
    int system = 0, saved_error = last_error();
    if (busy || !(platform.guest.memory || current->id)) return;
    look_at_new_libraries();
    busy = true;
    void *handle = platform.guest.memory ? current_handle(&system) : NULL;
    if (current->handle != handle || current->destroyed) switch_context(handle, system);
    if (may_ask_driver(current) && current->group->mark && !has_list(current, current->group->mark))
        context_deleted(handle);
    if (handle && !current->id) take_context(handle, platform.guest.get_current[system], window_systems[system].lookup);
    busy = false;
    set_last_error(saved_error);
}

static void disconnect(void) {
    channel_restart(false);
    platform.guest.memory = NULL;
}

/* `library` is the one that PyOpenGL has its functions from. */
EXPORT void lutrace_begin(void *memory, void *library, int emulates, void (*on_context)(void)) {
    struct guest guest = {memory, emulates, on_context, {NULL}};
    for (int system = 0; system < WINDOW_SYSTEMS; system++)
        guest.get_current[system] = find_entry(library, window_systems[system].get_current);
    if (!follow_window_system) call_after_fork(disconnect);
    follow_window_system = follow;
    lock();
    channel_restart(true);
    note_new_host();
    platform.guest = guest;
    channel_open();
    unlock();
    look_at_new_libraries();
}

/* Gives an error that the program has yet to see. */
EXPORT uint32_t lutrace_end(void) {
    int system;
    if (current->id && current->handle != current_handle(&system)) switch_context(NULL, 0);
    busy = true;
    lock();
    struct context *context = current;
    if (may_ask_driver(context) && has_list(context, context->group->mark)) {
        set_errors_aside(context);
        restore_bindings(context);
        fill_all(context); /* so that they keep their last colors */
        restore_originals(context);
        evict_all(context);
        DRIVER(context, glDeleteLists, context->group->mark, 1);
        poll_errors(context);
    }
    uint32_t error = context->latched;
    disconnect();
    unlock();
    display_closed(0); /* which all are on */
    busy = false;
    return error;
}

/* What PyOpenGL should call for a name, when by itself it would call this address, which may be null. */
EXPORT void *lutrace_wrapper(const char *name, void *address) { return wrapper_for(name, address); }

EXPORT void lutrace_before_swap(void) {
    if (current_context()->id) before_swap();
}

/* A toolkit's swap ends a frame, unless we have seen the window system's inside it. */
EXPORT void lutrace_swapped(void) {
    struct context *context = current_context();
    if (!context->id) return;
    if (context->swaps == context->swaps_by_toolkit) buffers_swapped(0);
    context->swaps_by_toolkit = context->swaps;
}
