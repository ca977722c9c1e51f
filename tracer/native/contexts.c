/* Which context is current on each thread, which ones share objects, and where their functions are. */
#include "interposer.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static struct context no_context;
static uint32_t last_id;

struct context *contexts;
PER_THREAD struct context *current = &no_context;
PER_THREAD bool busy;

/* A forked child is a new process to the host, with contexts that already have a past. */
static void after_fork(void) {
    channel_forget();
    forget_permits();
    for (struct context *each = contexts; each; each = each->next) {
        each->inherited |= each->introduced;
        each->introduced = false;
        each->watch = WATCH_ALWAYS;
    }
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, after_fork); }

static struct context *find(void *handle) {
    for (struct context *each = contexts; handle && each; each = each->next)
        if (each->handle == handle && !each->destroyed) return each;
    return NULL;
}

static struct context *add(void *handle, const struct context *shares) {
    struct context *context = calloc(1, sizeof *context);
    if (!context) abort();
    context->id = ++last_id;
    context->group = shares ? shares->group : context->id;
    context->handle = handle;
    context->next = contexts;
    return contexts = context;
}

/* A context that is destroyed while current lives on until it is released. */
static void free_if_over(struct context *context) {
    if (!context || !context->destroyed || context->bound) return;
    if (context->introduced && channel_open())
        channel_send(&(struct frame){FRAME_GONE, .a = context->id}, sizeof(struct frame));
    struct context **link = &contexts;
    while (*link != context) link = &(*link)->next;
    *link = context->next;
    free(context);
}

static void mark_destroyed(void *handle) {
    struct context *context = find(handle);
    if (context) context->destroyed = true;
    free_if_over(context);
}

void context_created(void *handle, void *shares) {
    if (!handle) return;
    lock();
    mark_destroyed(handle); /* its display was closed, and the address has come round again */
    add(handle, find(shares));
    unlock();
}

void context_destroyed(void *handle) {
    lock();
    mark_destroyed(handle);
    unlock();
}

static void *find_entry(void *library, const char *name) {
    char mangled[128];
    snprintf(mangled, sizeof mangled, "m%s", name);
    void *entry = real_dlsym(library, name);
    if (!entry) entry = real_dlsym(library, mangled);
    dlerror();
    return entry;
}

/* Our own calls go where the program's linked ones do, if that library knows the context. */
static void locate_functions(struct context *context, void *make_current, const char *lookup_name) {
    const char *(*get_string)(uint32_t) = find_entry(RTLD_NEXT, "glGetString");
    void *window_system = library_of(make_current);
    context->library = (get_string && get_string(0x1F02 /* GL_VERSION */)) || !window_system ? RTLD_NEXT : window_system;
    if (window_system) context->get_proc_address = find_entry(window_system, lookup_name);
    if (!context->get_proc_address) context->get_proc_address = find_entry(RTLD_NEXT, lookup_name);
}

void *context_entry(struct context *context, int function) {
    void **entry = &context->entries[function];
    if (!*entry) *entry = find_entry(context->library, functions[function].name);
    if (!*entry && context->get_proc_address) *entry = context->get_proc_address(functions[function].name);
    return *entry;
}

void context_made_current(void *handle, void *make_current, const char *lookup_name) {
    int saved_errno = errno;
    lock();
    struct context *before = current, *context = find(handle);
    if (handle && !context) context = before->handle == handle ? before : add(handle, NULL);
    current = context ? context : &no_context;
    before->bound = false;
    current->bound = true;
    free_if_over(before);
    unlock();
    if (context && !context->library) locate_functions(context, make_current, lookup_name);
    if (context && !context->introduced) {
        lock();
        introduce(context);
        unlock();
    }
    errno = saved_errno;
}
