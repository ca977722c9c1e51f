/* Display lists. We note the few commands in each that could come to matter, and tell the host of a list only when
 * it is about to need it. Under emulation a list is cut where it calls another, which may later hold table calls. */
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
    *list = (struct list){name, mode, .serial = ++list_state.last_serial};
    return list;
}

static void add_list(struct group *group, struct list *list) {
    map_put(&group->lists, list->name, list);
    if (list->name > group->highest_list) group->highest_list = list->name;
}

void add_empty_list(struct context *context, uint32_t name) {
    if (!find_list(context, name)) add_list(context->group, new_list(name, GL_COMPILE));
}

void open_list(struct context *context, uint32_t name, uint32_t mode) {
    context->open_list = new_list(name, mode);
    context->open_list->site = context->site;
    set_watch(context, WATCH_COMPILING, WATCH_COMPILING);
}

static void append(struct list *list, struct command command) {
    memcpy(extend(&list->commands, sizeof command, 0), &command, sizeof command);
}

static uint32_t take_hidden_name(struct group *group) {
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
            if (command->function == SEGMENT) delete_hidden(context, command->args[0]);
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
    struct list *list = context->open_list;
    uint32_t name = take_hidden_name(context->group);
    append(list, (struct command){SEGMENT, .args = {name}});
    list->pushes_in_segment = 0;
    DRIVER(context, glNewList, name, list->mode);
}

static void fill_tail(struct context *context, const struct list *list) {
    struct buffer offsets = {0};
    DRIVER(context, glNewList, list->tail, GL_COMPILE);
    EACH_COMMAND(command, list) {
        uint32_t first = command->args[0];
        if (command->function != SEGMENT && !command->is_cut) continue;
        if (command->function == FN_glPopAttrib) {
            DRIVER(context, glPopAttrib);
        } else if (command->function != FN_glCallLists) {
            DRIVER(context, glCallList, first);
        } else {
            memcpy(extend(&offsets, sizeof first, 0), &first, sizeof first);
            if (command->args[1]) continue;
            DRIVER(context, glCallLists, offsets.size / sizeof first, GL_UNSIGNED_INT, offsets.data);
            offsets.size = 0;
        }
    }
    DRIVER(context, glEndList);
    free(offsets.data);
}

static bool touches_textures(const struct call *call, const struct list *list) {
    const struct function *function = call->function;
    switch (function->role) {
    case ROLE_ATTRIB: return function->pops ? list->pushes < 0 : call->args[0] & GL_TEXTURE_BIT;
    case ROLE_TEXTURE_PARAMETER:
    case ROLE_TEXTURE_CHANGE:
    case ROLE_VARIANT: return true;
    default: return function->selects_texture || function->has_level;
    }
}

static void count_push(struct list *list, int change) {
    list->pushes += change;
    if (list->pushes_in_segment + change >= 0) list->pushes_in_segment += change;
    if (list->pushes < 0) list->watch |= WATCH_ALWAYS;
}

void compile(const struct call *call, bool is_cut) {
    const struct function *function = call->function;
    enum role role = function->role;
    struct list *list = call->context->open_list;
    if (call->context->primitive && role != ROLE_CALL_LIST) return; /* it can only fail */
    if (role == ROLE_ATTRIB) count_push(list, function->pops ? -1 : 1);
    list->touches_textures |= touches_textures(call, list);
    if (function->method == METHOD_CALL_LISTS) {
        for (size_t at = 0, count = offset_count(call); at < count; at++)
            append(list, (struct command){call->id, is_cut, {list_offset(call, at), count - 1 - at}});
    } else if (role == ROLE_SETTING || role == ROLE_TRANSFER || role == ROLE_ATTRIB || role == ROLE_CALL_LIST) {
        struct command command = {call->id, is_cut, {0}};
        memcpy(command.args, call->args, function->arguments * sizeof *command.args);
        append(list, command);
    }
}

bool has_hidden_lists(const struct context *context) {
    const struct list *earlier = find_list(context, context->open_list->name);
    return context->open_list->tail || (earlier && earlier->tail);
}

void close_list(struct context *context) {
    struct group *group = context->group;
    struct list *list = context->open_list, *earlier = find_list(context, list->name);
    list->compiled_by_host = list->told;
    list->ever_told = list->told || (earlier && earlier->ever_told);
    if (list->pushes) list->watch |= WATCH_ALWAYS; /* the trace's attribute stack must follow the driver's */
    if (list->tail && !list->told) fill_tail(context, list);
    bool ends_one_of_the_hosts = earlier && earlier->compiled_by_host;
    drop_list(context, earlier);
    add_list(group, list);
    group->lists_could_matter |= list->watch || list->tail || list->told;
    context->open_list = NULL;
    if (ends_one_of_the_hosts) tell_list(context, list);
    context->primitive = 0; /* a list may end between glBegin and glEnd */
    set_watch(context, WATCH_COMPILING, 0);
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

bool deletes_told_lists(const struct call *call) {
    size_t count;
    const uint32_t *names = doomed_names(call, &count);
    for (size_t i = 0; i < count; i++)
        if (find_list(call->context, names[i])->ever_told) return true;
    return false;
}

void delete_lists(const struct call *call) {
    size_t count;
    const uint32_t *names = doomed_names(call, &count);
    for (size_t i = 0; i < count; i++) drop_list(call->context, map_take(&call->context->group->lists, names[i]));
}

size_t offset_count(const struct call *call) {
    uint32_t type = call->args[1];
    return (int32_t)call->args[0] > 0 && pointer_of(call) && type >= GL_BYTE && type <= GL_4_BYTES ? call->args[0] : 0;
}

#define VALUE_AT(type, bytes, at) (*(type *)memcpy(&(type){0}, (bytes) + (at) * sizeof(type), sizeof(type)))

static int32_t truncated(float value) { return value > -0x1p31f && value < 0x1p31f ? value : 0; }

uint32_t list_offset(const struct call *call, size_t at) {
    const uint8_t *bytes = pointer_of(call);
    uint32_t type = call->args[1], offset = 0;
    switch (type) {
    case GL_BYTE: return (int8_t)bytes[at];
    case GL_UNSIGNED_BYTE: return bytes[at];
    case GL_SHORT: return VALUE_AT(int16_t, bytes, at);
    case GL_UNSIGNED_SHORT: return VALUE_AT(uint16_t, bytes, at);
    case GL_INT:
    case GL_UNSIGNED_INT: return VALUE_AT(uint32_t, bytes, at);
    case GL_FLOAT: return truncated(VALUE_AT(float, bytes, at));
    }
    size_t size = 2 + type - GL_2_BYTES;
    for (size_t i = 0; i < size; i++) offset = offset << 8 | bytes[size * at + i];
    return offset;
}

void tell_list(struct context *context, struct list *list) {
    if (list->told) return;
    struct listed_message listed = {context->id, list->name, list->mode, list == context->open_list, list->tail};
    tell_caller(list->site);
    channel_send((struct from_program){MESSAGE_LISTED, list->commands.size, .listed = listed}, list->commands.data);
    list->told = list->ever_told = true;
}

/* What the old host had of a list is lost, so the driver runs that one alone from now on. */
void untell_lists(struct group *group) {
    struct list *list;
    for (size_t place = 0; (list = map_next(&group->lists, &place));) {
        list->told = list->ever_told = false;
        if (list->compiled_by_host) list->commands.size = list->tail = list->watch = 0;
    }
}

void free_lists(struct context *context, bool shared_too) {
    free_list(context->open_list);
    context->open_list = NULL;
    if (!shared_too) return;
    map_clear(&context->group->lists, free_list);
    free(context->group->hidden_lists.slots);
}
