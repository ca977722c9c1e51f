/* Follows a call through the display lists that it runs, in the driver's order, since that decides the list base. */
#include "reach.h"

#include "textures/expansions.h"

enum { DEEPEST_CALL = 64 };

struct base {
    bool known; /* if not, it is still the driver's */
    uint32_t value;
};

struct walk {
    struct context *context;
    void (*visit)(struct walk *walk, struct list *list);
    struct base base;
    struct {
        uint32_t mask;
        struct base base;
    } pushes[TRACKED_DEPTH];
    uint32_t push_count, depth;
    struct reach reach;
    bool failed;
};

static uint32_t base_of(struct walk *walk) {
    if (!walk->base.known) DRIVER(walk->context, glGetIntegerv, GL_LIST_BASE, &walk->base.value);
    walk->base.known = true;
    return walk->base.value;
}

static void follow_base(struct walk *walk, const struct command *command) {
    if (command->function == FN_glListBase) {
        walk->base = (struct base){true, command->args[0]};
    } else if (command->function == FN_glPushAttrib && walk->push_count < TRACKED_DEPTH) {
        walk->pushes[walk->push_count].mask = command->args[0];
        walk->pushes[walk->push_count++].base = walk->base;
    } else if (command->function == FN_glPopAttrib && walk->push_count) {
        if (walk->pushes[--walk->push_count].mask & GL_LIST_BIT) walk->base = walk->pushes[walk->push_count].base;
    }
}

static void enter(struct walk *walk, uint32_t name, uint32_t depth) {
    if (depth > walk->depth) walk->depth = depth;
    struct list *list = depth <= DEEPEST_CALL ? find_list(walk->context, name) : NULL;
    if (!list) return;
    walk->visit(walk, list);
    uint32_t base = 0;
    bool same_call = false;
    EACH_COMMAND(command, list) {
        if (command->function == FN_glCallList) {
            enter(walk, command->args[0], depth + 1);
        } else if (command->function == FN_glCallLists) {
            if (!same_call) base = base_of(walk);
            same_call = command->args[1];
            enter(walk, base + command->args[0], depth + 1);
        } else {
            follow_base(walk, command);
        }
    }
}

static void follow(struct walk *walk, const struct call *call) {
    if (call->id == FN_glCallList) {
        enter(walk, call->args[0], 1);
        return;
    }
    uint32_t base = base_of(walk);
    for (size_t at = 0, count = offset_count(call); at < count; at++) enter(walk, base + list_offset(call, at), 1);
}

static void summarize(struct walk *walk, struct list *list) {
    struct reach *reach = &walk->reach;
    if (list->commands.size) reach->hash = mix(reach->hash, list->serial);
    reach->watch |= list->watch;
    reach->has_commands |= list->commands.size;
    reach->touches_textures |= list->touches_textures;
}

struct reach reach_of(const struct call *call) {
    struct walk walk = {call->context, summarize, .depth = 0};
    follow(&walk, call);
    if (walk.depth > DEEPEST_WHOLE_LIST && call->context->terms.emulates) walk.reach.watch |= WATCH_ALWAYS;
    return walk.reach;
}

/* Gives its target, or NOWHERE. A name that a list binds is the program's from then on. */
static int claim_binding(struct walk *walk, const struct command *command) {
    if (command->function == SEGMENT || !functions[command->function].binds_texture) return NOWHERE;
    claim_name(walk->context, command->args[1]);
    return PLACE_IN(texture_targets, command->args[0]);
}

static void fill_what_it_binds(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list) {
        int target = claim_binding(walk, command);
        if (target != NOWHERE && !fill_named(walk->context, target, command->args[1], false)) walk->failed = true;
    }
}

bool fill_reached(const struct call *call) {
    struct walk walk = {call->context, fill_what_it_binds, .failed = false};
    if (!fill_bound(call->context, false)) return false;
    follow(&walk, call);
    return !walk.failed;
}

static void tell(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list) claim_binding(walk, command);
    tell_list(walk->context, list);
}

void tell_reached(const struct call *call) { follow(&(struct walk){call->context, tell, .depth = 0}, call); }
