/* For `record --probe`: reads tables and indexed textures back after a change, by calls like the program's own. Texels
 * that have been read before, with the same palette and after a change of the same kind, are not read again. */
#include "probes.h"

#include "context/tables.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/uploads.h"

enum { LARGEST_READ = 1 << 24 /* pixels */, SPARE_BYTES = 1 << 20 /* in case the driver's table is wider */ };

struct change {
    uint32_t target, owner; /* a unit, or a texture's name */
    uint64_t how;
};

struct prober {
    struct context *context;
    router *route;
    uint64_t how;
};

/* As `update_is_due` in replayer/probes/history.py. */
static bool update_is_due(const struct call *call) {
    struct texture *texture = call->texture;
    struct box box = box_of(call);
    uint64_t texels = (uint64_t)box.size[0] * box.size[1] * box.size[2];
    texture->unprobed_texels += texels < LEAST_PROBED_UPDATE ? LEAST_PROBED_UPDATE : texels;
    return ++texture->probed_updates <= FIRST_PROBED_UPDATES ||
           4 * texture->unprobed_texels >= level_bytes(call->level) / index_bytes(call->level);
}

void note_change(const struct call *call) {
    const struct function *function = call->function;
    struct context *context = call->context;
    struct change change = {call->args[0], 0, mix(call->id, context->state)};
    bool loads = function->role == ROLE_TABLE && (function->defines || function->updates);
    bool switches = function->switches && change.target == GL_SHARED_TEXTURE_PALETTE_EXT;
    bool writes = function->role == ROLE_IMAGE && call->texture && call->texture->level_count;
    if (context->primitive || !((loads && PLACE_IN(color_tables, change.target) != NOWHERE) || switches || writes))
        return;
    if (writes && function->updates && call->level && !update_is_due(call)) return;
    if (writes) call->texture->unprobed_texels = 0;
    change.owner = active_unit(context);
    if (call->texture && call->texture->orphaned) return;
    if (call->texture)
        change = (struct change){texture_targets[call->texture->target], call->texture->name, change.how};
    for (int i = 0; i < function->arguments - function->has_pointer; i++) change.how = mix(change.how, call->args[i]);
    change.how = mix(mix(change.how, modes_hash(context, MODES_UNPACK)), modes_hash(context, MODES_TRANSFER));
    *(struct change *)extend(&context->unprobed, sizeof change, 0) = change;
}

static bool is_new(uint64_t place, uint64_t contents) {
    uint64_t *slot = &routing.probed[place % COUNT(routing.probed)], before = *slot;
    return (*slot = mix(place, contents)) != before;
}

#define MAKE(prober, name, ...) make(prober, FN_##name, (uint64_t[]){__VA_ARGS__})

static void make(const struct prober *prober, int id, const uint64_t *args) {
    struct call call = own_call(prober->context, id, args);
    make_whole(&call, prober->route);
}

static uintptr_t room(size_t size) { return (uintptr_t)memset(refill(&routing.probe_room, size), FILL, size); }

static void read_table(const struct prober *prober, uint32_t target, uint32_t owner, struct table *table) {
    if (!is_new(mix(mix(prober->context->id, target), owner), mix(prober->how, table_hash(table)))) return;
    bool is_palette = target == GL_SHARED_TEXTURE_PALETTE_EXT || target_of(target) != NOWHERE;
    uint64_t width[] = {target, GL_COLOR_TABLE_WIDTH, room(64)};
    make(prober, is_palette ? FN_glGetColorTableParameterivEXT : FN_glGetColorTableParameteriv, width);
    refill(&routing.probe_room, 4 * table->width + SPARE_BYTES);
    uint64_t entries[] = {target, GL_RGBA, GL_UNSIGNED_BYTE, room(4 * table->width)};
    make(prober, is_palette ? FN_glGetColorTableEXT : FN_glGetColorTable, entries);
}

static void read_texture(const struct prober *prober, struct texture *texture, bool with_palette) {
    struct context *context = prober->context;
    if (!texture || texture->target == NOWHERE) return;
    struct table *palette = palette_for(context, texture);
    const struct binding bound = *binding_at(context, active_unit(context), texture->target);
    uint32_t target = texture_targets[texture->target];
    if (!texture->unprobed_texels) texture->probed_indices = mix(texture->content, texture->edit_count);
    uint64_t pair = mix(mix(mix(context->id, texture->name), texture->probed_indices), table_hash(palette));
    bool reads_texels = texture->level_count && palette->width && is_new(mix(pair, prober->how), 0);
    if (bound.orphan || (!reads_texels && !(with_palette && texture->palette.width))) return;
    if (bound.name != texture->name) MAKE(prober, glBindTexture, target, texture->name);
    if (with_palette && texture->palette.width) read_table(prober, target, texture->name, &texture->palette);
    for (uint32_t i = 0; reads_texels && i < texture->level_count; i++) {
        struct level level = texture->levels[i];
        size_t pixels = level_bytes(&level) / index_bytes(&level);
        if (pixels && pixels <= LARGEST_READ)
            MAKE(prober, glGetTexImage, level.face, level.number, GL_RGBA, GL_UNSIGNED_BYTE, room(4 * pixels));
    }
    if (bound.name != texture->name) MAKE(prober, glBindTexture, target, bound.name);
}

static void read_all_textures(const struct prober *prober) {
    struct context *context = prober->context;
    struct texture *texture;
    for (size_t place = 0; (texture = map_next(&context->group->textures, &place));)
        read_texture(prober, texture, false);
    for (int target = 0; target < TARGETS; target++) read_texture(prober, context->default_textures[target], false);
}

static void read_back(const struct prober *prober, const struct change *change) {
    struct context *context = prober->context;
    uint32_t active = active_unit(context);
    if (target_of(change->target) != NOWHERE) {
        read_texture(prober, find_texture(context, target_of(change->target), change->owner), true);
    } else if (change->target == GL_TEXTURE_COLOR_TABLE_SGI) {
        if (change->owner != active) MAKE(prober, glActiveTexture, GL_TEXTURE0 + change->owner);
        read_table(prober, change->target, change->owner, &context->units[change->owner].table);
        if (change->owner != active) MAKE(prober, glActiveTexture, GL_TEXTURE0 + active);
    } else {
        struct table *table = context_table(context, change->target);
        if (table->width || change->target != GL_SHARED_TEXTURE_PALETTE_EXT)
            read_table(prober, change->target, 0, table);
        if (change->target == GL_SHARED_TEXTURE_PALETTE_EXT) read_all_textures(prober);
    }
}

void probe(struct context *context, router *route) {
    set_errors_aside(context);
    uint32_t latched = context->latched, pending = take_pending(context);
    struct store own = store_of(context, MODES_PACK);
    context->adding = ASKING_PROBE;
    set_store(context, MODES_PACK, &(struct store){.alignment = 4});
    const struct change *changes = (const void *)context->unprobed.data;
    for (size_t i = 0; i < context->unprobed.size / sizeof *changes; i++)
        read_back(&(struct prober){context, route, changes[i].how}, &changes[i]);
    set_store(context, MODES_PACK, &own);
    poll_errors(context);
    empty(&routing.probe_room);
    context->unprobed.size = 0;
    context->adding = 0;
    context->latched = latched;
    context->pending = pending;
}
