/* Makes a call as its approval says, and posts it. */
#include "approved.h"

#include "attributes.h"
#include "base/memory.h"
#include "base/platform.h"
#include "effects.h"
#include "host/posts.h"
#include "host/sites.h"
#include "requests.h"
#include "state.h"
#include "textures/bindings.h"
#include "textures/textures.h"

enum { SMALLEST_PAGE = 4096 };

/* The bytes from the pointer on. Skipped ones need not be there, unless they share pages with pixels. */
static const void *payload_of(const struct call *call, const struct placement *placement, struct buffer *copy) {
    struct box box = box_of(call);
    bool close_rows = box.size[1] == 1 || placement->row_stride <= SMALLEST_PAGE;
    bool close_images = box.size[2] == 1 || placement->image_stride == placement->row_stride * box.size[1];
    if (!placement->first && close_rows && close_images) return pointer_of(call);
    read_memory(refill(copy, placement->end), (uintptr_t)pointer_of(call), placement->end);
    return copy->data;
}

static void draft(struct call *call, const struct approval *approval, const struct placement *placement) {
    struct shape shape = {approval->terms.number,
                          .skips = {placement->skips[0], placement->skips[1], placement->skips[2]}};
    if (call->texture) {
        shape.unit = active_unit(call->context);
        shape.texture = call->texture->name;
        call->texture->known = true;
    }
    routing.calls_told++;
    tell_pushes(call->context);
    tell_caller(call->context->site);
    draft_post(call, &shape, approval->terms.has_payload ? payload_of(call, placement, &routing.payload) : NULL,
               placement->end);
    empty(&routing.payload);
}

/* A driver must give the answer that it gave when the host asked. If not, the host asks it again. */
static bool gives_same_answer(struct call *call, const struct approval *approval) {
    call->ret = forward(call, call->args);
    bool same = poll_errors(call->context) == approval->terms.error && call->ret == approval->ret;
    return same && (!approval->terms.size || !memcmp(pointer_of(call), approval->answer, approval->terms.size));
}

/* What may still send the call to the host. */
static bool can_go_on(struct call *call, const struct approval *approval, struct placement *placement) {
    const struct approve_message *terms = &approval->terms;
    struct box box = box_of(call);
    if (call->function->has_pixels && !call->function->writes &&
        !place(placement, call->context, &box, call->function->dimensions, terms->pixel_bytes))
        return false;
    if (terms->effect == EFFECT_DEFINE_LEVEL) return make_level(call, approval);
    return terms->effect != EFFECT_ANSWER || terms->action == ACTION_EMULATE || gives_same_answer(call, approval);
}

/* Gives the call's error. */
static uint32_t take_effect(struct call *call, struct approval *approval, const struct placement *placement) {
    const struct approve_message *terms = &approval->terms;
    bool emulated = terms->action == ACTION_EMULATE;
    switch ((enum effect)terms->effect) {
    case EFFECT_NONE:
    case EFFECT_SURROUND: break;
    case EFFECT_LOAD_TABLE: load_table(call, approval, placement); break;
    case EFFECT_READ_TABLE:
        if (emulated) read_table(call, approval);
        break;
    case EFFECT_DEFINE_LEVEL:
    case EFFECT_EDIT_LEVEL: write_level(call, approval, placement); break;
    case EFFECT_ANSWER:
        call->ret = approval->ret;
        if (terms->size) memcpy(pointer_of(call), approval->answer, terms->size);
        return terms->error;
    case EFFECT_LOOK_UP: forward_looked_up(call, approval, placement); return poll_errors(call->context);
    }
    if (emulated) return GL_NO_ERROR;
    forward(call, call->args);
    return poll_errors(call->context);
}

enum outcome make_approved(struct call *call, struct approval *approval) {
    const struct approve_message *terms = &approval->terms;
    struct context *context = call->context;
    struct placement placement = {0};
    if (terms->effect == EFFECT_SURROUND) {
        run_unseen(context, approval->body, terms->size);
        run_after_draw(context, approval->body + terms->size, approval->body_size - terms->size);
    }
    if (terms->action == ACTION_FORWARD) return TO_DRIVER;
    set_errors_aside(context);
    if (!can_go_on(call, approval, &placement)) return TO_HOST;
    if (terms->posted) draft(call, approval, &placement);
    uint32_t error = latch(context, take_effect(call, approval, &placement));
    if (terms->posted) commit_post(error, terms->effect == EFFECT_READ_TABLE ? pointer_of(call) : NULL, terms->size);
    if (terms->state != context->state) {
        context->state = terms->state;
        context->shared_palette = terms->shared_palette;
        set_watch(context, WATCH_PIPELINE | WATCH_MATRIX, terms->watch);
    }
    return DONE;
}
