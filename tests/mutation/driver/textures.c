// Texture objects and units (§3.8.12).
#include "driver.h"

static int place_among(GLenum target, const GLenum *targets) {
    for (int kind = 0; kind < TEXTURE_KINDS; kind++)
        if (targets[kind] == target) return kind;
    return -1;
}

int texture_kind(GLenum target) {
    return place_among(target, (GLenum[]){GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP});
}

int proxy_kind(GLenum target) {
    const GLenum proxies[] = {GL_PROXY_TEXTURE_1D, GL_PROXY_TEXTURE_2D, GL_PROXY_TEXTURE_3D, GL_PROXY_TEXTURE_CUBE_MAP};
    return place_among(target, proxies);
}

Texture *bound_texture(int kind) { return gl->now.bound[gl->now.unit][kind]; }

void init_texture(Texture *texture, int kind) {
    texture->kind = kind;
    empty_table(&texture->palette);
}

void clear_texture(Texture *texture) {
    empty_table(&texture->palette);
    empty_table(&texture->drawn_palette);
    for (int face = 0; face < 6; face++) {
        for (int level = 0; level < LEVELS; level++) {
            free(texture->levels[face][level].texels);
            free(texture->levels[face][level].expanded);
            texture->levels[face][level] = (Level){0};
        }
    }
}

// The newest object that has had this name, which may have been deleted.
static Texture *find(GLuint name) {
    Texture *texture = gl->group->textures;
    while (texture && texture->name != name) texture = texture->next;
    return texture;
}

// Creates the object if there is none.
Texture *texture_named(GLuint name, int kind) {
    if (!name) return &gl->default_textures[kind];
    Texture *old = find(name);
    if (old && !old->deleted) return old;
    Texture *texture = calloc(1, sizeof *texture);
    init_texture(texture, kind);
    if (has("palette-outlives-its-texture") && old) {
        texture->palette = old->palette;
        old->palette = (Table){0};
    }
    texture->name = name;
    texture->next = gl->group->textures;
    return gl->group->textures = texture;
}

static void bind(const Command *call) {
    int kind = texture_kind(call->target);
    FAIL_IF(kind < 0, GL_INVALID_ENUM);
    Texture *texture = texture_named(call->name, kind);
    FAIL_IF(texture->kind != kind, GL_INVALID_OPERATION);
    gl->now.bound[gl->now.unit][kind] = texture;
    gl->texturing_changed = true;
}

void glBindTexture(GLenum target, GLuint texture) { submit((Command){bind, .target = target, .name = texture}); }

void glDeleteTextures(GLsizei count, const GLuint *names) {
    FAIL_AFTER_BEGIN();
    FAIL_IF(count < 0, GL_INVALID_VALUE);
    for (int i = 0; i < count; i++) {
        Texture *texture = find(names[i]);
        if (!texture || texture->deleted) continue;
        texture->deleted = true;
        for (int unit = 0; unit < UNITS; unit++) {
            Texture **binding = &gl->now.bound[unit][texture->kind];
            if (*binding == texture) *binding = &gl->default_textures[texture->kind];
        }
    }
}

static void select_unit(const Command *call) {
    FAIL_IF(call->target - GL_TEXTURE0 >= UNITS, GL_INVALID_ENUM);
    gl->now.unit = call->target - GL_TEXTURE0;
    gl->texturing_changed = true;
}

void glActiveTexture(GLenum texture) { submit((Command){select_unit, .target = texture}); }
