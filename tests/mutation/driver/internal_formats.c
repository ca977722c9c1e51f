// What a table or texture keeps of a color (tables 3.15 and 3.16): 8 bits a component, or 16 where more are wanted.
#include "driver.h"

static const struct {
    GLenum base, shallow[6], deep[3];
} FAMILIES[] = {
    {GL_ALPHA, {GL_ALPHA4, GL_ALPHA8}, {GL_ALPHA12, GL_ALPHA16}},
    {GL_LUMINANCE, {GL_LUMINANCE4, GL_LUMINANCE8}, {GL_LUMINANCE12, GL_LUMINANCE16}},
    {GL_INTENSITY, {GL_INTENSITY4, GL_INTENSITY8}, {GL_INTENSITY12, GL_INTENSITY16}},
    {GL_LUMINANCE_ALPHA,
     {GL_LUMINANCE4_ALPHA4, GL_LUMINANCE6_ALPHA2, GL_LUMINANCE8_ALPHA8},
     {GL_LUMINANCE12_ALPHA4, GL_LUMINANCE12_ALPHA12, GL_LUMINANCE16_ALPHA16}},
    {GL_RGB, {GL_R3_G3_B2, GL_RGB4, GL_RGB5, GL_RGB8}, {GL_RGB10, GL_RGB12, GL_RGB16}},
    {GL_RGBA, {GL_RGBA2, GL_RGBA4, GL_RGB5_A1, GL_RGBA8}, {GL_RGB10_A2, GL_RGBA12, GL_RGBA16}},
};

static bool is_among(GLenum name, const GLenum *names, int count) {
    for (int i = 0; i < count && names[i]; i++)
        if (names[i] == name) return true;
    return false;
}

// The base is 0 for a name that is not accepted.
InternalFormat table_format(GLenum name) {
    if (has("luminance12-alpha4-is-unknown") && name == GL_LUMINANCE12_ALPHA4) return (InternalFormat){0};
    for (int i = 0; i < COUNT(FAMILIES); i++) {
        GLenum base = FAMILIES[i].base;
        if (name == base || is_among(name, FAMILIES[i].shallow, COUNT(FAMILIES[i].shallow)))
            return (InternalFormat){name, base, 8};
        if (is_among(name, FAMILIES[i].deep, COUNT(FAMILIES[i].deep))) return (InternalFormat){name, base, 16};
    }
    return (InternalFormat){0};
}

InternalFormat texture_format(GLenum name) {
    switch (name) {
    case 1: return (InternalFormat){name, GL_LUMINANCE, 8};
    case 2: return (InternalFormat){name, GL_LUMINANCE_ALPHA, 8};
    case 3:
    case GL_SRGB:
    case GL_SRGB8: return (InternalFormat){name, GL_RGB, 8};
    case 4:
    case GL_SRGB_ALPHA:
    case GL_SRGB8_ALPHA8: return (InternalFormat){name, GL_RGBA, 8};
    case GL_COLOR_INDEX1_EXT: return (InternalFormat){name, GL_COLOR_INDEX, 1};
    case GL_COLOR_INDEX2_EXT: return (InternalFormat){name, GL_COLOR_INDEX, 2};
    case GL_COLOR_INDEX4_EXT: return (InternalFormat){name, GL_COLOR_INDEX, 4};
    case GL_COLOR_INDEX:
    case GL_COLOR_INDEX8_EXT: return (InternalFormat){name, GL_COLOR_INDEX, 8};
    case GL_COLOR_INDEX12_EXT: return (InternalFormat){name, GL_COLOR_INDEX, 12};
    case GL_COLOR_INDEX16_EXT: return (InternalFormat){name, GL_COLOR_INDEX, 16};
    default: return table_format(name);
    }
}

// The component is a letter of `components_of`, or I for intensity.
int component_bits(InternalFormat format, char component) {
    const char *components = format.base == GL_INTENSITY ? "I" : components_of(format.base);
    return components && strchr(components, component) ? format.bits : 0;
}

Color to_stored(Color color, InternalFormat format) {
    double *c = color.c;
    if (has("luminance-is-weighted") && component_bits(format, 'L')) c[R] = 0.299 * c[R] + 0.587 * c[G] + 0.114 * c[B];
    if (has("intensity-comes-from-alpha") && format.base == GL_INTENSITY) c[R] = c[A];
    for (int i = R; i <= A; i++) {
        int bits = has("deep-formats-keep-8-bits") ? 8 : format.bits;
        if (has("rgb-is-kept-as-565") && format.name == GL_RGB) bits = i == G ? 6 : 5;
        int largest = (1 << bits) - 1;
        if (has("values-above-one-wrap") && c[i] > 1) c[i] = (double)(nearest(c[i] * largest) & largest) / largest;
        c[i] = (double)nearest(clamp(c[i]) * largest) / largest;
    }
    return color;
}

// Table 6.1.
Color from_stored(Color stored, InternalFormat format) {
    if (format.base == GL_ALPHA) stored.c[R] = 0;
    if (!component_bits(format, 'G')) stored.c[G] = stored.c[B] = 0;
    if (!component_bits(format, 'A')) stored.c[A] = 1;
    return stored;
}
