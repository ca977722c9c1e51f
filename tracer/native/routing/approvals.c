/* The host's approvals, found by a hash of a call's arguments and of the state that it reads.
 *
 * A texture's name is no part of that key, and neither is the place or the size of a part that lies inside its
 * image or table. So a program soon runs out of new keys. */
#include "approvals.h"

#include <stdlib.h>

#include "base/memory.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/textures.h"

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

/* Whether one approval covers such a call wherever its box lies, and whatever its size. */
static bool takes_any_box(const struct call *call) {
    const struct function *function = call->function;
    return !function->copies && (function->draws_pixels || (function->updates && (call->table || call->level)));
}

static bool box_is_in_bounds(const struct call *call) {
    const struct level *level = call->level;
    if (call->table) return lies_inside(call, call->table->width, 1, 1);
    if (level) return !level->border && lies_inside(call, level->size[0], level->size[1], level->size[2]);
    return lies_inside(call, INT32_MAX, INT32_MAX, 1);
}

static bool loads_anew(const struct function *function) { return function->defines && !function->copies; }

/* The host hears of a glTexImage by value only if its format is one of indices. */
static bool defines_indices(const struct call *call) {
    return call->function->has_level && loads_anew(call->function) && call->by_value;
}

static bool is_draw_or_list(const struct function *function) {
    return function->role == ROLE_BEGIN || function->role == ROLE_DRAW || function->role == ROLE_CALL_LIST;
}

static bool uses_active_unit(const struct call *call) {
    return call->texture || call->args[0] == GL_TEXTURE_COLOR_TABLE_SGI;
}

/* Whether what its last argument points at can be part of a key, or need not be. */
static bool pointer_is_known(const struct call *call) {
    const struct function *function = call->function;
    if (!function->has_pointer || function->has_pixels || function->writes) return true;
    return function->deletes_textures || (pointer_of(call) && function->value_bytes);
}

static bool can_be_approved(const struct call *call) {
    if (is_draw_or_list(call->function)) return true;
    if (call->texture && call->texture->orphaned) return false; /* a post could not say which texture it means */
    if (takes_any_box(call) && !box_is_in_bounds(call)) return false;
    if (defines_indices(call) && call->texture && call->texture->watched) return false;
    if (!defines_indices(call) && call->level && loads_anew(call->function)) return false; /* it would drop ours */
    if (uses_active_unit(call) && active_unit(call->context) == MOST_UNITS) return false;
    return pointer_is_known(call);
}

/* The key with what the call reads of the object that it works on. */
static uint64_t with_subject(uint64_t key, const struct call *call) {
    const struct level *level = call->level;
    if (call->table) return loads_anew(call->function) ? key : with_shape(key, call->table);
    if (defines_indices(call)) return key;
    if (call->texture) key = mix(key, call->texture->watched);
    if (level) return mix(mix(mix(mix(key, level->internalformat), level->size[0]), level->size[1]), level->size[2]);
    return call->texture && call->function->has_level ? mix(key, call->texture->name) : key;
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
    if (function->writes || function->deletes_textures) return key;
    size_t values = function->values ? function->values : values_of(call->args[function->arguments - 2]);
    return mix(key, hash_bytes(pointer, values * function->value_bytes));
}

static uint64_t key_of(const struct call *call, uint64_t extra) {
    const struct function *function = call->function;
    struct context *context = call->context;
    uint64_t key = mix(mix(context->id | (uint64_t)context->state << 32, call->id), extra);
    if (is_draw_or_list(function)) return key;
    bool any_box = takes_any_box(call);
    key = with_subject(key, call);
    if (function->draws_pixels) key = mix(key, modes_hash(context, MODES_DESTINATION));
    for (int i = 0; i < function->arguments - function->has_pointer; i++)
        if (!any_box || !is_in_box(function, i)) key = mix(key, call->args[i]);
    if (uses_active_unit(call) && !call->texture) key = mix(key, active_unit(context));
    for (size_t i = 0; function->role == ROLE_IMAGE && !call->level && i < COUNT(context->tables); i++)
        if (watching(context, WATCH_PIPELINE)) key = with_shape(key, &context->tables[i]);
    return function->has_pointer ? with_pointer(key, call) : key;
}

struct approval *find_approval(struct call *call, uint64_t extra) {
    call->approvable = can_be_approved(call);
    if (!call->approvable) return NULL;
    call->key = key_of(call, extra);
    struct approval *approval = map_get(&routing.approvals, call->key);
    if (!approval || (!approval->terms.lasts && approval->epoch != routing.epoch)) return NULL;
    bool tables_differ = approval->tables_changed != call->context->tables_changed;
    return approval->terms.needs_same_tables && tables_differ ? NULL : approval;
}

static void free_approval(void *memory) {
    struct approval *approval = memory;
    if (approval) free(approval->composed);
    free(approval);
}

struct approval *add_approval(const struct call *call, const struct approve_message *terms, const void *body,
                              size_t size) {
    if (terms->forget_others) forget_approvals();
    free_approval(map_take(&routing.approvals, call->key));
    struct approval *approval = allocate(sizeof *approval + size);
    approval->terms = *terms;
    approval->body_size = size;
    memcpy(approval->body, body, size);
    map_put(&routing.approvals, call->key, approval);
    return approval;
}

void forget_approvals(void) { map_clear(&routing.approvals, free_approval); }
