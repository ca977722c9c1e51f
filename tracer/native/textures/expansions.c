/* Chooses the driver texture that a draw samples: the program's original, or an expansion that we keep.
 *
 * A fade or a film never shows the same texels twice, so new indices or a new palette go to the original. Sprites come
 * back with the same few palettes, so a pair that is seen again gets a texture of its own, found by the hashes of
 * its indices, palette and parameters, and is bound from then on. When the cache is full, a pair gets in only if
 * the oldest one has been idle since the pair was last seen: a long palette cycle would otherwise evict each
 * expansion just before it comes round again.
 *
 * Under a texture color table, and while it is attached, the original must stay as it is. A stand-in, which is an
 * expansion that is found by the texture's name and its unit, then takes whatever is new.
 *
 * An expansion serves the one context that made it. The cache is its share group's, since names are. */
#include "expansions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "bindings.h"
#include "copies.h"
#include "originals.h"
#include "parameters.h"
#include "state.h"
#include "uploads.h"

enum { SIGHTINGS = 1 << 13, OVERHEAD_BYTES = 16 << 10 /* what a driver may spend on any texture */ };

struct expansion {
    uint64_t key, serial, drawn;
    uint64_t shapes, parameters; /* hashes of those that it has */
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

void evict_all(struct context *context) {
    struct cache *cache = context->group->cache;
    while (cache && cache->ends.newer != &cache->ends) evict(context, cache->ends.newer);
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
        EACH_BINDING(unit, target, other) {
            struct binding *binding = &other->units[unit].bindings[target];
            if (binding->name != name || binding->orphan) continue;
            if (binding->substitute) claim_name(context, binding->substitute_name);
            adopt_orphan(other, unit, target, texture_named(context, NOWHERE, name));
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
    EACH_LEVEL(level, texture) bytes += level_bytes(level) / index_bytes(level) * 4;
    return bytes;
}

static bool make_space(struct context *context, size_t bytes, uint64_t idle_since) {
    struct cache *cache = context->group->cache;
    while (bytes <= EXPANSION_BYTES && cache->bytes + bytes > EXPANSION_BYTES && cache->ends.newer->drawn < idle_since)
        evict(context, cache->ends.newer);
    return cache->bytes + bytes <= EXPANSION_BYTES;
}

static struct expansion *new_expansion(struct context *context, const struct texture *source, uint64_t key) {
    struct cache *cache = context->group->cache;
    uint32_t name = unused_name(context);
    if (!name) return NULL;
    struct expansion *expansion = allocate(sizeof *expansion);
    *expansion = (struct expansion){key, ++texture_state.last_serial, .shapes = source->shapes, .name = name,
                                    .bytes = bytes_on_driver(source)};
    map_put(&cache->by_key, key, expansion);
    map_put(&cache->by_name, name, expansion);
    link_as_newest(cache, expansion);
    cache->bytes += expansion->bytes;
    return expansion;
}

/* A new and empty expansion, if this key has earned one. */
static struct expansion *admit(struct context *context, const struct texture *source, uint64_t key) {
    __typeof__(*context->group->cache->sightings) *sighting = &context->group->cache->sightings[key % SIGHTINGS];
    uint64_t seen = sighting->key == key ? sighting->drawn : 0;
    sighting->key = key;
    sighting->drawn = texture_state.draws;
    return seen && make_space(context, bytes_on_driver(source), seen) ? new_expansion(context, source, key) : NULL;
}

/* It is not subject to the cache's bound, since the draw cannot do without it. */
static struct expansion *stand_in(struct context *context, const struct texture *source, uint64_t key) {
    struct expansion *expansion = map_get(&context->group->cache->by_key, key);
    if (expansion && expansion->shapes == source->shapes) return expansion;
    if (expansion) evict(context, expansion);
    make_space(context, bytes_on_driver(source), texture_state.draws);
    return new_expansion(context, source, key);
}

/* Those of the texture, less what has gone into the colors. */
static struct parameters parameters_for(struct context *context, const struct texture *texture,
                                        const struct texture *source, const struct colors *colors) {
    struct parameters parameters = *texture->parameters;
    if (!colors->unit_table) return parameters;
    for (int channel = 0; channel < 4; channel++)
        parameters.values[PLACE_IN(parameter_names, GL_TEXTURE_SWIZZLE_R + channel)][0] = GL_RED + channel;
    look_border_up(parameters.values[PLACE_IN(parameter_names, GL_TEXTURE_BORDER_COLOR)], context, source, colors);
    return parameters;
}

static bool bind_expansion(struct context *context, struct binding *binding, const struct texture *texture,
                           const struct texture *source, const struct colors *colors, struct expansion *expansion) {
    uint64_t wanted = mix(texture->parameters->hash, colors->hash);
    bool current = is_current(&expansion->held, source, colors);
    if (!current && !may_upload(context)) return false;
    unlink_expansion(expansion);
    link_as_newest(context->group->cache, expansion);
    substitute(context, binding, texture->target, expansion->serial, expansion->name);
    if (expansion->parameters != wanted) {
        struct parameters parameters = parameters_for(context, texture, source, colors);
        copy_parameters(context, texture, &parameters);
        expansion->parameters = wanted;
    }
    if (!current) upload(context, source, texture->parameters, colors, &expansion->held);
    return true;
}

/* On the unit that was entered, for a texture whose original is not right as it is. An orphan has no name by which it
 * could be bound again, so it gets no substitute. */
static bool bind_or_upload(struct context *context, uint32_t unit, struct texture *texture,
                           const struct colors *colors) {
    const struct texture *source = colors->palette ? texture : texture->copy;
    struct binding *binding = &context->units[unit].bindings[texture->target];
    struct cache *cache = cache_of(context->group);
    bool substitutable = !texture->orphaned && (source != texture || texture->parameters->copyable);
    bool needs_stand_in = substitutable && (colors->unit_table || texture->attached);
    uint64_t key = mix(mix(mix(source->content, colors->hash), texture->parameters->hash), context->id);
    uint64_t own_key = mix(mix(mix(texture->name, texture->target), unit), context->id);
    struct expansion *own = needs_stand_in ? map_get(&cache->by_key, own_key) : NULL, *expansion = NULL;
    const struct version *held = own ? &own->held : &texture->original;
    bool only_edited = (own || !needs_stand_in) && held->content == source->content && held->colors == colors->hash;
    if (substitutable && !only_edited && !(expansion = map_get(&cache->by_key, key)) && may_upload(context))
        expansion = admit(context, source, key);
    if (!expansion && needs_stand_in) {
        if (own && own->shapes != source->shapes) substitute(context, binding, texture->target, 0, 0);
        expansion = stand_in(context, source, own_key);
    }
    if (expansion) return bind_expansion(context, binding, texture, source, colors, expansion);
    if (!may_upload(context)) return false;
    substitute(context, binding, texture->target, 0, 0);
    if (source == texture) upload(context, texture, texture->parameters, colors, &texture->original);
    return true;
}

/* False if that needs the host. */
static bool bring_copy_up_to_date(struct context *context, uint32_t unit, struct texture *texture) {
    if (has_current_copy(context, texture) && !texture->copy->level_count) return true;
    bound_parameters(context, unit, texture->target);
    if (has_current_copy(context, texture)) return true;
    if (!may_upload(context)) return false;
    enter_unit(context, unit);
    substitute(context, &context->units[unit].bindings[texture->target], texture->target, 0, 0);
    update_copy(context, texture);
    leave_unit(context, unit);
    return true;
}

static bool prepare_binding(struct context *context, uint32_t unit, int target) {
    struct binding *binding = binding_at(context, unit, target);
    struct texture *texture = bound_texture(context, unit, target);
    struct table *table = table_on(context, unit);
    bool indexed = is_expanded_by_us(texture);
    if (table && !indexed && !bring_copy_up_to_date(context, unit, texture)) return false;
    if (table && !indexed && !texture->copy->level_count) table = NULL;
    if (table) bound_parameters(context, unit, target);
    if (table && !indexed && compares_depths(texture)) {
        context->faults |= (sampled_target(context, unit) == target) << FAULT_UNREACHED;
        table = NULL;
    }
    if (table) check_filtering(context, texture, table, unit);
    bool in_place = table ? texture->orphaned || (indexed && !texture->parameters->copyable) : texture->replaced;
    if (in_place) {
        if (!fill_original(context, texture, table)) return false;
        table = NULL; /* so the original will do */
        indexed = false;
    }
    if (!table && !indexed && !binding->substitute) return true;
    struct colors colors = colors_for(context, texture, table, texture->parameters);
    bool original_will_do = !table && (!indexed || is_current(&texture->original, texture, &colors)), done = true;
    texture->drawer = context->id;
    if (original_will_do && !binding->substitute) return true;
    if (!original_will_do) bound_parameters(context, unit, target);
    enter_unit(context, unit);
    if (original_will_do)
        substitute(context, binding, target, 0, 0);
    else
        done = bind_or_upload(context, unit, texture, &colors);
    leave_unit(context, unit);
    return done;
}

bool prepare_draw(struct context *context) {
    if (!textures_matter(context) && !context->substitutes) return true;
    texture_state.draws++;
    active_unit(context);
    EACH_BINDING(unit, target, context) {
        bool due = targets_to_prepare(context, unit) >> target & 1 || context->units[unit].bindings[target].substitute;
        if (due && !prepare_binding(context, unit, target)) return false;
    }
    return true;
}
