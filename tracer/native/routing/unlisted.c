/* Between two of the program's calls we leave substitutes bound, and count on settings to stay as we read them. That
 * is sound while each function that it has is either wrapped or known to be unrelated. Once it has any other, its own
 * textures are bound again after each draw, and settings are read anew for each call. */
#include "unlisted.h"

#include "host/channel.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/textures.h"

static bool is_upper(char letter) { return letter >= 'A' && letter <= 'Z'; }

static bool begins_with(const char *name, const char *stem) {
    while (*stem && *name == *stem) name++, stem++;
    return !*stem || (*stem == '$' && !*name);
}

bool is_unlisted(const char *name) {
    name += *name == 'm';
    if (begins_with(name, "glX") || begins_with(name, "wgl")) return strstr(name, "CopyContext");
    if (!begins_with(name, "gl") || !is_upper(name[2])) return false;
    for (size_t i = 0; i < COUNT(unrelated_stems); i++)
        if (begins_with(name + 2, unrelated_stems[i])) return false;
    return true;
}

bool has_unlisted(void) { return __atomic_load_n(&routing.has_unlisted, __ATOMIC_RELAXED); }

void trust_nothing(struct context *context) {
    if (context->primitive) return;
    restore_bindings(context);
    context->stale |= STALE_SETTINGS;
    context->group->parameter_epoch++;
    /* A unit can be enabled without ever being active, and it then samples a default texture. */
    for (int target = 0; target < TARGETS; target++) {
        const struct texture *unnamed = context->default_textures[target];
        if (unnamed && unnamed->level_count && context->units_used < context->terms.fixed_units)
            context->units_used = context->terms.fixed_units;
    }
}

void note_unlisted(void) {
    if (__atomic_exchange_n(&routing.has_unlisted, true, __ATOMIC_RELAXED) || busy || !current->id) return;
    busy = true;
    lock();
    trust_nothing(current);
    unlock();
    busy = false;
}
