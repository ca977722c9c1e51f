/* The program's settings, in the forms in which the host gets them. */
#include "settings.h"

#include "context/modes.h"
#include "host/channel.h"
#include "host/posts.h"
#include "textures/bindings.h"
#include "textures/textures.h"

static double list_base(struct context *context) {
    uint32_t base = 0;
    DRIVER(context, glGetIntegerv, GL_LIST_BASE, &base);
    return base;
}

void read_asked_settings(struct context *context, double settings[ASKED_SETTINGS]) {
    for (int group = 0; group < MODE_GROUPS; group++) modes_hash(context, group);
    double *next = (double *)memcpy(settings, context->modes, sizeof context->modes) + COUNT(context->modes);
    uint32_t unit = active_unit(context);
    *next++ = list_base(context);
    *next++ = GL_TEXTURE0 + context->active_unit;
    for (int target = 0; target < TARGETS; target++) *next++ = binding_at(context, unit, target)->name;
}

void post_settings(struct context *context, enum occasion occasion) {
    double settings[COUNT(context->modes) + 2 + MOST_UNITS * TARGETS], *next = settings;
    modes_hash(context, MODES_TRANSFER);
    for (size_t mode = 0; mode < COUNT(context->modes); mode++)
        if (mode_groups[mode] == MODES_TRANSFER) *next++ = context->modes[mode];
    if (occasion != OCCASION_CALL) {
        active_unit(context);
        *next++ = list_base(context);
        *next++ = GL_TEXTURE0 + context->active_unit;
    }
    for (uint32_t unit = 0; occasion != OCCASION_CALL && unit < context->units_used; unit++) {
        for (int target = 0; target < TARGETS; target++) {
            const struct binding *binding = binding_at(context, unit, target);
            if (binding->name) bound_texture(context, unit, target)->known = true;
            *next++ = binding->orphan ? binding->name | ORPHAN : binding->name;
        }
    }
    struct settings_message message = {context->id, occasion,
                                       .payload = payload_number(settings, (next - settings) * sizeof *next)};
    channel_send((struct from_program){MESSAGE_SETTINGS, .settings = message}, NULL);
}
