/* Remembers what the host has said. It says the same again in the same situation, and after the same replies. So where
 * no approval covers a call, only the first such call waits: later ones still send their question and their replies,
 * but take the host's turns from memory. The host catches up in its own time, and checks that it would have said the
 * same. */
#include "conversations.h"

#include <stdlib.h>

#include "host/channel.h"
#include "state.h"
#include "textures/bindings.h"

enum { LONGEST_TURN = 16 << 10, MOST_BYTES = 16 << 20 };

/* Each message has its header, and its body from the next multiple of eight on. */
struct turn {
    uint32_t digest;
    _Alignas(8) char messages[];
};

static uint64_t with_textures(uint64_t key, const struct call *call) {
    struct context *context = call->context;
    struct names names;
    find_names(call, &names);
    for (uint32_t i = 0; i < names.count; i++)
        key = mix(key, structure_of(map_get(&context->group->textures, names.array[i])));
    if (context->primitive) return key;
    uint32_t active = active_unit(context);
    for (int target = 0; target < TARGETS; target++) {
        key = mix(mix(key, structure_of(bound_texture(context, active, target))),
                  structure_of(context->default_textures[target]));
        for (uint32_t unit = 0; unit < context->units_used && !watching(context, WATCH_COMPILING); unit++)
            key = mix(key, structure_of(bound_texture(context, unit, target)));
    }
    return key;
}

uint64_t situation_of(const struct call *call, const void *question, size_t size) {
    struct context *context = call->context;
    uint32_t numbers[] = {context->id,
                          call->id,
                          context->state,
                          context->altered,
                          context->primitive,
                          context->depth,
                          context->group->watch,
                          routing.notes_uses,
                          watching(context, WATCH_END),
                          context->list_run != NULL};
    uint64_t key = mix(mix(hash_bytes(numbers, sizeof numbers), hash_bytes(question, size)), call->extra);
    if (context->depth > TRACKED_DEPTH) return 0;
    if (context->primitive) key = mix(key, context->since_begin);
    if (reads_values(call)) key = mix(key, context->values_hash);
    for (size_t i = 0; i < COUNT(context->tables); i++) key = with_shape(key, &context->tables[i]);
    for (uint32_t unit = 0; unit < context->units_used; unit++) key = with_shape(key, &context->units[unit].table);
    return with_textures(key, call) | 1;
}

uint32_t recall_turn(struct conversation *conversation) {
    conversation->turn = conversation->key ? map_get(&routing.turns, conversation->key) : NULL;
    conversation->at = routing.heard.size = 0;
    conversation->ending = (struct turn_message){0, 0};
    return conversation->turn ? conversation->turn->digest : 0;
}

bool next_request(struct conversation *conversation, struct from_host *request, const char **body) {
    size_t header = padded(sizeof *request);
    if (conversation->turn) {
        memcpy(request, conversation->turn->messages + conversation->at, sizeof *request);
        *body = conversation->turn->messages + conversation->at + header;
        conversation->at += header + padded(request->size);
    } else {
        if (!channel_receive(request, sizeof *request)) return false;
        if (!conversation->key || routing.heard.size > LONGEST_TURN) routing.heard.size = conversation->key = 0;
        char *kept = extend(&routing.heard, header + padded(request->size), 0);
        *body = (char *)memcpy(kept, request, sizeof *request) + header;
        if (!channel_receive(kept + header, request->size)) return false;
    }
    if (request->kind == MESSAGE_TURN) conversation->ending = request->turn;
    return true;
}

void forget_conversations(void) {
    map_clear(&routing.turns, free);
    routing.turn_bytes = 0;
}

void end_turn(struct conversation *conversation, const struct buffer *reply) {
    size_t size = routing.heard.size, decisive = conversation->ending.decisive;
    if (conversation->key && !conversation->turn && conversation->ending.digest && size <= LONGEST_TURN) {
        if ((routing.turn_bytes += size) > MOST_BYTES) forget_conversations();
        struct turn *turn = allocate(sizeof *turn + size);
        turn->digest = conversation->ending.digest;
        memcpy(turn->messages, routing.heard.data, size);
        map_put(&routing.turns, conversation->key, turn);
    }
    empty(&routing.heard);
    if (conversation->key && reply)
        conversation->key =
            mix(conversation->key, hash_bytes(reply->data, decisive < reply->size ? decisive : reply->size)) | 1;
}
