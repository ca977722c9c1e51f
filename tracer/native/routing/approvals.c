/* The host's approvals, found by a hash of a call's arguments and of the state that it reads.
 *
 * A texture's name is no part of that key, and neither is the place or the size of a part that lies inside its
 * image or table, nor any value that pixels are computed with. So a program soon runs out of new keys. */
#include "approvals.h"

#include <stdlib.h>

#include "base/memory.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/uploads.h"

void find_subject(struct call *call) {
    struct context *context = call->context;
    uint32_t name = call->args[0];
    if (call->function->role == ROLE_TABLE) {
        int own = PLACE_IN(context_tables, name), target = PLACE_IN(texture_targets, name);
        if (own != NOWHERE && PLACE_IN(color_tables, name) != NOWHERE) call->table = &context->tables[own];
        if (name == GL_TEXTURE_COLOR_TABLE_SGI) call->table = &context->units[active_unit(context)].table;
        if (target == NOWHERE) return;
        call->texture = bound_texture(context, active_unit(context), target);
        call->table = &call->texture->palette;
    } else if (call->function->has_level && target_of(name) != NOWHERE) {
        call->texture = bound_texture(context, active_unit(context), target_of(name));
        call->level = find_level(call->texture, name, call->args[1]);
    }
}

/* The driver knows the size of an ordinary image. */
static bool lies_in_texture(const struct call *call, const struct box *box) {
    static const uint32_t sizes[] = {GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH};
    uint32_t whole[] = {1, 1, 1};
    if (!watching(call->context, WATCH_PIPELINE)) return true; /* so it is none of our business */
    for (int axis = 0; axis < call->function->offsets; axis++)
        DRIVER(call->context, glGetTexLevelParameteriv, call->args[0], call->args[1], sizes[axis], &whole[axis]);
    return lies_inside(box, whole);
}

/* Whether one approval covers such a call wherever its box lies, and whatever its size. */
static bool takes_any_box(const struct call *call) {
    struct box box = box_of(call);
    if (call->function->draws_pixels) return lies_inside(&box, (uint32_t[]){INT32_MAX, INT32_MAX, 1});
    if (!call->function->updates) return false;
    if (call->table) return lies_inside(&box, (uint32_t[]){call->table->width, 1, 1});
    if (call->level) return !call->level->border && lies_inside(&box, call->level->size);
    return call->texture && lies_in_texture(call, &box);
}

static bool uses_active_unit(const struct call *call) {
    return call->texture || (call->function->arguments && call->args[0] == GL_TEXTURE_COLOR_TABLE_SGI);
}

/* Whether its last argument, or all for a matrix, only go into the context's values or a table. */
static bool gives_values(const struct call *call) {
    const struct function *function = call->function;
    if (function->role == ROLE_MATRIX || function->role == ROLE_TRANSFER || function->role == ROLE_PIXEL_MAP)
        return true;
    uint32_t pname = function->sets_mode && function->has_pointer ? call->args[1] : 0;
    return pname == GL_COLOR_TABLE_SCALE || pname == GL_COLOR_TABLE_BIAS || pname == GL_CONVOLUTION_FILTER_SCALE ||
           pname == GL_CONVOLUTION_FILTER_BIAS;
}

bool reads_values(const struct call *call) {
    const struct context *context = call->context;
    if (context->terms.driver_has_imaging && watching(context, WATCH_PIPELINE))
        return true; /* to switch them off and on */
    return call->function->role == ROLE_VARIANT ? call->function->writes : call->function->asks;
}

static bool can_be_approved(const struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    if (function->deletes_textures) return true;
    if (call->texture && call->texture->orphaned) return false; /* a post could not say which texture it means */
    if (call->level && function->defines && !call->by_value) return false; /* it would drop our indices */
    if (uses_active_unit(call) && active_unit(context) == MOST_UNITS) return false;
    if (function->role == ROLE_PIXEL_MAP && store_of(context, MODES_UNPACK).buffer) return false;
    return !function->has_pointer || function->has_pixels || function->writes ||
           (pointer_of(call) && function->value_bytes);
}

/* The key with what the call reads of the object that it works on. */
static uint64_t with_subject(uint64_t key, const struct call *call) {
    const struct function *function = call->function;
    const struct texture *texture = call->texture;
    const struct level *level = call->level;
    if (call->table) return function->defines ? key : with_shape(key, call->table);
    if (!texture) return key;
    key = mix(key, texture->tag);
    if (function->defines && call->by_value) return key;
    key = mix(mix(key, texture->generated_to), texture->attached | (texture->level_count > 0) << 1);
    if (!level) return key;
    if (function->writes) key = with_shape(key, palette_for(call->context, call->texture));
    key = mix(key, level->internalformat | (uint64_t)level->border << 32);
    return mix(mix(mix(key, level->size[0]), level->size[1]), level->size[2]);
}

/* A frame-buffer object's depth can change without a word to us. */
static uint64_t with_framebuffer(uint64_t key, const struct call *call) {
    struct context *context = call->context;
    key = mix(key, modes_hash(context, MODES_DESTINATION));
    for (uint32_t pname = GL_RED_BITS; context->modes[MODE_DRAW_FRAMEBUFFER_BINDING] && pname <= GL_ALPHA_BITS;
         pname++) {
        int32_t bits = 0;
        DRIVER(context, glGetIntegerv, pname, &bits);
        key = mix(key, bits);
    }
    int32_t valid = 0;
    if (call->function->draws_pixels) DRIVER(context, glGetIntegerv, GL_RASTER_POSITION_VALID, &valid);
    return mix(key, valid);
}

static uint64_t with_pointer(uint64_t key, const struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    const void *pointer = pointer_of(call);
    if (function->has_pixels) {
        key = mix(key, modes_hash(context, function->writes ? MODES_PACK : MODES_UNPACK));
        return mix(
            key,
            !pointer &&
                !context->modes[function->writes ? MODE_PIXEL_PACK_BUFFER_BINDING : MODE_PIXEL_UNPACK_BUFFER_BINDING]);
    }
    return mix(key, function->writes || gives_values(call) ? !pointer : hash_bytes(pointer, array_bytes(call)));
}

static uint32_t bits_from(int first, int count) { return first == NOWHERE ? 0 : ((1u << count) - 1) << first; }

static uint64_t key_of(const struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    uint64_t key = mix(context->id | (uint64_t)context->state << 32,
                       call->id | context->altered << 16 | (uint64_t)context->adding << 32);
    if (function->deletes_textures) return key;
    uint32_t left_out = function->pointers | bits_from(function->corner_at, 2);
    if (function->dimensions && takes_any_box(call))
        left_out |=
            bits_from(function->offset_at, function->offsets) | bits_from(function->size_at, function->dimensions);
    if (function->role == ROLE_MATRIX || function->role == ROLE_TRANSFER)
        left_out = function->role == ROLE_MATRIX ? ~0u : 2;
    key = with_subject(mix(key, call->extra ^ left_out), call);
    for (int i = 0; i < function->arguments; i++)
        if (!(left_out >> i & 1)) key = mix(key, call->args[i]);
    if (function->has_pixels || function->copies) key = mix(key, modes_hash(context, MODES_TRANSFER));
    if (function->draws_pixels || function->corner_at != NOWHERE) key = with_framebuffer(key, call);
    if (function->asks) key = mix(key, context->values_hash);
    if (uses_active_unit(call) && !call->texture) key = mix(key, active_unit(context));
    bool passes_tables =
        function->role == ROLE_IMAGE ? !call->level : function->role == ROLE_TABLE && function->has_pixels;
    for (int i = 0; passes_tables && watching(context, WATCH_PIPELINE) && i < IMAGING_TABLES; i++)
        key = mix(key, !context->tables[i].width);
    return function->has_pointer ? with_pointer(key, call) : key;
}

struct approval *find_approval(struct call *call) {
    call->approvable = can_be_approved(call);
    return call->approvable ? map_get(&routing.approvals, call->key = key_of(call)) : NULL;
}

void free_approval(void *memory) {
    struct approval *approval = memory;
    if (approval) free(approval->ramp.results.data);
    free(approval);
}

struct approval *new_approval(const struct approve_message *terms, const void *steps, size_t size) {
    struct approval *approval = allocate(sizeof *approval + size);
    approval->terms = *terms;
    approval->layout = layout_of(terms->format, terms->type);
    approval->step_count = size / sizeof *approval->steps;
    memcpy(approval->steps, steps, size);
    return approval;
}

void add_approval(const struct call *call, struct approval *approval) {
    if (approval->terms.forget_others) forget_approvals();
    free_approval(map_take(&routing.approvals, call->key));
    map_put(&routing.approvals, call->key, approval);
}

void forget_approvals(void) { map_clear(&routing.approvals, free_approval); }
