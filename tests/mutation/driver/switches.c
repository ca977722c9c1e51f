// glEnable and its relatives.
#include "driver.h"

// These are remembered, and only the 2D filter acts. The first `INERT_STAGES` are pixel modes.
static const GLenum INERT[INERT_SWITCHES] = {
    GL_CONVOLUTION_1D, GL_CONVOLUTION_2D, GL_SEPARABLE_2D, GL_HISTOGRAM,  GL_MINMAX,       GL_DITHER,
    GL_BLEND,          GL_FOG,            GL_LIGHTING,     GL_DEPTH_TEST, GL_SCISSOR_TEST,
};

bool *switch_named(GLenum cap) {
    switch (cap) {
    case GL_COLOR_TABLE:
    case GL_POST_CONVOLUTION_COLOR_TABLE:
    case GL_POST_COLOR_MATRIX_COLOR_TABLE: return &gl->now.table_on[cap - GL_COLOR_TABLE];
    case GL_TEXTURE_COLOR_TABLE_SGI: return &gl->now.texture_table_on[has("units-share-an-enable") ? 0 : gl->now.unit];
    case GL_SHARED_TEXTURE_PALETTE_EXT: return &gl->now.shared_palette_on;
    }
    if (texture_kind(cap) >= 0) return &gl->now.texture_on[gl->now.unit][texture_kind(cap)];
    for (int i = 0; i < INERT_SWITCHES; i++)
        if (INERT[i] == cap) return &gl->now.inert_on[i];
    return NULL;
}

static void set_switch(const Command *call) {
    bool *flag = switch_named(call->target), on = call->values[0];
    FAIL_IF(!flag, GL_INVALID_ENUM);
    if (has("disable-clears-the-wrong-table") && !on && call->target == GL_POST_COLOR_MATRIX_COLOR_TABLE)
        flag = switch_named(GL_POST_CONVOLUTION_COLOR_TABLE);
    *flag = on;
    gl->texturing_changed |= texture_kind(call->target) >= 0 || call->target == GL_SHARED_TEXTURE_PALETTE_EXT;
    if (on && call->target == GL_COLOR_TABLE) copy_table(&gl->enabled_table, &gl->tables[FIRST_TABLE]);
}

void glEnable(GLenum cap) { submit((Command){set_switch, .target = cap, .values = {true}}); }

void glDisable(GLenum cap) { submit((Command){set_switch, .target = cap, .values = {false}}); }

GLboolean glIsEnabled(GLenum cap) {
    FAIL_AFTER_BEGIN(GL_FALSE);
    FAIL_IF(!switch_named(cap), GL_INVALID_ENUM, GL_FALSE);
    return *switch_named(cap);
}
