// Which table a target names.
#include "driver.h"

void empty_table(Table *table) {
    free(table->entries);
    free(table->active);
    *table = (Table){.format = {.name = GL_RGBA}};
}

static Target imaging_table(int which) {
    Target target = {.table = &gl->tables[which], .affine = &gl->now.pixel.table[which]};
    if (has("post-tables-share-parameters") && which == POST_MATRIX)
        target.affine = &gl->now.pixel.table[POST_CONVOLUTION];
    if (has("sharing-contexts-share-a-table") && which == FIRST_TABLE) target.table = &gl->group->table;
    return target;
}

static Target imaging_proxy(int which) {
    return (Target){.table = &gl->proxies[has("proxies-are-one") ? FIRST_TABLE : which], .proxy = true};
}

static Target palette(GLenum name) {
    int kind = texture_kind(name);
    if (kind >= 0) {
        Texture *texture = has("palette-calls-use-unit-0") ? gl->now.bound[0][kind] : bound_texture(kind);
        return (Target){.table = &texture->palette, .palette = true};
    }
    kind = proxy_kind(name);
    return (Target){.table = kind < 0 ? NULL : &gl->proxy_textures[kind].palette, .proxy = true, .palette = true};
}

Target table_target(GLenum name) {
    int unit = has("units-share-the-texture-table") ? 0 : gl->now.unit;
    switch (name) {
    case GL_COLOR_TABLE:
    case GL_POST_CONVOLUTION_COLOR_TABLE:
    case GL_POST_COLOR_MATRIX_COLOR_TABLE: return imaging_table(name - GL_COLOR_TABLE);
    case GL_PROXY_COLOR_TABLE:
    case GL_PROXY_POST_CONVOLUTION_COLOR_TABLE:
    case GL_PROXY_POST_COLOR_MATRIX_COLOR_TABLE: return imaging_proxy(name - GL_PROXY_COLOR_TABLE);
    case GL_TEXTURE_COLOR_TABLE_SGI:
        return (Target){.table = &gl->texture_tables[unit], .affine = &gl->now.pixel.table[TEXTURE_TABLE]};
    case GL_PROXY_TEXTURE_COLOR_TABLE_SGI:
        return (Target){.table = &gl->texture_table_proxies[gl->now.unit], .proxy = true};
    case GL_SHARED_TEXTURE_PALETTE_EXT: return (Target){.table = &gl->shared_palette, .palette = true};
    default: return palette(name);
    }
}
