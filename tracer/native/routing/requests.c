/* What the host wants done in this process: GL calls, reads and writes of memory, and changes to our copies. */
#include "requests.h"

#include "base/platform.h"
#include "context/values.h"
#include "effects.h"
#include "lists/reach.h"
#include "probes.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/originals.h"

struct argument {
    uint64_t value;
    uint32_t pass, size;
};

/* An address of the host's may be counted from a pointer of the waiting call, or from its own data. */
static uint64_t resolved(const struct call *waiting, uint64_t address, const void *data) {
    uint8_t argument = address >> 48;
    if (address >> 56 != POINTER) return address;
    return (argument == OWN_DATA ? (uintptr_t)data : waiting->args[argument]) + (address - stand_in_for(argument));
}

static bool draws(const struct call *call) {
    const struct function *function = call->function;
    return function && (function->draws_pixels || function->role == ROLE_CALL_LIST) &&
           watching(call->context, WATCH_FAST) && !call->context->primitive &&
           !watching(call->context, WATCH_COMPILING);
}

/* Appends the return value, then the output or the string. A call has at most one output. */
static const char *run_call(const struct call *waiting, const char *at) {
    uint64_t id, args[MOST_ARGUMENTS], ret = 0;
    memcpy(&id, at, sizeof id);
    at += sizeof id;
    size_t ret_at = extend(&routing.reply, sizeof ret, 0) - routing.reply.data;
    if (id == ORIGINAL) {
        if (draws(waiting)) prepare_for(waiting);
        ret = forward(waiting);
        waiting->context->stale |= waiting->stales;
    } else {
        const struct function *function = &functions[id];
        const char *input = at + function->arguments * sizeof(struct argument);
        for (int i = 0; i < function->arguments; i++, at += sizeof(struct argument)) {
            struct argument argument;
            memcpy(&argument, at, sizeof argument);
            args[i] = function->pointers >> i & 1 ? resolved(waiting, argument.value, NULL) : argument.value;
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
        if (function->stales & STALE_BINDINGS) restore_bindings(waiting->context);
        waiting->context->stale |= function->stales;
        if (function->role == ROLE_TEXTURE_PARAMETER) waiting->context->group->parameter_epoch++;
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

static void run_after_draw(struct context *context, const char *calls, size_t size) {
    memcpy(refill(&context->after_draw, size), calls, size);
    context->draw_is_open = true;
}

static void welcome(struct context *context, const struct welcome_message *terms, const uint32_t (*aliases)[2],
                    size_t count) {
    context->terms = *terms;
    start_values(context);
    for (size_t i = 0; i < count; i++) context->entries[aliases[i][0]] = context_entry(context, aliases[i][1]);
}

static struct texture *host_texture(struct context *context, uint32_t target, uint32_t name) {
    return texture_named(context, target_of(target), name);
}

static void append(const void *data, size_t size) {
    if (size) memcpy(extend(&routing.reply, size, 0), data, size);
}

static void apply(struct call *waiting, const struct apply_message *message, const char *body) {
    struct context *context = waiting->context;
    struct approve_message terms;
    struct transfer transfer = {.output = NULL};
    uint64_t args[MOST_ARGUMENTS];
    struct call call = own_call(context, message->function, args);
    size_t arguments = call.function->arguments * sizeof *args, steps = message->steps * sizeof(struct step);
    memcpy(&terms, body, sizeof terms);
    memcpy(args, body += sizeof terms, arguments);
    struct approval *approval = new_approval(&terms, body + arguments, steps);
    for (int i = 0; i < call.function->arguments; i++)
        if (call.function->pointers >> i & 1) args[i] = resolved(waiting, args[i], body + arguments + steps);
    find_subject(&call);
    if (terms.sink == SINK_FRAGMENTS) prepare_for(&call);
    uint64_t error = fetch_pixels(&call, approval, &transfer);
    if (!error) error = take_effect(&call, approval, &transfer);
    if (context->terms.probes && waiting->function && waiting->function->role == ROLE_VARIANT) note_change(&call);
    bool wanted = context->terms.records && !error;
    uint64_t sizes[] = {error, wanted ? 4 * pixel_count(&transfer.reading.image) : 0,
                        wanted ? transfer.output_size : 0};
    append(sizes, sizeof sizes);
    append(transfer.reading.bytes, sizes[1]);
    append(transfer.output, sizes[2]);
    end_effect();
    free_approval(approval);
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
    if (!level || !message->halved || !has_shape(level, &shape)) level = define_level(context, texture, &shape);
    struct image given = image_of(level);
    given.first = (uint8_t *)body;
    if (level->indices && message->halved)
        halve(texture, level);
    else if (level->indices)
        write_texels(texture, level, &box, &given);
}

static void set_texture(struct context *context, const struct set_texture_message *message) {
    struct texture *texture = host_texture(context, message->target, message->name);
    texture->known = true;
    texture->tag = message->tag;
    set_generated_levels(texture, message->generated_from, message->generated_to);
    if (texture->parameters) texture->parameters->hash = 0;
}

static void get_level(struct context *context, const struct get_level_message *message) {
    struct level *level =
        find_level(host_texture(context, message->face, message->texture), message->face, message->number);
    if (level && level->indices)
        memcpy(extend(&routing.reply, level_bytes(level), 0), level->indices, level_bytes(level));
}

static void move_indices(const struct call *call, const struct move_indices_message *move, uint64_t address) {
    struct texture *texture = host_texture(call->context, move->face, move->texture);
    struct box box = {{move->x, move->y, move->z}, {move->width, move->height, 1}};
    struct image moved = aligned_image(layout_of(GL_COLOR_INDEX, GL_UNSIGNED_SHORT), NULL, box.size), from;
    moved.first = refill(&routing.pixels, moved.image_stride);
    if (move->from_face) {
        struct texture *source = host_texture(call->context, move->from_face, move->from_texture);
        from = image_of(find_level(source, move->from_face, move->from_number));
        from.first = row_of(&from, move->from_y, move->from_z) + move->from_x * from.layout->pixel_bytes;
        memcpy(from.size, box.size, sizeof box.size);
    } else {
        from = (struct image){layout_of(GL_COLOR_INDEX, move->type), as_pointer(resolved(call, address, NULL)),
                              .size = {1, 1, 1}};
    }
    struct step mask = {OPERATION_MASK, UINT16_MAX, .channels = {1}};
    struct image to = moved;
    struct ramp ramp = {0};
    memcpy(to.size, from.size, sizeof to.size);
    from.whole_numbers = to.whole_numbers = true;
    convert(call->context, &(struct plan){&mask, 1, NULL, &ramp}, &from, &to);
    for (size_t at = 2; !move->from_face && at < moved.image_stride; at += 2) memcpy(moved.first + at, moved.first, 2);
    write_texels(texture, find_level(texture, move->face, move->number), &box, &moved);
}

static void fill(struct call *call, const struct fill_message *message) {
    struct context *context = call->context;
    context->host_made_neutral = true;
    if (message->target)
        fill_original(context, find_texture(context, target_of(message->target), message->name), NULL);
    else
        prepare_for(call);
    context->host_made_neutral = false;
}

bool serve(struct call *call, const struct from_host *request, const char *body, struct approval **given) {
    struct context *context = call->context;
    uint64_t words[2] = {0};
    memcpy(words, body, request->size < sizeof words ? request->size : sizeof words);
    switch (request->kind) {
    case MESSAGE_RUN: run_calls(call, body, request->size); return request->run.replies;
    case MESSAGE_READ:
        read_memory(extend(&routing.reply, words[1], 0), resolved(call, words[0], NULL), words[1]);
        return true;
    case MESSAGE_APPLY: apply(call, &request->apply, body); return true;
    case MESSAGE_GET_LEVEL: get_level(context, &request->get_level); return true;
    case MESSAGE_RUN_AFTER_DRAW: run_after_draw(context, body, request->size); break;
    case MESSAGE_WRITE:
        memcpy(as_pointer(resolved(call, words[0], NULL)), body + sizeof *words, request->size - sizeof *words);
        break;
    case MESSAGE_WELCOME: welcome(context, &request->welcome, (const void *)body, request->size / 8); break;
    case MESSAGE_APPROVE: add_approval(call, *given = new_approval(&request->approve, body, request->size)); break;
    case MESSAGE_SET_LEVEL: set_level(context, &request->set_level, request->size ? body : NULL); break;
    case MESSAGE_SET_TEXTURE: set_texture(context, &request->set_texture); break;
    case MESSAGE_MOVE_INDICES: move_indices(call, &request->move_indices, words[0]); break;
    case MESSAGE_FILL: fill(call, &request->fill); break;
    }
    return false;
}
