/* Display lists. The driver compiles them in segments, which are cut at each command that could come to involve a
 * table, and where a list calls another. The first segment has the list's own name, and ends by calling a hidden list,
 * the tail, which calls all the rest. So the driver can still run the whole list alone. The host hears of one when the
 * trace needs it. */
#include "lists.h"

#include <stdlib.h>

#include "host/channel.h"
#include "host/sites.h"
#include "state.h"

struct list_state list_state;

struct list *find_list(const struct context *context, uint32_t name) { return map_get(&context->group->lists, name); }

static void free_list(void *memory) {
    struct list *list = memory;
    if (list) free(list->commands.data);
    free(list);
}

static struct list *new_list(uint32_t name, uint32_t mode) {
    struct list *list = allocate(sizeof *list);
    *list = (struct list){name, mode, .tail = 0};
    return list;
}

static void add_list(struct group *group, struct list *list) {
    map_put(&group->lists, list->name, list);
    if (list->name > group->highest_list) group->highest_list = list->name;
}

void add_empty_list(struct context *context, uint32_t name) {
    if (find_list(context, name)) return;
    add_list(context->group, new_list(name, GL_COMPILE));
    find_list(context, name)->flags = DRAWS; /* if the window system makes a font of it */
}

static void add_segment(struct context *context, uint32_t name) {
    struct list *list = context->open_list;
    list->segment_at = list->commands.size;
    list->pushes_in_segment = 0;
    extend(&list->commands, sizeof(struct command), 0);
    *open_segment(list) = (struct command){SEGMENT, sizeof(struct command), .hidden_list = name};
    set_watch(context, WATCH_COMPILING | WATCH_MATRIX, WATCH_COMPILING | (list->color_matrix ? WATCH_MATRIX : 0));
}

void open_list(struct context *context, uint32_t name, uint32_t mode) {
    context->open_list = new_list(name, mode);
    context->open_list->site = context->site;
    context->open_list->color_matrix = watching(context, WATCH_MATRIX);
    add_segment(context, name);
}

uint32_t take_hidden_name(struct group *group) {
    uint32_t name;
    do name = FIRST_HIDDEN_LIST + group->hidden_lists_named++ % HIDDEN_LISTS;
    while (map_get(&group->hidden_lists, name) || map_get(&group->lists, name));
    map_put(&group->hidden_lists, name, group);
    return name;
}

static void delete_hidden(struct context *context, uint32_t name) {
    map_take(&context->group->hidden_lists, name);
    DRIVER(context, glDeleteLists, name, 1);
}

static void drop_list(struct context *context, struct list *list) {
    if (list && list->tail) {
        delete_hidden(context, list->tail);
        EACH_COMMAND(command, list)
            if (command->hidden_list && command->hidden_list != list->name)
                delete_hidden(context, command->hidden_list);
    }
    free_list(list);
}

void end_segment(struct context *context) {
    struct list *list = context->open_list;
    if (!list->tail) {
        list->tail = take_hidden_name(context->group);
        DRIVER(context, glCallList, list->tail);
    }
    DRIVER(context, glEndList);
}

void start_segment(struct context *context) {
    add_segment(context, take_hidden_name(context->group));
    DRIVER(context, glNewList, open_segment(context->open_list)->hidden_list, context->open_list->mode);
}

void set_tail(struct context *context, struct list *list, bool empty) {
    if (!list->tail || list->tail_is_empty == empty) return;
    DRIVER(context, glNewList, list->tail, GL_COMPILE);
    EACH_COMMAND(command, list) {
        bool is_emulated = command->watch == WATCH_ALWAYS && context->terms.emulates;
        if (empty || command->hidden_list == list->name || is_emulated) continue;
        if (command->hidden_list)
            DRIVER(context, glCallList, command->hidden_list);
        else if (command->flags & IS_CUT && command->function == FN_glCallLists)
            DRIVER(context, glCallLists, command->args[0], GL_UNSIGNED_INT,
                   (char *)command + (uint32_t)command->args[2]);
        else if (command->flags & IS_CUT)
            forward((struct call[]){own_call(context, command->function, command->args)});
    }
    DRIVER(context, glEndList);
    list->tail_is_empty = empty;
}

bool has_hidden_lists(const struct context *context) {
    const struct list *earlier = find_list(context, context->open_list->name);
    return context->open_list->tail || (earlier && earlier->tail);
}

static bool has_table_calls(const struct list *list) {
    EACH_COMMAND(command, list)
        if (command->watch == WATCH_ALWAYS) return true;
    return false;
}

static void send_list(struct context *context, const struct list *list, size_t size) {
    struct listed_message listed = {context->id, list->name, site_number(list->site)};
    tell_caller(context->site);
    channel_send((struct from_program){MESSAGE_LISTED, size, .listed = listed}, list->commands.data);
    context->sent_since_get_error = true;
}

void tell_list(struct context *context, struct list *list) {
    if (!list->told) send_list(context, list, list->commands.size);
    list->told = list->ever_told = true;
}

void close_list(struct context *context) {
    struct group *group = context->group;
    struct list *list = context->open_list, *earlier = find_list(context, list->name);
    list->ever_told = earlier && earlier->ever_told;
    if (list->pushes) list->watch |= WATCH_ALWAYS; /* the trace's attribute stack must follow the driver's */
    list->tail_is_empty = list->tail;
    set_tail(context, list, false);
    if (context->terms.records && has_table_calls(list))
        tell_list(context, list);
    else if (earlier && earlier->told && has_table_calls(earlier))
        send_list(context, list, 0);
    drop_list(context, earlier);
    add_list(group, list);
    group->lists_could_matter |= list->watch || list->tail;
    context->open_list = NULL;
    context->primitive = 0; /* a list may end between glBegin and glEnd */
    set_watch(context, WATCH_COMPILING | WATCH_MATRIX, context->stages);
}

/* The names of the lists in a glDeleteLists' range, which may be far wider than there are lists. */
static const uint32_t *doomed_names(const struct call *call, size_t *count) {
    const struct map *lists = &call->context->group->lists;
    uint64_t first = call->args[0], range = (int32_t)call->args[1] > 0 ? call->args[1] : 0;
    uint32_t *found = refill(&list_state.doomed_names, (range < lists->count ? range : lists->count) * sizeof *found);
    struct list *list;
    *count = 0;
    if (range <= lists->count) {
        for (uint64_t name = first; name < first + range; name++)
            if (map_get(lists, name)) found[(*count)++] = name;
    } else {
        for (size_t place = 0; (list = map_next(lists, &place));)
            if (list->name >= first && list->name < first + range) found[(*count)++] = list->name;
    }
    return found;
}

void delete_lists(const struct call *call) {
    struct context *context = call->context;
    size_t count;
    const uint32_t *names = doomed_names(call, &count);
    bool told = false;
    for (size_t i = 0; i < count; i++) {
        told |= find_list(context, names[i])->ever_told;
        drop_list(context, map_take(&context->group->lists, names[i]));
    }
    if (!told) return;
    tell_caller(context->site);
    channel_send((struct from_program){MESSAGE_UNLISTED, .unlisted = {context->id, call->args[0], call->args[1]}},
                 NULL);
    context->sent_since_get_error = true;
}

void untell_lists(struct group *group) {
    struct list *list;
    for (size_t place = 0; (list = map_next(&group->lists, &place));) list->told = list->ever_told = false;
}

void free_lists(struct context *context, bool shared_too) {
    free_list(context->open_list);
    context->open_list = NULL;
    if (!shared_too) return;
    map_clear(&context->group->lists, free_list);
    free(context->group->hidden_lists.slots);
}
