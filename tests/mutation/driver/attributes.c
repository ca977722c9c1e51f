// The attribute stacks (§6.1.15).
#include "driver.h"

#define RESTORE(field) memcpy(&gl->now.field, &saved->field, sizeof saved->field)

static void push(const Command *call) {
    FAIL_IF(gl->depth == STACK_DEPTH, GL_STACK_OVERFLOW);
    gl->now.mask = call->name;
    gl->stack[gl->depth++] = gl->now;
}

static void restore_pixel_modes(Attributes *saved) {
    for (int i = 0; has("pop-leaves-the-table-bias") && i < SCALED_TABLES; i++)
        saved->pixel.table[i].bias = gl->now.pixel.table[i].bias;
    RESTORE(pixel);
    RESTORE(table_on);
    memcpy(gl->now.inert_on, saved->inert_on, INERT_STAGES * sizeof(bool));
}

static void restore_enables(const Attributes *saved) {
    if (!has("enable-bit-omits-the-tables")) RESTORE(table_on);
    RESTORE(texture_table_on);
    RESTORE(shared_palette_on);
    RESTORE(inert_on);
    RESTORE(texture_on);
}

static void restore_textures(const Attributes *saved) {
    RESTORE(texture_table_on);
    RESTORE(shared_palette_on);
    RESTORE(texture_on);
    RESTORE(unit);
    for (int unit = 0; unit < UNITS; unit++) {
        for (int kind = 0; kind < TEXTURE_KINDS; kind++) {
            Texture *texture = saved->bound[unit][kind];
            gl->now.bound[unit][kind] = texture->deleted ? texture_named(0, kind) : texture;
        }
    }
}

static void pop(const Command *call) {
    (void)call;
    FAIL_IF(!gl->depth, GL_STACK_UNDERFLOW);
    Attributes *saved = &gl->stack[--gl->depth];
    gl->texturing_changed = true;
    if (saved->mask & GL_PIXEL_MODE_BIT) restore_pixel_modes(saved);
    if (saved->mask & GL_ENABLE_BIT) restore_enables(saved);
    if (saved->mask & GL_TEXTURE_BIT) restore_textures(saved);
    if (saved->mask & GL_TRANSFORM_BIT) RESTORE(matrix_mode);
    if (saved->mask & GL_LIST_BIT) RESTORE(list_base);
}

void glPushAttrib(GLbitfield mask) { submit((Command){push, .name = mask}); }

void glPopAttrib(void) { submit((Command){.run = pop}); }

void glPushClientAttrib(GLbitfield mask) {
    FAIL_AFTER_BEGIN();
    FAIL_IF(gl->client_depth == STACK_DEPTH, GL_STACK_OVERFLOW);
    gl->client.mask = mask;
    gl->client_stack[gl->client_depth++] = gl->client;
}

static Store restored(Store saved) {
    if (saved.buffer && saved.buffer->deleted) saved.buffer = NULL;
    return saved;
}

void glPopClientAttrib(void) {
    FAIL_AFTER_BEGIN();
    FAIL_IF(!gl->client_depth, GL_STACK_UNDERFLOW);
    const ClientAttributes *saved = &gl->client_stack[--gl->client_depth];
    if (!(saved->mask & GL_CLIENT_PIXEL_STORE_BIT)) return;
    gl->client.pack = restored(saved->pack);
    gl->client.unpack = restored(saved->unpack);
}
