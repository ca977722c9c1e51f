/* Tells the host which textures a draw samples. Each is told once until the host next hears of a call, so a game that
 * binds hundreds of textures under one palette posts nothing after its first frame. */
#include "uses.h"

#include "host/channel.h"
#include "host/sites.h"
#include "state.h"
#include "textures/bindings.h"

/* Two uses may share a slot. They are then told more often, and the host drops the repeats. */
static void post_unless_told(struct context *context, struct used_message use) {
    uint64_t key = hash_bytes(&use, sizeof use), *slot = &routing.told_uses[key % COUNT(routing.told_uses)];
    uint64_t now = mix(key, routing.calls_told);
    if (*slot == now) return;
    if (use.target < TARGETS && sampled_target(context, use.unit) != target_of(textures_by_priority[use.target])) return;
    *slot = now;
    tell_caller(context->site);
    channel_send((struct from_program){MESSAGE_USED, .used = use}, NULL);
}

void post_uses(const struct call *call) {
    struct context *context = call->context;
    bool by_list = call->function->role == ROLE_CALL_LIST;
    if (!routing.notes_uses || context->primitive || watching(context, WATCH_COMPILING)) return;
    if (!watching(context, WATCH_FAST)) context->units_used = context->terms.units; /* glActiveTexture is not followed */
    active_unit(context);
    for (uint32_t unit = 0; unit < context->units_used && unit < context->terms.fixed_units; unit++) {
        for (int priority = 0; priority < TARGETS; priority++) {
            if (!(routing.notes_uses >> priority & 1)) continue;
            uint32_t name = binding_at(context, unit, target_of(textures_by_priority[priority]))->name;
            post_unless_told(context, (struct used_message){context->id, unit, priority, name, by_list});
        }
    }
    if (by_list) post_unless_told(context, (struct used_message){context->id, .target = TARGETS, .by_list = true});
}
