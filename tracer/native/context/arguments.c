/* What a call's arguments stand for, by its row in the call table. */
#include "arguments.h"

enum { LONGEST_MAP = 1 << 16 };

struct box box_of(const struct call *call) {
    const struct function *function = call->function;
    struct box box = {{0, 0, 0}, {1, 1, 1}};
    for (int i = 0; i < function->offsets; i++) box.offset[i] = call->args[function->offset_at + i];
    for (int i = 0; i < function->dimensions; i++) box.size[i] = call->args[function->size_at + i];
    return box;
}

struct box rectangle_of(const struct call *call) {
    struct box box = box_of(call);
    for (int i = 0; i < 2; i++) box.offset[i] = call->args[call->function->corner_at + i];
    return box;
}

size_t array_bytes(const struct call *call) {
    const struct function *function = call->function;
    if (!function->value_bytes || function->values) return function->values * function->value_bytes;
    int32_t before = call->args[function->arguments - 2];
    if (function->role == ROLE_PIXEL_MAP && before > LONGEST_MAP) before = LONGEST_MAP;
    bool counts = function->role == ROLE_PIXEL_MAP || function->deletes_textures;
    return (size_t)(!counts ? values_of(before) : before < 0 ? 0 : before) * function->value_bytes;
}

void find_names(const struct call *call, struct names *names) {
    const struct function *function = call->function;
    *names = (struct names){.array = names->arguments};
    for (int i = 0; i < function->arguments; i++)
        if (function->names >> i & 1) names->arguments[names->count++] = call->args[i];
    if (function->names_at == NOWHERE) return;
    int32_t length = call->args[function->names_at - 1];
    names->array = as_pointer(call->args[function->names_at]);
    names->count = names->array && length > 0 ? length : 0;
}
