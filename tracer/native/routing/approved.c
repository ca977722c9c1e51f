/* Makes a call as its approval says, and posts it. */
#include "approved.h"

#include "attributes.h"
#include "context/values.h"
#include "effects.h"
#include "host/posts.h"
#include "host/sites.h"
#include "settings.h"
#include "state.h"
#include "textures/bindings.h"

static bool sets_tag(const struct call *call) { return call->texture && call->function->role == ROLE_IMAGE; }

static bool is_posted(const struct call *call, const struct approval *approval) {
    const struct approve_message *terms = &approval->terms;
    if (!terms->posted || call->context->terms.records) return terms->posted;
    return terms->state != call->context->state || call->function->pops || call->function->deletes_textures ||
           (sets_tag(call) && terms->tag != call->texture->tag) || changes_shapes(call, approval);
}

static void draft(struct call *call, const struct approval *approval, const struct transfer *transfer) {
    struct context *context = call->context;
    const struct approve_message *terms = &approval->terms;
    const struct placement *memory = &transfer->memory;
    bool in_trace = context->terms.records && !context->list_run;
    struct shape shape = {terms->number, .buffer = memory->buffer, .buffer_size = memory->buffer_size};
    struct post_message post = {.pending = take_pending(context)};
    if (call->function->has_pixels && !call->function->writes && in_trace) {
        struct store store = store_of(context, MODES_UNPACK);
        memcpy(shape.skips, (uint32_t[]){store.skip_pixels, store.skip_rows, store.skip_images}, sizeof shape.skips);
    }
    if (call->texture) {
        shape.unit = active_unit(context);
        shape.texture = call->texture->name;
        call->texture->known = true;
    }
    routing.calls_told++;
    tell_pushes(context);
    tell_caller(context->site);
    if (in_trace && terms->reads_transfer && modes_hash(context, MODES_TRANSFER)) post_settings(context, OCCASION_CALL);
    if (in_trace && terms->source == SOURCE_MEMORY && call->function->has_pixels)
        post.payload = payload_number(whole_payload(memory), memory->end);
    if (context->terms.records && terms->source == SOURCE_FRAMEBUFFER)
        post.source = payload_number(transfer->reading.bytes, 4 * pixel_count(&transfer->reading.image));
    draft_post(call, &shape, post);
}

/* A driver must give the answer that it gave when the host asked. If not, the host asks it again. */
static bool gives_same_answer(struct call *call, const struct approval *approval) {
    call->ret = forward(call);
    bool same = poll_errors(call->context) == approval->terms.error && call->ret == approval->ret;
    return same && (!approval->terms.size || !memcmp(pointer_of(call), approval->answer, approval->terms.size));
}

/* What may still send the call to the host. */
static bool can_go_on(struct call *call, const struct approval *approval, struct transfer *transfer) {
    const struct approve_message *terms = &approval->terms;
    if (terms->effect == EFFECT_ANSWER) return terms->action == ACTION_EMULATE || gives_same_answer(call, approval);
    if (terms->effect == EFFECT_NONE && !call->context->terms.records) return true;
    return !fetch_pixels(call, approval, transfer) && transfer->memory.end <= LARGEST_POST;
}

static uint32_t make_on_driver(struct call *call, const struct approve_message *terms, struct transfer *transfer) {
    struct context *context = call->context;
    struct call renamed = terms->made_as ? own_call(context, terms->made_as - 1, call->args) : *call;
    forward(&renamed);
    uint32_t error = poll_errors(context);
    if (terms->sink != SINK_MEMORY || error || !context->terms.records) return error;
    fetch(&transfer->memory, context, GL_PIXEL_PACK_BUFFER, call->args[call->function->arguments - 1]);
    transfer->output = transfer->memory.bytes;
    transfer->output_size = transfer->memory.end;
    return error;
}

enum outcome make_approved(struct call *call, struct approval *approval) {
    const struct approve_message *terms = &approval->terms;
    struct context *context = call->context;
    struct transfer transfer = {.output = NULL};
    if (terms->action == ACTION_FORWARD) return TO_DRIVER;
    set_errors_aside(context);
    if (!can_go_on(call, approval, &transfer)) return TO_HOST;
    bool posted = is_posted(call, approval), emulated = terms->action == ACTION_EMULATE;
    if (posted) draft(call, approval, &transfer);
    uint32_t error = take_effect(call, approval, &transfer);
    if (emulated) call->emulated_error = error;
    if (sets_tag(call) && !call->emulated_error) call->texture->tag = terms->tag;
    if (!emulated && terms->effect != EFFECT_ANSWER) error = make_on_driver(call, terms, &transfer);
    latch(context, error);
    if (posted) commit_post(error, transfer.output, transfer.output_size);
    if (terms->state != context->state) SET_STATE(context, terms);
    end_effect();
    return DONE;
}
