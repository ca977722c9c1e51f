/* Follows contexts as the window system makes, binds and destroys them. */
#include "window_system.h"

#include <errno.h>
#include <pthread.h>

#include "asking.h"
#include "channel.h"
#include "lists.h"

/* A forked child is a new process to the host, with contexts that already have a past. */
static void after_fork(void) {
    channel_forget();
    has_forked = true;
    for (struct context *each = contexts; each; each = each->next) {
        each->inherited |= each->introduced;
        each->introduced = each->group->introduced = false;
        each->watch = WATCH_ALWAYS | WATCH_OBJECTS;
    }
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, after_fork); }

/* A context that is destroyed while current lives on until it is released. */
static void free_if_over(struct context *context) {
    if (!context || !context->destroyed || context->bound) return;
    bool last = context->group->members == 1;
    struct gone_message gone = {context->id, last ? context->group->id : 0};
    if (context->group->introduced && channel_open())
        channel_send((struct from_program){MESSAGE_GONE, .gone = gone}, NULL);
    free_copies(context, last);
    free_lists(context, last);
    remove_context(context);
}

static void mark_destroyed(void *handle) {
    struct context *context = find_context(handle);
    if (context) context->destroyed = true;
    free_if_over(context);
}

void context_created(void *handle, void *shares) {
    if (!handle) return;
    lock();
    mark_destroyed(handle); /* its display was closed, and the address has come round again */
    add_context(handle, find_context(shares));
    unlock();
}

void context_destroyed(void *handle) {
    lock();
    mark_destroyed(handle);
    unlock();
}

void context_made_current(void *handle, void *make_current, const char *lookup_name) {
    int saved_errno = errno;
    lock();
    struct context *before = current, *context = find_context(handle);
    if (handle && !context) context = before->handle == handle ? before : add_context(handle, NULL);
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
