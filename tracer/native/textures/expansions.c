/* Chooses the driver texture that a draw samples: the program's original, or an expansion that we keep.
 *
 * A fade or a film never shows the same texels twice, so new indices or a new palette go to the original. Sprites come
 * back with the same few palettes, so a pair that is seen again gets a texture of its own, found by the hashes of
 * its indices, palette and parameters, and is bound from then on. When the cache is full, a pair gets in only if
 * the oldest one has been idle since the pair was last seen: a long palette cycle would otherwise evict each
 * expansion just before it comes round again.
 *
 * An expansion serves the one context that made it. The cache is its share group's, since names are. */
#include "expansions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "bindings.h"
#include "parameters.h"
#include "state.h"
#include "uploads.h"

enum { SIGHTINGS = 1 << 13, OVERHEAD_BYTES = 16 << 10 /* what a driver may spend on any texture */ };

struct expansion {
    uint64_t key, serial, drawn;
    uint32_t name;
    size_t bytes;
    struct version held;
    struct expansion *newer, *older;
};

struct cache {
    struct map by_key, by_name;
    struct expansion ends; /* of a ring in order of use; its `newer` is the oldest */
    size_t bytes;
    struct {
        uint64_t key, drawn;
    } sightings[SIGHTINGS];
};

static struct cache *cache_of(struct group *group) {
    if (!group->cache) {
        group->cache = allocate(sizeof *group->cache);
        group->cache->ends.newer = group->cache->ends.older = &group->cache->ends;
    }
    return group->cache;
}

void free_cache(struct group *group) {
    if (!group->cache) return;
    map_clear(&group->cache->by_key, free);
    free(group->cache->by_name.slots);
    free(group->cache);
    group->cache = NULL;
}

static void unlink_expansion(struct expansion *expansion) {
    expansion->newer->older = expansion->older;
    expansion->older->newer = expansion->newer;
}

static void link_as_newest(struct cache *cache, struct expansion *expansion) {
    expansion->older = cache->ends.older;
    expansion->newer = &cache->ends;
    expansion->older->newer = cache->ends.older = expansion;
    expansion->drawn = texture_state.draws;
}

static void evict(struct context *context, struct expansion *expansion) {
    struct cache *cache = context->group->cache;
    DRIVER(context, glDeleteTextures, 1, &expansion->name);
    map_take(&cache->by_key, expansion->key);
    map_take(&cache->by_name, expansion->name);
    unlink_expansion(expansion);
    cache->bytes -= expansion->bytes;
    free(expansion);
}

void claim_name(struct context *context, uint32_t name) {
    struct cache *cache = context->group->cache;
    struct expansion *expansion = cache ? map_get(&cache->by_name, name) : NULL;
    if (!expansion) return;
    restore_bindings(context);
    evict(context, expansion);
}

void keep_where_bound(struct context *context, uint32_t name) {
    if (!name || context->group->members == 1) return;
    EACH_OTHER_MEMBER(other, context) {
        for (uint32_t unit = 0; unit < other->units_used; unit++) {
            for (int target = 0; target < TARGETS; target++) {
                struct binding *binding = &other->units[unit].bindings[target];
                if (binding->name != name || binding->orphan) continue;
                if (binding->substitute) claim_name(context, binding->substitute_name);
                adopt_orphan(other, unit, target, texture_named(context, NOWHERE, name));
            }
        }
    }
}

/* One that the program has not taken for itself. */
static uint32_t unused_name(struct context *context) {
    uint32_t name;
    do {
        name = 0;
        DRIVER(context, glGenTextures, 1, &name);
    } while (name && map_get(&context->group->textures, name));
    return name;
}

/* The program gets our names first, which are those that it would have got without us. */
void generate_names(struct call *call) {
    struct context *context = call->context;
    uint32_t *names = pointer_of(call);
    for (int32_t i = 0; i < (int32_t)call->args[0]; i++) {
        uint32_t lowest = 0;
        struct expansion *each;
        for (size_t place = 0; (each = map_next(&context->group->cache->by_name, &place));)
            if (!lowest || each->name < lowest) lowest = each->name;
        claim_name(context, lowest);
        names[i] = lowest ? lowest : unused_name(context);
        if (lowest) texture_named(context, NOWHERE, lowest);
    }
}

static size_t bytes_on_driver(const struct texture *texture) {
    size_t bytes = OVERHEAD_BYTES;
    for (const struct level *level = texture->levels; level < texture->levels + texture->level_count; level++)
        bytes += level_bytes(level) / index_bytes(level) * 4;
    return bytes;
}

static bool make_space(struct context *context, size_t bytes, uint64_t idle_since) {
    struct cache *cache = context->group->cache;
    while (bytes <= EXPANSION_BYTES && cache->bytes + bytes > EXPANSION_BYTES && cache->ends.newer->drawn < idle_since)
        evict(context, cache->ends.newer);
    return cache->bytes + bytes <= EXPANSION_BYTES;
}

/* A new and empty expansion, if this key has earned one. */
static struct expansion *admit(struct context *context, const struct texture *texture, uint64_t key) {
    struct cache *cache = context->group->cache;
    __typeof__(*cache->sightings) *sighting = &cache->sightings[key % SIGHTINGS];
    uint64_t seen = sighting->key == key ? sighting->drawn : 0;
    sighting->key = key;
    sighting->drawn = texture_state.draws;
    size_t bytes = bytes_on_driver(texture);
    uint32_t name = seen && make_space(context, bytes, seen) ? unused_name(context) : 0;
    if (!name) return NULL;
    struct expansion *expansion = allocate(sizeof *expansion);
    *expansion = (struct expansion){key, ++texture_state.last_serial, .name = name, .bytes = bytes};
    map_put(&cache->by_key, key, expansion);
    map_put(&cache->by_name, name, expansion);
    link_as_newest(cache, expansion);
    cache->bytes += bytes;
    return expansion;
}

static bool may_upload(const struct context *context) {
    return !context->terms.driver_has_imaging || !watching(context, WATCH_PIPELINE);
}

static bool is_expanded_by_us(const struct texture *texture) {
    return texture && texture->level_count && texture->levels->indices;
}

/* On the unit that was entered, for a texture whose original is not right as it is. An orphan has no name by which it
 * could be bound again, so it gets no substitute. */
static void bind_or_upload(struct context *context, struct binding *binding, struct texture *texture,
                           const struct colors *colors) {
    const struct parameters *parameters = texture->parameters;
    struct cache *cache = cache_of(context->group);
    uint64_t key = mix(mix(mix(texture->content, colors->hash), parameters->hash), context->id);
    bool only_edited = texture->original.content == texture->content && texture->original.colors == colors->hash;
    struct expansion *expansion = NULL;
    if (parameters->copyable && !only_edited && !texture->orphaned && !(expansion = map_get(&cache->by_key, key)))
        expansion = admit(context, texture, key);
    if (!expansion) {
        substitute(context, binding, texture->target, 0, 0);
        upload(context, texture, colors, &texture->original);
        return;
    }
    unlink_expansion(expansion);
    link_as_newest(cache, expansion);
    substitute(context, binding, texture->target, expansion->serial, expansion->name);
    if (!expansion->held.content) copy_parameters(context, texture);
    if (!is_current(&expansion->held, texture, colors)) upload(context, texture, colors, &expansion->held);
}

static bool prepare_binding(struct context *context, uint32_t unit, int target) {
    struct binding *binding = binding_at(context, unit, target);
    struct texture *texture = bound_texture(context, unit, target);
    struct colors colors;
    bool original_will_do = true;
    if (is_expanded_by_us(texture)) {
        colors = colors_for(context, texture, unit_table_for(context, texture, unit));
        texture->drawer = context->id;
        original_will_do = is_current(&texture->original, texture, &colors);
    }
    if (original_will_do && !binding->substitute) return true;
    if (!original_will_do && !may_upload(context)) return false;
    if (!original_will_do) bound_parameters(context, unit, target);
    enter_unit(context, unit);
    if (original_will_do)
        substitute(context, binding, target, 0, 0);
    else
        bind_or_upload(context, binding, texture, &colors);
    leave_unit(context, unit);
    return true;
}

bool prepare_draw(struct context *context) {
    if (!context->group->indexed_targets) return true;
    texture_state.draws++;
    active_unit(context);
    for (uint32_t unit = 0; unit < context->units_used; unit++)
        for (int target = 0; target < TARGETS; target++)
            if (context->group->indexed_targets >> target & 1 && !prepare_binding(context, unit, target)) return false;
    return true;
}

/* One that has this texture bound if that is an orphan, and otherwise one that has no orphan to lose. */
static uint32_t unit_to_work_on(struct context *context, const struct texture *texture) {
    const struct texture *wanted = texture->orphaned ? texture : NULL;
    for (uint32_t unit = 0; context->orphans && unit < context->terms.units; unit++)
        if (context->units[unit].bindings[texture->target].orphan == wanted) return unit;
    return active_unit(context);
}

static bool fill_original(struct context *context, struct texture *texture, struct table *unit_table, bool by_host) {
    if (!is_expanded_by_us(texture)) return true;
    struct colors colors = colors_for(context, texture, unit_table);
    texture->drawer = context->id;
    if (is_current(&texture->original, texture, &colors)) return true;
    if (!by_host && !may_upload(context)) return false;
    uint32_t target = texture_targets[texture->target], unit = unit_to_work_on(context, texture);
    if (unit >= context->units_used && unit < context->terms.units) context->units_used = unit + 1;
    uint32_t before = binding_at(context, unit, texture->target)->name;
    bool is_bound = texture->orphaned || before == texture->name;
    enter_unit(context, unit);
    if (!is_bound) DRIVER(context, glBindTexture, target, texture->name);
    original_parameters(context, texture);
    upload(context, texture, &colors, &texture->original);
    if (!is_bound) DRIVER(context, glBindTexture, target, before);
    leave_unit(context, unit);
    return true;
}

void fill_plainly(struct context *context, int target, uint32_t name) {
    fill_original(context, find_texture(context, target, name), NULL, true);
}

/* A list is taken to bind it on the active unit. */
static bool fill_for_lists(struct context *context, struct texture *texture, bool by_host) {
    if (!is_expanded_by_us(texture)) return true;
    uint32_t unit = active_unit(context);
    struct table *own = &context->units[unit].table;
    return fill_original(context, texture, own->entries ? own : unit_table_for(context, texture, unit), by_host);
}

bool fill_named(struct context *context, int target, uint32_t name, bool by_host) {
    restore_bindings(context);
    return fill_for_lists(context, find_texture(context, target, name), by_host);
}

bool fill_bound(struct context *context, bool by_host) {
    restore_bindings(context);
    if (context->group->indexed_targets) active_unit(context);
    for (uint32_t unit = 0; unit < context->units_used; unit++) {
        for (int target = 0; target < TARGETS; target++) {
            if (!(context->group->indexed_targets >> target & 1)) continue;
            struct texture *texture = bound_texture(context, unit, target);
            if (!fill_original(context, texture, unit_table_for(context, texture, unit), by_host)) return false;
        }
    }
    return true;
}

bool fill_all(struct context *context, bool by_host) {
    if (!context->group->indexed_targets) return true;
    restore_bindings(context);
    struct texture *texture;
    for (size_t place = 0; (texture = map_next(&context->group->textures, &place));)
        if (!fill_for_lists(context, texture, by_host)) return false;
    for (int target = 0; target < TARGETS; target++)
        if (!fill_named(context, target, 0, by_host)) return false;
    return fill_bound(context, by_host);
}
