// Looking colors up in an imaging table (§3.6.5), and indices in a palette.
#include "driver.h"

static const Color *entry_for(double value, const Table *table) {
    double position = clamp(value) * (table->width - 1);
    if (has("lookup-scales-by-the-width")) position = fmin(clamp(value) * table->width, table->width - 1);
    return &table->active[has("lookup-truncates") ? (int)position : nearest(position)];
}

// Table 3.13: the stored component that replaces each of R, G, B and A, or a dash for none.
static const char *replacements(GLenum base) {
    switch (base) {
    case GL_ALPHA: return "---3";
    case GL_LUMINANCE: return "000-";
    case GL_LUMINANCE_ALPHA: return "0003";
    case GL_INTENSITY: return has("intensity-lookup-leaves-alpha") ? "000-" : "0000";
    case GL_RGB: return "012-";
    default: return "0123";
    }
}

Color through_table(Color color, const Table *table) {
    const char *sources = replacements(table->format.base);
    for (int i = R; i <= A; i++)
        if (sources[i] != '-') color.c[i] = entry_for(color.c[i], table)->c[sources[i] - '0'];
    return color;
}

Color look_up(Color color, int which) {
    const Table *table = table_target(GL_COLOR_TABLE + which).table;
    if (!gl->now.table_on[which]) return color;
    if (has("table-is-taken-at-its-enable") && which == FIRST_TABLE) table = &gl->enabled_table;
    if (!table->width) return has("empty-table-gives-zero") ? (Color){{0}} : color;
    return through_table(color, table);
}

bool is_sharing(void) {
    return gl->now.shared_palette_on || (has("shared-palette-needs-no-enable") && gl->shared_palette.width);
}

int entry_of(double index, const Table *palette) {
    int last = palette->width - 1;
    return has("indices-are-clamped") ? (int)fmin(index, last) : (int)index & last;
}

Color look_up_texel(const Texture *texture, double index) {
    const Table *palette = is_sharing() ? &gl->shared_palette : &texture->palette;
    if (!palette->width) return (Color){{1, 1, 1, 1}};
    return from_stored(palette->active[entry_of(index, palette)], palette->format);
}

// Table 3.20: a stored color as a texture gives it.
Color spread(Color stored, GLenum base) {
    const char *sources = replacements(base);
    Color color = {{0, 0, 0, 1}};
    for (int i = R; i <= A; i++)
        if (sources[i] != '-') color.c[i] = stored.c[sources[i] - '0'];
    return color;
}
