// What a fragment gets from the enabled textures (§3.8). Like a card, the driver draws from copies of the palettes.
#include "driver.h"

void copy_table(Table *to, const Table *from) {
    if (to->loads == from->loads && to->width == from->width) return;
    empty_table(to);
    *to = (Table){from->format, from->width, NULL, calloc(from->width + 1, sizeof(Color)), from->loads, from->defined};
    if (from->width) memcpy(to->active, from->active, from->width * sizeof(Color));
}

static bool keeps_its_copy(const Table *copy, const Table *palette, bool is_shared) {
    if (!copy->width) return false;
    if (has("first-palette-stays") && !is_shared) return true;
    if (has("shared-palette-is-sent-once") && is_shared) return true;
    if (has("draws-miss-sub-tables") && copy->defined == palette->defined) return true;
    return has("load-waits-for-a-state-change") && !gl->texturing_changed;
}

static const Table *drawn_palette(int unit, Texture *texture) {
    bool is_shared = is_sharing();
    Table *palette = is_shared ? &gl->shared_palette : &texture->palette;
    Table *copy = is_shared ? &gl->drawn_shared_palette : &texture->drawn_palette;
    if (!keeps_its_copy(copy, palette, is_shared)) copy_table(copy, palette);
    if (is_shared || !has("bind-keeps-the-palette")) return copy;
    if (gl->loads_drawn[unit] != loads_so_far) copy_table(&gl->unit_palettes[unit], copy);
    gl->loads_drawn[unit] = loads_so_far;
    return &gl->unit_palettes[unit];
}

static Texture *enabled_texture(int unit) {
    for (int kind = TEXTURE_KINDS - 1; kind >= 0; kind--)
        if (gl->now.texture_on[unit][kind]) return gl->now.bound[unit][kind];
    return NULL;
}

// Table 3.19. Gives the face, and turns the direction into s and t.
static int cube_face(double *at) {
    double x = at[0], y = at[1], z = at[2];
    int axis = fabs(x) >= fmax(fabs(y), fabs(z)) ? 0 : fabs(y) >= fabs(z) ? 1 : 2, face = 2 * axis + (at[axis] < 0);
    double s[] = {-z, z, x, x, x, -x}, t[] = {-y, -y, z, -z, -y, -y}, major = fmax(fabs(at[axis]), 1e-9);
    at[0] = (s[face] / major + 1) / 2, at[1] = (t[face] / major + 1) / 2, at[2] = 0;
    return face;
}

static Color stored_at(const Level *level, const double *at, double shift) {
    Size size = level->size;
    int x = (int)floor(at[0] * size.width + shift), y = (int)(at[1] * size.height), z = (int)(at[2] * size.depth);
    return level->texels[(z % size.depth * size.height + y % size.height) * size.width + (x + size.width) % size.width];
}

static Color as_color(Color stored, const Level *level, const Table *palette) {
    if (level->format.base != GL_COLOR_INDEX) return spread(stored, level->format.base);
    if (!palette->width) return (Color){{1, 1, 1, 1}};
    return spread(palette->active[entry_of(stored.c[0], palette)], palette->format.base);
}

static Color mean(Color left, Color right) {
    for (int i = R; i <= A; i++) left.c[i] = (left.c[i] + right.c[i]) / 2;
    return left;
}

// A replay samples at a texel's center or, under GL_LINEAR, halfway between two in a row.
static Color filtered(const Texture *texture, const Level *level, const Table *palette, const double *at) {
    if (!texture->is_linear) return as_color(stored_at(level, at, 0), level, palette);
    Color left = stored_at(level, at, -0.5), right = stored_at(level, at, 0.5);
    if (has("indices-are-filtered")) return as_color(mean(left, right), level, palette);
    return mean(as_color(left, level, palette), as_color(right, level, palette));
}

static Color combined(Color fragment, int unit, Texture *texture, double *at, double slope) {
    int face = texture->kind == CUBE_MAP ? cube_face(at) : 0, number = texture->base_level;
    if (texture->is_mipmapped && texture->kind != CUBE_MAP && slope > 0)
        number = fmin(fmax(nearest(log2(slope * texture->levels[0][0].size.width)), 0), LEVELS - 1);
    const Level *level = &texture->levels[face][number];
    if (pixel_count(level->size) <= 0) return fragment;
    Texture *owner = has("units-share-a-palette") && enabled_texture(0) ? enabled_texture(0) : texture;
    const Table *palette = drawn_palette(unit, owner);
    Color color = filtered(texture, level, palette, at);
    bool is_indexed = level->format.base == GL_COLOR_INDEX;
    if (has("small-levels-swap-red-and-blue") && is_indexed && number)
        color = (Color){{color.c[B], color.c[G], color.c[R], color.c[A]}};
    const Table *table = &gl->texture_tables[unit];
    bool looks_up = gl->now.texture_table_on[unit] && table->width, is_late = has("table-follows-the-environment");
    looks_up &= !(has("volumes-skip-the-table") && texture->kind == THREE_D);
    if (looks_up && !is_late) color = through_table(color, table);
    GLenum base = is_indexed ? palette->format.base : level->format.base;
    for (int i = R; i <= A; i++)
        if (i == A ? base != GL_RGB && base != GL_LUMINANCE : base != GL_ALPHA)
            fragment.c[i] = color.c[i] * (gl->modulates[unit] ? fragment.c[i] : 1);
    return looks_up && is_late ? through_table(fragment, table) : fragment;
}

// Only one unit has coordinates. `slope` is that of s along x.
Color textured(Color fragment, int unit_with_coordinates, const double *coordinates, double slope) {
    for (int unit = 0; unit < UNITS; unit++) {
        double at[3] = {0};
        if (unit == unit_with_coordinates) memcpy(at, coordinates, sizeof at);
        if (enabled_texture(unit))
            fragment = combined(fragment, unit, enabled_texture(unit), at, unit == unit_with_coordinates ? slope : 0);
    }
    gl->texturing_changed = false;
    return fragment;
}

void glTexParameteri(GLenum target, GLenum pname, GLint value) {
    FAIL_IF(texture_kind(target) < 0, GL_INVALID_ENUM);
    Texture *texture = bound_texture(texture_kind(target));
    if (pname == GL_TEXTURE_MAG_FILTER) texture->is_linear = value == GL_LINEAR;
    if (pname == GL_TEXTURE_MIN_FILTER) texture->is_mipmapped = value == GL_NEAREST_MIPMAP_NEAREST;
    if (pname == GL_TEXTURE_BASE_LEVEL) texture->base_level = value;
    gl->texturing_changed = true;
}

void glTexEnvi(GLenum target, GLenum pname, GLint value) {
    (void)target, (void)pname;
    gl->modulates[gl->now.unit] = value == GL_MODULATE;
    gl->texturing_changed = true;
}
