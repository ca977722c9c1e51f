/* Follows a call through the display lists that it runs, in the driver's order, since that decides the list base. */
#include "reach.h"

#include "commands.h"
#include "state.h"
#include "textures/expansions.h"
#include "textures/originals.h"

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
    uint32_t push_count;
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

static void follow(struct walk *walk, const struct call *call, uint32_t depth);

static void enter(struct walk *walk, uint32_t name, uint32_t depth) {
    if (depth > walk->reach.depth) walk->reach.depth = depth;
    struct list *list = depth <= DEEPEST_CALL ? find_list(walk->context, name) : NULL;
    if (!list) {
        walk->reach.flags |= walk->context->inherited ? UNKNOWN : DRAWS; /* the window system makes some */
        walk->reach.has_unknown |= walk->context->inherited;
        return;
    }
    walk->visit(walk, list);
    EACH_COMMAND(command, list) {
        uint64_t args[MOST_ARGUMENTS];
        if (command->function != FN_glCallList && command->function != FN_glCallLists) {
            follow_base(walk, command);
            continue;
        }
        arguments_of(command, args);
        follow(walk, &(struct call){walk->context, command->function, &functions[command->function], .args = args},
               depth + 1);
    }
}

static void follow(struct walk *walk, const struct call *call, uint32_t depth) {
    if (call->id == FN_glCallList) {
        enter(walk, call->args[0], depth);
        return;
    }
    uint32_t base = base_of(walk);
    for (size_t at = 0, count = offset_count(call); at < count; at++) enter(walk, base + list_offset(call, at), depth);
}

static struct walk walk_through(const struct call *call, void (*visit)(struct walk *walk, struct list *list)) {
    struct walk walk = {call->context, visit, .failed = false};
    follow(&walk, call, 1);
    return walk;
}

static void summarize(struct walk *walk, struct list *list) {
    struct reach *reach = &walk->reach;
    reach->hash = mix(reach->hash, list->hash);
    reach->watch |= list->watch;
    reach->flags |= list->flags;
    reach->has_empty_tails |= list->tail_is_empty;
}

struct reach reach_of(const struct call *call) { return walk_through(call, summarize).reach; }

static void fill_tail(struct walk *walk, struct list *list) { set_tail(walk->context, list, false); }

void fill_tails(const struct call *call) { walk_through(call, fill_tail); }

/* Gives its target, or NOWHERE. A name that a list binds is the program's from then on. */
static int claim_binding(struct context *context, const struct command *command) {
    if (command->function == SEGMENT || !functions[command->function].binds_texture) return NOWHERE;
    claim_name(context, command->args[1]);
    return PLACE_IN(texture_targets, command->args[0]);
}

static void hash_what_it_binds(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list)
        if (claim_binding(walk->context, command) != NOWHERE)
            walk->reach.hash =
                mix(walk->reach.hash, structure_of(map_get(&walk->context->group->textures, command->args[1])));
}

uint64_t hash_of_reached_textures(const struct call *call) { return walk_through(call, hash_what_it_binds).reach.hash; }

static void tell(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list)
        if (claim_binding(walk->context, command) != NOWHERE && command->args[1])
            texture_named(walk->context, NOWHERE, command->args[1])->known = true;
    tell_list(walk->context, list);
    if (list->telling != list_state.tellings)
        memcpy(extend(&list_state.reached, sizeof list->name, 0), &list->name, sizeof list->name);
    list->telling = list_state.tellings;
}

const struct buffer *tell_reached(const struct call *call) {
    list_state.tellings++;
    list_state.reached.size = 0;
    walk_through(call, tell);
    return &list_state.reached;
}

static bool prepare_binding(struct context *context, const struct command *command, uint32_t flags) {
    int target = claim_binding(context, command);
    return target == NOWHERE || !(flags & DRAWS) || fill_named(context, target, command->args[1]);
}

static void prepare_what_it_binds(struct walk *walk, struct list *list) {
    EACH_COMMAND(command, list) walk->failed |= !prepare_binding(walk->context, command, DRAWS);
}

static bool prepare_segment(struct context *context, const struct command *segment) {
    if (!(segment->flags & TOUCHES)) return !(segment->flags & DRAWS) || prepare_draw(context);
    bool done = !(segment->flags & DRAWS) || fill_bound(context);
    const struct command *command = segment;
    for (uint32_t count = 0; count < segment->members; count++)
        done &=
            prepare_binding(context, command = (const void *)((const char *)command + command->size), segment->flags);
    return done;
}

bool prepare_for(const struct call *call) {
    struct context *context = call->context;
    if (!textures_matter(context) && !context->group->cache) return true;
    if (call->function->role == ROLE_LIST) return fill_all(context);
    if (call->segment) return prepare_segment(context, call->segment);
    if (call->function->role != ROLE_CALL_LIST) return prepare_draw(context);
    struct reach reach = reach_of(call);
    if (!(reach.flags & TOUCHES)) return prepare_draw(context);
    if (reach.has_unknown) return fill_all(context);
    return fill_bound(context) && !walk_through(call, prepare_what_it_binds).failed;
}
