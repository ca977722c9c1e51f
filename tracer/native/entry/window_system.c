/* Follows contexts as the window system makes, binds and destroys them, and notes where their frames end. */
#include "window_system.h"

#include "host/channel.h"
#include "host/posts.h"
#include "lists/lists.h"
#include "routing/asking.h"
#include "textures/bindings.h"

void (*follow_window_system)(void); /* set once */

/* A forked child is a new process to the host, with contexts that already have a past. */
static void after_fork(void) {
    channel_forget();
    note_new_host();
    for (struct context *each = first_context(); each; each = each->next) {
        each->inherited |= each->introduced;
        each->introduced = each->group->introduced = false;
        each->watch = WATCH_ALWAYS | WATCH_OBJECTS;
        each->has_drawn = each->unfinished = false;
    }
}

__attribute__((constructor)) static void watch_forks(void) { call_after_fork(after_fork); }

static void say_goodbye(struct context *context) {
    bool last = context->group->members == 1;
    struct gone_message gone = {context->id, last ? context->group->id : 0};
    free_copies(context, last);
    free_lists(context, last);
    if (context->group->introduced && channel_open())
        channel_send((struct from_program){MESSAGE_GONE, .gone = gone}, NULL);
}

/* A context that is destroyed while current lives on until it is released. */
static void free_if_over(struct context *context) {
    if (!context || !context->destroyed || context->threads) return;
    say_goodbye(context);
    remove_context(context);
}

static void mark_destroyed(void *handle) {
    struct context *context = find_context(handle);
    if (context) context->destroyed = true;
    free_if_over(context);
}

void context_created(void *handle, void *shares, uintptr_t display) {
    if (!handle) return;
    lock();
    mark_destroyed(handle); /* its display was closed, and the address has come round again */
    add_context(handle, find_context(shares))->display = display;
    unlock();
}

void context_destroyed(void *handle) {
    lock();
    mark_destroyed(handle);
    unlock();
}

/* WGL joins contexts after they are made, and only if one of them has no objects yet. That one starts again in the
 * other's group, and is introduced at its next call. */
void contexts_joined(void *handle, void *other_handle) {
    lock();
    struct context *first = find_context(handle), *second = find_context(other_handle);
    if (first && second && first->group != second->group) {
        bool first_is_unused = !first->introduced && first->group->members == 1;
        struct context *joining = first_is_unused || second->group->members > 1 ? first : second;
        say_goodbye(joining);
        restart_context(joining, joining == first ? second : first);
    }
    unlock();
}

bool may_ask_driver(const struct context *context) {
    return context->id && !context->primitive && watching(context, WATCH_ALWAYS) && !watching(context, WATCH_COMPILING);
}

/* Another context, perhaps one that is yet to be made, may delete these textures, and cannot ask which they are. */
static void note_bindings(struct context *context) {
    active_unit(context);
    EACH_BINDING(unit, target, context) binding_at(context, unit, target);
}

void before_release(void) {
    if (!may_ask_driver(current)) return;
    lock();
    restore_bindings(current);
    note_bindings(current);
    unlock();
}

/* With the lock. Releasing a context flushes it. */
static void switch_to(struct context *context) {
    struct context *before = current;
    set_current(context);
    if (context) context->threads++;
    if (!before->id || --before->threads) return;
    before->has_drawn = before->unfinished = false;
    free_if_over(before);
}

static void release(void *unused) {
    (void)unused;
    lock();
    switch_to(NULL);
    unlock();
}

void context_made_current(void *handle, uintptr_t drawable, void *make_current, const char *lookup_name) {
    bool by_other_window_system = current->id && strcmp(current->lookup_name, lookup_name);
    if (!handle && by_other_window_system) return;
    int saved_error = last_error();
    lock();
    struct context *context = find_context(handle);
    if (handle && !context) context = current->handle == handle ? current : add_context(handle, NULL);
    switch_to(context);
    if (context) context->drawable = drawable;
    bool is_new = context && !context->lookup_name;
    unlock();
    if (is_new) locate_functions(context, make_current, lookup_name);
    if (context) {
        call_at_thread_exit(release);
        lock();
        if (!context->introduced) introduce(context);
        unlock();
    }
    set_last_error(saved_error);
}

/* Windows then releases the thread's context, and Wine does not. So we ask. */
void wgl_make_current_failed(void) {
    if (!current->id) return;
    int saved_error = last_error();
    void *(GL_CALL * get_current)(void) = find_entry(current->library, "wglGetCurrentContext");
    if (get_current && !get_current()) release(NULL);
    set_last_error(saved_error);
}

/* WGL and OSMesa release a context that is deleted on its own thread. */
void context_deleted(void *handle) {
    if (current->handle == handle) release(NULL);
    context_destroyed(handle);
}

void display_closed(uintptr_t display) {
    lock();
    if (current->display == display) switch_to(NULL);
    for (struct context *each = first_context(), *next; each; each = next) {
        next = each->next;
        each->destroyed |= each->display == display;
        free_if_over(each);
    }
    unlock();
}

static void end_frame(struct context *context, bool flush) {
    if (context == current && !context->introduced) introduce(context); /* after a fork or a join */
    if (context->notes_frames && context->introduced && channel_open())
        channel_send((struct from_program){MESSAGE_FRAMED, .framed = {context->id, flush}}, NULL);
}

static void take_screenshot_if_due(struct context *context, bool flush) {
    if (!context->screenshots || !context->introduced) return;
    if (!flush && !context->swapped) context->frames_ended = 0; /* those were flushes, which no longer count */
    if (context->frames_ended++ % context->screenshots == 0) ask_for_screenshot(context, flush);
}

/* After it, the back buffer is undefined. */
void before_swap(void) {
    if (!current->screenshots || current->swapping) return;
    int saved_error = last_error();
    lock();
    current->swapping = follow_window_system; /* a toolkit's swap may be seen as well as the one that it makes */
    take_screenshot_if_due(current, false);
    unlock();
    set_last_error(saved_error);
}

/* GLX lets a thread swap that has no context. */
static struct context *swapping_context(uintptr_t drawable) {
    if (current->id) return current;
    struct context *context = first_context();
    while (context && context->drawable != drawable) context = context->next;
    return context;
}

void buffers_swapped(uintptr_t drawable) {
    int saved_error = last_error();
    lock();
    struct context *context = swapping_context(drawable);
    if (context) {
        context->swapped = true;
        context->swapping = false;
        context->swaps++;
        end_frame(context, false);
    }
    unlock();
    set_last_error(saved_error);
}

/* A thread flushes before it lets another go on with what they share. */
void context_flushed(void) {
    struct context *context = current;
    if (!context->id || context->primitive) return;
    int saved_error = last_error();
    lock();
    if (context->group->members > 1 && may_ask_driver(context)) note_bindings(context);
    if (context->notes_frames && !context->swapped) {
        take_screenshot_if_due(context, true);
        end_frame(context, true);
    }
    unlock();
    set_last_error(saved_error);
}
