/* Display lists. We note the few commands in each that could come to matter, and tell the host of a list only when
 * it is about to need it: when that list, or one that calls it, turns out to use tables. */
#include "lists.h"

#include <stdlib.h>

#include "bindings.h"
#include "channel.h"
#include "expansions.h"

enum { DEEPEST_CALL = 64 };

struct command {
    uint64_t function, args[2];
};

/* A walk over lists and all that they call, each once. */
struct walk {
    struct context *context;
    void (*visit)(struct walk *walk, struct list *list);
    uint64_t number;
    struct reach reach;
    bool failed;
};

static uint64_t serials;

#define EACH_COMMAND(command, list)                                            \
    for (const struct command *command = (const void *)(list)->commands.data; \
         command && (const char *)command < (list)->commands.data + (list)->commands.size; command++)

static enum method method_of(const struct command *command) { return functions[command->function].method; }

struct list *find_list(const struct context *context, uint32_t name) { return map_get(&context->group->lists, name); }

static void free_list(void *memory) {
    struct list *list = memory;
    if (list) free(list->commands.data);
    free(list);
}

void open_list(struct context *context, uint32_t name, uint32_t mode) {
    context->open_list = allocate(sizeof *context->open_list);
    *context->open_list = (struct list){name, mode, .serial = ++serials};
    set_watch(context, WATCH_COMPILING, WATCH_COMPILING);
}

static bool touches_textures(const struct call *call, const struct list *list) {
    switch (call->function->method) {
    case METHOD_PUSH_ATTRIB: return call->args[0] & GL_TEXTURE_BIT;
    case METHOD_POP_ATTRIB: return list->pushes < 0;
    case METHOD_ACTIVE_TEXTURE:
    case METHOD_BIND_TEXTURE: return true;
    default:
        return call->function->has_level || call->function->role == ROLE_TEXTURE_PARAMETER ||
               call->function->role == ROLE_TEXTURE_CHANGE || call->function->method == METHOD_GENERATE_MIPMAP;
    }
}

void compile(const struct call *call) {
    const struct function *function = call->function;
    struct list *list = call->context->open_list;
    if (function->role == ROLE_ATTRIB) {
        if (call->context->primitive) return;
        list->pushes += function->method == METHOD_PUSH_ATTRIB ? 1 : -1;
    }
    list->touches_textures |= touches_textures(call, list);
    list->calls_any |= function->role == ROLE_CALL_LISTS;
    if (function->role != ROLE_SETTING && function->role != ROLE_TRANSFER && function->role != ROLE_ATTRIB &&
        function->role != ROLE_CALL_LIST)
        return;
    struct command command = {call->id, {0}};
    memcpy(command.args, call->args, function->arguments * sizeof *command.args);
    memcpy(extend(&list->commands, sizeof command, 0), &command, sizeof command);
}

void close_list(struct context *context) {
    struct list *list = context->open_list, *earlier = find_list(context, list->name);
    list->ever_told = list->told || (earlier && earlier->ever_told);
    free_list(earlier);
    map_put(&context->group->lists, list->name, list);
    context->group->lists_use_tables |= list->uses_tables;
    context->group->lists_touch_textures |= list->touches_textures;
    context->open_list = NULL;
    set_watch(context, WATCH_COMPILING, 0);
}

/* The names of the lists in a glDeleteLists' range, which may be far wider than there are lists. */
static const uint32_t *doomed_names(const struct call *call, size_t *count) {
    static struct buffer names;
    const struct map *lists = &call->context->group->lists;
    uint64_t first = call->args[0], range = (int32_t)call->args[1] > 0 ? call->args[1] : 0;
    uint32_t *found = refill(&names, (range < lists->count ? range : lists->count) * sizeof *found);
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
    for (size_t i = 0; i < count; i++) free_list(map_take(&call->context->group->lists, names[i]));
}

/* False for a type that glCallLists refuses. */
static bool list_offset(uint32_t *offset, uint32_t type, const uint8_t *bytes, size_t at) {
    union {
        int16_t narrow;
        uint32_t wide;
        float real;
    } value;
    switch (type) {
    case GL_BYTE: *offset = (int8_t)bytes[at]; return true;
    case GL_UNSIGNED_BYTE: *offset = bytes[at]; return true;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
        memcpy(&value, bytes + 2 * at, 2);
        *offset = type == GL_SHORT ? value.narrow : (uint16_t)value.narrow;
        return true;
    case GL_INT:
    case GL_UNSIGNED_INT:
    case GL_FLOAT:
        memcpy(&value, bytes + 4 * at, 4);
        *offset = type != GL_FLOAT ? value.wide : value.real > -0x1p31f && value.real < 0x1p31f ? (uint32_t)(int32_t)value.real : 0;
        return true;
    }
    if (type < GL_2_BYTES || type > GL_4_BYTES) return false;
    size_t size = 2 + type - GL_2_BYTES;
    *offset = 0;
    for (size_t i = 0; i < size; i++) *offset = *offset << 8 | bytes[size * at + i];
    return true;
}

const uint32_t *called_names(const struct call *call, size_t *count) {
    static struct buffer buffer;
    bool several = call->function->role == ROLE_CALL_LISTS;
    /* Between glBegin and glEnd the base cannot be asked for. */
    if (several && ((int32_t)call->args[0] <= 0 || !pointer_of(call) || call->context->primitive)) return *count = 0, NULL;
    *count = several ? call->args[0] : 1;
    uint32_t *names = refill(&buffer, *count * sizeof *names), base = 0;
    if (!several) return *names = call->args[0], names;
    DRIVER(call->context, glGetIntegerv, GL_LIST_BASE, &base);
    for (size_t i = 0; i < *count; i++) {
        if (!list_offset(&names[i], call->args[1], pointer_of(call), i)) return *count = 0, NULL;
        names[i] += base;
    }
    return names;
}

static void walk_from(struct walk *walk, uint32_t name, int depth);

static void walk_callees(struct walk *walk, const struct list *list, int depth) {
    EACH_COMMAND(command, list)
        if (method_of(command) == METHOD_CALL_LIST) walk_from(walk, command->args[0], depth + 1);
}

static void walk_from(struct walk *walk, uint32_t name, int depth) {
    struct list *list = find_list(walk->context, name);
    if (!list || list->visited == walk->number || depth > DEEPEST_CALL) return;
    list->visited = walk->number;
    walk->visit(walk, list);
    walk_callees(walk, list, depth);
}

static struct walk walk_call(const struct call *call, void (*visit)(struct walk *walk, struct list *list)) {
    struct walk walk = {call->context, visit, .number = ++serials};
    size_t count;
    const uint32_t *names = called_names(call, &count);
    for (size_t i = 0; i < count; i++) walk_from(&walk, names[i], 0);
    return walk;
}

static void summarize(struct walk *walk, struct list *list) {
    struct reach *reach = &walk->reach;
    if (list->commands.size || list->calls_any || list->uses_tables) reach->hash = mix(reach->hash, list->serial);
    reach->has_commands |= list->commands.size || list->calls_any;
    reach->calls_any |= list->calls_any && walk->context->group->lists_touch_textures;
    reach->touches_textures |= list->touches_textures || reach->calls_any;
    reach->uses_tables |= list->uses_tables;
}

struct reach reach_of(const struct call *call) { return walk_call(call, summarize).reach; }

static void fill_what_it_binds(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list) {
        if (method_of(command) != METHOD_BIND_TEXTURE) continue;
        int target = PLACE_IN(texture_targets, command->args[0]);
        claim_name(walk->context, command->args[1]);
        if (target != NOWHERE && !fill_named(walk->context, target, command->args[1], false)) walk->failed = true;
    }
}

bool fill_reached(const struct call *call, const struct reach *reach) {
    if (reach->calls_any && !fill_all(call->context, false)) return false;
    return !walk_call(call, fill_what_it_binds).failed && fill_bound(call->context, false);
}

static void tell(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list)
        if (method_of(command) == METHOD_BIND_TEXTURE && !walk->context->primitive) claim_name(walk->context, command->args[1]);
    if (list->told) return;
    struct listed_message listed = {walk->context->id, list->name, list->mode, list == walk->context->open_list, list->calls_any};
    channel_send((struct from_program){MESSAGE_LISTED, list->commands.size, .listed = listed}, list->commands.data);
    list->told = list->ever_told = true;
}

void tell_reached(const struct call *call) { walk_call(call, tell); }

void tell_open_list(struct context *context) {
    struct walk walk = {context, tell, .number = ++serials};
    if (context->open_list->told) return;
    walk_callees(&walk, context->open_list, 0);
    tell(&walk, context->open_list);
}

void untell_lists(struct group *group) {
    struct list *list;
    for (size_t place = 0; (list = map_next(&group->lists, &place));) list->told = list->ever_told = list->uses_tables = false;
}

void free_lists(struct context *context, bool shared_too) {
    free_list(context->open_list);
    context->open_list = NULL;
    if (shared_too) map_clear(&context->group->lists, free_list);
}
