/* The commands of a display list that could come to matter. Those that may involve a table are kept with their data, so
 * that we can make them later as if the program did. */
#include "commands.h"

#include "base/platform.h"
#include "host/sites.h"
#include "pixels/transfers.h"
#include "textures/bindings.h"

enum { LARGEST_DATA = 1 << 30 };

static struct command *command_at(const struct list *list, size_t at) { return (void *)(list->commands.data + at); }

/* Gives its place. Its pointers are null so far. */
static size_t append(const struct call *call, uint32_t flags, uint32_t watch) {
    const struct function *function = call->function;
    struct list *list = call->context->open_list;
    size_t at = list->commands.size, size = sizeof(struct command) + function->arguments * sizeof *call->args;
    if (function->has_pixels) size += padded(sizeof(struct store));
    struct command *command = memset(extend(&list->commands, size, 0), 0, size);
    *command = (struct command){
        call->id, size, watch, {site_number(call->context->site)}, flags | call->by_value * BY_VALUE, 0};
    for (int i = 0; i < function->arguments; i++) command->args[i] = function->pointers >> i & 1 ? 0 : call->args[i];
    if (function->role == ROLE_CALL_LIST || function->binds_texture || function->updates || function->sets_list_base)
        list->hash =
            mix(mix(mix(list->hash, call->id), command->args[0]), function->arguments > 1 ? command->args[1] : 0);
    return at;
}

/* Room for what an argument of the last command points at. */
static void *add_data(struct list *list, size_t at, int argument, size_t size) {
    char *data = extend(&list->commands, padded(size), 0);
    struct command *command = command_at(list, at);
    command->args[argument] = (uint64_t)size << 32 | command->size;
    command->size += padded(size);
    return data;
}

void arguments_of(const struct command *command, uint64_t args[MOST_ARGUMENTS]) {
    const struct function *function = &functions[command->function];
    for (int i = 0; i < function->arguments; i++) {
        bool points = function->pointers >> i & 1 && command->args[i];
        args[i] = points ? (uintptr_t)command + (uint32_t)command->args[i] : command->args[i];
    }
}

const struct store *store_in(const struct command *command) {
    return (const void *)(command->args + functions[command->function].arguments);
}

uint32_t flags_of(const struct call *call) {
    const struct function *function = call->function;
    switch (function->role) {
    case ROLE_BEGIN:
    case ROLE_DRAW: return DRAWS;
    case ROLE_ATTRIB: return HAS_SETTINGS | (!function->pops && call->args[0] & GL_TEXTURE_BIT ? BINDS | CHANGES : 0);
    case ROLE_SETTING: return HAS_SETTINGS | (function->selects_texture ? BINDS : 0);
    case ROLE_TRANSFER: return HAS_SETTINGS;
    case ROLE_TEXTURE_PARAMETER: return CHANGES;
    case ROLE_TEXTURE_CHANGE: return BINDS;
    default:
        return function->draws_pixels           ? DRAWS
               : function->changes_texels       ? WRITES
               : function->role == ROLE_VARIANT ? CHANGES
                                                : 0;
    }
}

static void count_push(struct list *list, int change) {
    list->pushes += change;
    if (list->pushes_in_segment + change >= 0) list->pushes_in_segment += change;
    if (list->pushes < 0) list->watch |= WATCH_ALWAYS;
}

void compile(const struct call *call, bool is_cut) {
    const struct function *function = call->function;
    struct list *list = call->context->open_list;
    uint32_t flags = flags_of(call);
    if (call->context->primitive && function->role != ROLE_CALL_LIST) return; /* it can only fail */
    if (function->role == ROLE_ATTRIB) count_push(list, function->pops ? -1 : 1);
    if (function->pops && (list->pushes < 0 || open_segment(list)->flags & CHANGES)) flags |= BINDS | CHANGES;
    list->flags |= flags;
    if (!is_cut) open_segment(list)->flags |= flags;
    if (!(flags & HAS_SETTINGS) && function->role != ROLE_CALL_LIST) return;
    size_t at = append(call, is_cut, 0), count = function->takes_offsets ? offset_count(call) : 0;
    open_segment(list)->members += !is_cut;
    if (!function->takes_offsets) return;
    uint32_t *offsets = add_data(list, at, 2, count * sizeof *offsets);
    for (size_t i = 0; i < count; i++) list->hash = mix(list->hash, offsets[i] = list_offset(call, i));
    memcpy(command_at(list, at)->args, (uint64_t[]){count, GL_UNSIGNED_INT}, 2 * sizeof(uint64_t));
}

static const struct layout *layout_in(const struct call *call) {
    int at = call->function->format_at;
    return at == NOWHERE ? NULL : layout_of(call->args[at], call->args[at + 1]);
}

static bool has_colors(const struct call *call) {
    const struct function *function = call->function;
    if (function->role != ROLE_IMAGE || function->has_pixels) return function->role == ROLE_IMAGE && layout_in(call);
    if (function->draws_pixels) return call->args[function->arguments - 1] == GL_COLOR;
    return !function->defines || PLACE_IN(colorless_formats, call->args[2]) == NOWHERE;
}

uint32_t watch_of(const struct call *call) {
    const struct function *function = call->function;
    if (function->role == ROLE_TABLE || function->role == ROLE_IMAGING || function->role == ROLE_PIXEL_MAP)
        return WATCH_ALWAYS;
    if (function->role == ROLE_SWITCH || function->role == ROLE_TRANSFER || function->role == ROLE_MATRIX)
        return call->by_value || (function->watch & WATCH_MATRIX && call->context->open_list->color_matrix)
                   ? WATCH_ALWAYS
                   : 0;
    if (function->draws_pixels) return has_colors(call) ? WATCH_PIPELINE : 0;
    if (function->role != ROLE_IMAGE && function->role != ROLE_OPAQUE_IMAGE) return 0;
    bool has_images = target_of(call->args[0]) != NOWHERE && call->args[0] != GL_TEXTURE_CUBE_MAP;
    if (has_images && call->by_value) return WATCH_ALWAYS;
    if (has_colors(call))
        return has_images || PLACE_IN(array_targets, call->args[0]) != NOWHERE ? WATCH_PIPELINE | WATCH_TEXTURES : 0;
    return has_images && !function->updates ? WATCH_TEXTURES : 0;
}

/* Gives GL's error for a buffer that does not hold them. */
static uint32_t keep_pixels(const struct call *call, size_t at, int argument, uint32_t size[3]) {
    struct context *context = call->context;
    const struct layout *layout = layout_in(call);
    struct placement placement = {.end = 0};
    bool sized = layout && (int32_t)(size[0] | size[1] | size[2]) >= 0;
    if (sized && (!place(&placement, context, MODES_UNPACK, layout, size, call->function->dimensions) ||
                  placement.end > LARGEST_DATA))
        return GL_OUT_OF_MEMORY;
    if (!call->args[argument] && !store_of(context, MODES_UNPACK).buffer) return GL_NO_ERROR;
    uint32_t error = fetch(&placement, context, GL_PIXEL_UNPACK_BUFFER, call->args[argument]);
    void *data = add_data(context->open_list, at, argument, error ? 0 : placement.end);
    if (!error && placement.end) read_memory(data, (uintptr_t)placement.bytes, placement.end);
    end_transfers();
    return error;
}

static uint32_t keep_data(const struct call *call, size_t at) {
    const struct function *function = call->function;
    struct context *context = call->context;
    struct box box = box_of(call);
    int last = function->arguments - 1;
    if (function->has_pixels) {
        struct store *store = (struct store *)store_in(command_at(context->open_list, at));
        *store = store_of(context, MODES_UNPACK);
        store->buffer = 0;
        if (function->method != METHOD_SEPARABLE_FILTER) return keep_pixels(call, at, last, box.size);
        uint32_t error = keep_pixels(call, at, last - 1, (uint32_t[]){box.size[0], 1, 1});
        return error ? error : keep_pixels(call, at, last, (uint32_t[]){box.size[1], 1, 1});
    }
    size_t size = array_bytes(call);
    if (function->role == ROLE_PIXEL_MAP && store_of(context, MODES_UNPACK).buffer)
        DRIVER(context, glGetBufferSubData, GL_PIXEL_UNPACK_BUFFER, call->args[last], size,
               add_data(context->open_list, at, last, size));
    else if (function->value_bytes && pointer_of(call))
        read_memory(add_data(context->open_list, at, last, size), call->args[last], size);
    return poll_errors(context);
}

void keep_command(const struct call *call, uint32_t watch) {
    struct context *context = call->context;
    struct list *list = context->open_list;
    set_errors_aside(context);
    size_t at = append(call, IS_CUT, watch);
    uint32_t error = keep_data(call, at);
    list->watch |= watch;
    if (error) {
        list->commands.size = at;
        if (list->mode == GL_COMPILE && !context->pending) context->pending = latch(context, error);
        return;
    }
    list->flags |= call->function->has_level ? BINDS | (call->function->updates ? UPDATES : 0) : flags_of(call) & DRAWS;
    if (call->function->selects_matrix) list->color_matrix = call->args[0] == GL_COLOR;
    DRIVER(context, glNewList, command_at(list, at)->hidden_list = take_hidden_name(context->group), GL_COMPILE);
    forward(call);
    DRIVER(context, glEndList);
    if ((context->terms.emulates || list->mode != GL_COMPILE) && watch == WATCH_ALWAYS)
        poll_errors(context); /* it need not know that command */
}

size_t offset_count(const struct call *call) {
    uint32_t type = call->args[1];
    return (int32_t)call->args[0] > 0 && pointer_of(call) && type >= GL_BYTE && type <= GL_FOUR_BYTES ? call->args[0]
                                                                                                      : 0;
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
    size_t size = 2 + type - GL_TWO_BYTES;
    for (size_t i = 0; i < size; i++) offset = offset << 8 | bytes[size * at + i];
    return offset;
}
