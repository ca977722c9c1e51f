/* Chooses the driver texture that a draw samples: the program's original, or an expansion that we keep.
 *
 * A fade or a film never shows the same texels twice, so new indices or a new palette go to the original. Sprites come
 * back with the same few palettes, so a pair that is seen again gets a texture of its own, found by the hashes of
 * its indices, palette and parameters, and is bound from then on. When the cache is full, a pair gets in only if
 * the oldest one has been idle since the pair was last seen: a long palette cycle would otherwise evict each
 * expansion just before it comes round again. */
#include "expansions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "bindings.h"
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

/* On the unit that was entered, for a texture whose original is not right as it is. */
static void bind_or_upload(struct context *context, struct binding *binding, struct texture *texture,
                           const struct colors *colors) {
    if (!parameters_are_known(context, texture)) substitute(context, binding, texture->target, 0, 0);
    const struct parameters *parameters = original_parameters(context, texture);
    struct cache *cache = cache_of(context->group);
    uint64_t key = mix(mix(texture->content, colors->hash), parameters->hash);
    bool only_edited = texture->original.content == texture->content && texture->original.colors == colors->hash;
    struct expansion *expansion = NULL;
    if (parameters->copyable && !only_edited && !(expansion = map_get(&cache->by_key, key)))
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
    struct texture *texture = texture_named(context, target, binding->name);
    struct colors colors;
    bool original_will_do = true;
    if (is_expanded_by_us(texture)) {
        colors = colors_for(context, texture, unit);
        original_will_do = is_current(&texture->original, texture, &colors);
    }
    if (original_will_do && !binding->substitute) return true;
    if (!original_will_do && !may_upload(context)) return false;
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

static bool fill_original(struct context *context, struct texture *texture, uint32_t unit, bool by_host) {
    if (!is_expanded_by_us(texture)) return true;
    struct colors colors = colors_for(context, texture, unit);
    if (is_current(&texture->original, texture, &colors)) return true;
    if (!by_host && !may_upload(context)) return false;
    uint32_t target = texture_targets[texture->target];
    uint32_t before = binding_at(context, active_unit(context), texture->target)->name;
    if (before != texture->name) DRIVER(context, glBindTexture, target, texture->name);
    original_parameters(context, texture);
    upload(context, texture, &colors, &texture->original);
    if (before != texture->name) DRIVER(context, glBindTexture, target, before);
    return true;
}

bool fill_named(struct context *context, int target, uint32_t name, bool by_host) {
    restore_bindings(context);
    return fill_original(context, find_texture(context, target, name), active_unit(context), by_host);
}

bool fill_bound(struct context *context, bool by_host) {
    restore_bindings(context);
    if (context->group->indexed_targets) active_unit(context);
    for (uint32_t unit = 0; unit < context->units_used; unit++)
        for (int target = 0; target < TARGETS; target++)
            if (context->group->indexed_targets >> target & 1 &&
                !fill_original(context, bound_texture(context, unit, target), unit, by_host))
                return false;
    return true;
}

bool fill_all(struct context *context, bool by_host) {
    if (!context->group->indexed_targets) return true;
    restore_bindings(context);
    struct texture *texture;
    for (size_t place = 0; (texture = map_next(&context->group->textures, &place));)
        if (!fill_original(context, texture, active_unit(context), by_host)) return false;
    for (int target = 0; target < TARGETS; target++)
        if (!fill_named(context, target, 0, by_host)) return false;
    return true;
}
