/* The host's approvals, found by a hash of a call's arguments and of the state that it reads.
 *
 * A texture's name is no part of that key, and neither is the place or the size of a part that lies inside its
 * image or table. So a program soon runs out of new keys. */
#include "approvals.h"

#include <stdlib.h>

#include "bindings.h"
#include "memory.h"
#include "textures.h"

uint32_t epoch;

static struct map approvals;

struct box box_of(const struct call *call) {
    const struct function *function = call->function;
    struct box box = {{0, 0, 0}, {1, 1, 1}};
    for (int i = 0; i < function->dimensions; i++) {
        if (function->offset_at != NOWHERE) box.offset[i] = call->args[function->offset_at + i];
        if (function->size_at != NOWHERE) box.size[i] = call->args[function->size_at + i];
    }
    return box;
}

void find_subject(struct call *call) {
    struct context *context = call->context;
    uint32_t name = call->args[0];
    if (call->function->role == ROLE_TABLE) {
        int own = PLACE_IN(context_tables, name), target = PLACE_IN(texture_targets, name);
        if (own != NOWHERE) call->table = &context->tables[own];
        if (target == NOWHERE) return;
        call->texture = bound_texture(context, active_unit(context), target);
        call->table = &call->texture->palette;
    } else if (call->function->has_level && target_of(name) != NOWHERE) {
        call->texture = bound_texture(context, active_unit(context), target_of(name));
        call->level = find_level(call->texture, name, call->args[1]);
    }
}

static bool lies_inside(const struct call *call, uint32_t width, uint32_t height, uint32_t depth) {
    struct box box = box_of(call);
    uint32_t whole[] = {width, height, depth};
    for (int i = 0; i < 3; i++)
        if (!box.size[i] || box.size[i] > whole[i] || box.offset[i] > whole[i] - box.size[i]) return false;
    return true;
}

static uint64_t with_shape(uint64_t key, const struct table *table) {
    return mix(key, table->internalformat | (uint64_t)table->width << 32);
}

/* The key with what the call reads of the object that it works on. 0 if no approval can cover it. */
static uint64_t with_subject(uint64_t key, const struct call *call, bool *any_box) {
    const struct level *level = call->level;
    enum method method = call->function->method;
    if (call->table && method != METHOD_COLOR_TABLE) {
        *any_box = method == METHOD_COLOR_SUB_TABLE;
        return *any_box && !lies_inside(call, call->table->width, 1, 1) ? 0 : with_shape(key, call->table);
    }
    if (level && method != METHOD_TEX_IMAGE) {
        *any_box = method == METHOD_TEX_SUB_IMAGE;
        if (*any_box && (level->border || !lies_inside(call, level->size[0], level->size[1], level->size[2]))) return 0;
        return mix(mix(mix(mix(key, level->internalformat), level->size[0]), level->size[1]), level->size[2]);
    }
    if (method == METHOD_TEX_IMAGE && call->by_value) return call->texture && call->texture->watched ? 0 : key;
    if (call->texture && call->function->has_level)
        return level ? 0 : mix(mix(key, call->texture->name), call->texture->watched);
    *any_box = method == METHOD_DRAW_PIXELS;
    return *any_box && !lies_inside(call, INT32_MAX, INT32_MAX, 1) ? 0 : key;
}

static bool is_in_box(const struct function *function, int argument) {
    return (argument >= function->size_at && argument < function->size_at + function->dimensions) ||
           (function->offset_at != NOWHERE && argument >= function->offset_at &&
            argument < function->offset_at + function->dimensions);
}

static uint64_t with_pointer(uint64_t key, const struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    const void *pointer = pointer_of(call);
    key = mix(key, !pointer);
    if (function->has_pixels) {
        key = mix(key, modes_hash(context, function->writes ? MODES_PACK : MODES_UNPACK));
        return mix(key, modes_hash(context, MODES_TRANSFER));
    }
    if (function->writes || function->method == METHOD_DELETE_TEXTURES) return key;
    if (!pointer || !function->value_bytes) return 0;
    size_t values = function->values ? function->values : values_of(call->args[function->arguments - 2]);
    return mix(key, hash_bytes(pointer, values * function->value_bytes));
}

static uint64_t key_of(const struct call *call, uint64_t extra) {
    const struct function *function = call->function;
    struct context *context = call->context;
    uint64_t key = mix(mix(context->id | (uint64_t)context->state << 32, call->id), extra);
    if (function->role == ROLE_BEGIN || function->role == ROLE_DRAW || function->role == ROLE_CALL_LIST) return key;
    bool any_box = false;
    if (!(key = with_subject(key, call, &any_box))) return 0;
    for (int i = 0; i < function->arguments - function->has_pointer; i++)
        if (!any_box || !is_in_box(function, i)) key = mix(key, call->args[i]);
    if (call->texture || call->args[0] == GL_TEXTURE_COLOR_TABLE_SGI) {
        if (active_unit(context) == MOST_UNITS) return 0;
        if (!call->texture) key = mix(key, active_unit(context));
    }
    for (size_t i = 0; function->role == ROLE_IMAGE && !call->level && i < COUNT(context->tables); i++)
        if (watching(context, WATCH_PIPELINE)) key = with_shape(key, &context->tables[i]);
    return function->has_pointer ? with_pointer(key, call) : key;
}

struct approval *find_approval(struct call *call, uint64_t extra) {
    call->key = key_of(call, extra);
    struct approval *approval = call->key ? map_get(&approvals, call->key) : NULL;
    if (!approval || (!approval->terms.lasts && approval->epoch != epoch)) return NULL;
    return approval->terms.needs_same_tables && approval->tables_changed != call->context->tables_changed ? NULL
                                                                                                          : approval;
}

static void free_approval(void *memory) {
    struct approval *approval = memory;
    if (approval) free(approval->composed);
    free(approval);
}

struct approval *add_approval(const struct call *call, const struct approve_message *terms, const void *body,
                              size_t size) {
    if (terms->forget_others) forget_approvals();
    free_approval(map_take(&approvals, call->key));
    struct approval *approval = allocate(sizeof *approval + size);
    approval->terms = *terms;
    approval->body_size = size;
    memcpy(approval->body, body, size);
    map_put(&approvals, call->key, approval);
    return approval;
}

void forget_approvals(void) { map_clear(&approvals, free_approval); }
