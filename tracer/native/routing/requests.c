/* What the host wants done in this process: GL calls, reads and writes of memory, and changes to our copies. */
#include "requests.h"

#include "base/memory.h"
#include "context/tables.h"
#include "host/channel.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/expansions.h"

enum { FILL = 0xA5 };

struct argument {
    uint64_t value;
    uint32_t pass, size;
};

static size_t padded(size_t size) { return (size + 7) & ~(size_t)7; }

/* Appends the return value, then the output or the string. A call has at most one output. */
static const char *run_call(const struct call *waiting, const char *at) {
    uint64_t id, args[MOST_ARGUMENTS], ret = 0;
    memcpy(&id, at, sizeof id);
    at += sizeof id;
    size_t ret_at = extend(&routing.reply, sizeof ret, 0) - routing.reply.data;
    if (id == ORIGINAL) {
        ret = forward(waiting, waiting->args);
    } else {
        const struct function *function = &functions[id];
        const char *input = at + function->arguments * sizeof(struct argument);
        for (int i = 0; i < function->arguments; i++, at += sizeof(struct argument)) {
            struct argument argument;
            memcpy(&argument, at, sizeof argument);
            args[i] = argument.value;
            if (argument.pass == PASS_INPUT) {
                args[i] = (uintptr_t)input;
                input += padded(argument.size);
            } else if (argument.pass == PASS_OUTPUT) {
                size_t size = padded(argument.size);
                args[i] = (uintptr_t)memset(extend(&routing.reply, size, argument.value), FILL, size);
            }
        }
        at = input;
        void *entry = context_entry(waiting->context, id);
        if (entry) ret = id == FN_glGetError ? poll_errors(waiting->context) : function->invoke(entry, args);
        if (function->role == ROLE_STRING && ret) {
            const char *text = as_pointer(ret);
            ret = strlen(text);
            memcpy(extend(&routing.reply, padded(ret), 0), text, ret);
        }
    }
    memcpy(routing.reply.data + ret_at, &ret, sizeof ret);
    return at;
}

static void run_calls(const struct call *waiting, const char *calls, size_t size) {
    for (const char *at = calls; at < calls + size;) at = run_call(waiting, at);
}

void run_unseen(struct context *context, const char *calls, size_t size) {
    set_errors_aside(context);
    run_calls(&(struct call){.context = context}, calls, size);
    poll_errors(context);
    empty(&routing.reply);
}

void run_after_draw(struct context *context, const char *calls, size_t size) {
    memcpy(refill(&context->after_draw, size), calls, size);
    context->draw_is_open = true;
}

static void welcome(struct context *context, const struct welcome_message *terms, const uint32_t (*aliases)[2],
                    size_t count) {
    context->terms = *terms;
    for (size_t i = 0; i < count; i++) context->entries[aliases[i][0]] = context_entry(context, aliases[i][1]);
}

static struct texture *host_texture(struct context *context, uint32_t target, uint32_t name) {
    return texture_named(context, target_of(target), name);
}

static void set_table(struct context *context, const struct set_table_message *message, const char *body, size_t size) {
    struct table *table;
    int own = PLACE_IN(context_tables, message->target);
    if (own != NOWHERE) {
        table = &context->tables[own];
        context->tables_changed++;
    } else if (message->target == GL_TEXTURE_COLOR_TABLE_SGI) {
        table = &context->units[message->owner].table;
    } else {
        table = &host_texture(context, message->target, message->owner)->palette;
    }
    free_table(table);
    *table = (struct table){message->internalformat, message->width, message->base, .channels = message->channels};
    if (size) memcpy(entries_to_change(table), body, size);
}

static void set_level(struct context *context, const struct set_level_message *message, const char *body) {
    struct texture *texture = host_texture(context, message->face, message->texture);
    struct level *level = find_level(texture, message->face, message->number);
    if (!message->internalformat) {
        if (level) remove_level(texture, level);
        context->group->parameter_epoch++;
        return;
    }
    struct box box = {{0, 0, 0}, {message->width, message->height, message->depth}};
    struct level shape = {message->face, message->number, message->internalformat, message->border,
                          .mask = message->mask};
    memcpy(shape.size, box.size, sizeof shape.size);
    level = define_level(context, texture, &shape);
    size_t row_stride = index_bytes(level) * box.size[0];
    struct placement dense = {.row_stride = row_stride, .image_stride = row_stride * box.size[1]};
    if (level->indices) write_indices(texture, level, &box, (const uint8_t *)body, index_bytes(level), &dense);
}

static void set_texture(struct context *context, const struct set_texture_message *message) {
    struct texture *texture = host_texture(context, message->target, message->name);
    texture->known = true;
    texture->watched = message->watched;
    set_generated_levels(texture, message->generated_from, message->generated_to);
    if (message->emptied) forget_original(texture);
    if (texture->parameters) texture->parameters->hash = 0;
}

static void get_level(struct context *context, const struct get_level_message *message) {
    struct level *level =
        find_level(host_texture(context, message->face, message->texture), message->face, message->number);
    if (level && level->indices)
        memcpy(extend(&routing.reply, level_bytes(level), 0), level->indices, level_bytes(level));
}

static void fill(struct context *context, const struct fill_message *message, const uint32_t (*bindings)[2],
                 size_t count) {
    context->stale |= STALE_SETTINGS; /* the host may have called lists */
    context->group->parameter_epoch++;
    context->shared_palette = message->shared_palette;
    if (message->plainly) {
        fill_plainly(context, target_of(bindings[0][0]), bindings[0][1]);
        return;
    }
    if (message->everything) fill_all(context, true);
    fill_bound(context, true);
    for (size_t i = 0; i < count; i++) fill_named(context, target_of(bindings[i][0]), bindings[i][1], true);
}

bool serve(struct call *call, const struct from_host *request, struct approval **given) {
    struct context *context = call->context;
    const char *body = refill(&routing.request, request->size);
    uint64_t words[2] = {0};
    bool replies = false;
    if (!channel_receive(routing.request.data, request->size)) return false;
    memcpy(words, body, request->size < sizeof words ? request->size : sizeof words);
    switch (request->kind) {
    case MESSAGE_RUN:
        run_calls(call, body, request->size);
        replies = request->run.replies;
        break;
    case MESSAGE_RUN_AFTER_DRAW: run_after_draw(context, body, request->size); break;
    case MESSAGE_READ:
        read_memory(extend(&routing.reply, words[1], 0), words[0], words[1]);
        replies = true;
        break;
    case MESSAGE_WRITE: memcpy(as_pointer(words[0]), body + sizeof *words, request->size - sizeof *words); break;
    case MESSAGE_WELCOME: welcome(context, &request->welcome, (const void *)body, request->size / 8); break;
    case MESSAGE_APPROVE: *given = add_approval(call, &request->approve, body, request->size); break;
    case MESSAGE_SET_TABLE: set_table(context, &request->set_table, body, request->size); break;
    case MESSAGE_SET_LEVEL: set_level(context, &request->set_level, request->size ? body : NULL); break;
    case MESSAGE_GET_LEVEL:
        get_level(context, &request->get_level);
        replies = true;
        break;
    case MESSAGE_SET_TEXTURE: set_texture(context, &request->set_texture); break;
    case MESSAGE_FILL: fill(context, &request->fill, (const void *)body, request->size / 8); break;
    }
    if (replies) {
        channel_send((struct from_program){MESSAGE_REPLY, .size = routing.reply.size}, routing.reply.data);
        channel_wake_host();
    }
    empty(&routing.request);
    empty(&routing.reply);
    return true;
}
