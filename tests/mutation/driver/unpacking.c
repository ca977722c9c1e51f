// One pixel from memory to RGBA (§3.6.4). The host is little-endian.
#include "driver.h"

static uint32_t read_element(const uint8_t *from, const Type *type, bool swap) {
    if (has("floats-are-not-swapped") && type->name == GL_FLOAT) swap = false;
    int flip = swap ? type->bytes - 1 : 0;
    if (has("words-are-swapped-by-halves")) flip &= 1;
    uint32_t element = 0;
    for (int i = 0; i < type->bytes; i++) element |= (uint32_t)from[i ^ flip] << 8 * i;
    return element;
}

static double number_in(uint32_t element, GLenum type) {
    float real;
    memcpy(&real, &element, sizeof real);
    switch (type) {
    case GL_BYTE: return (int8_t)element;
    case GL_SHORT: return (int16_t)element;
    case GL_INT: return (int32_t)element;
    case GL_FLOAT: return real;
    default: return element;
    }
}

// Table 2.9.
static double to_float(uint32_t element, const Type *type) {
    GLenum name = type->name;
    if (has("signed-bytes-are-unsigned") && name == GL_BYTE) name = GL_UNSIGNED_BYTE;
    double number = number_in(element, name), largest = ldexp(1, 8 * type->bytes) - 1;
    if (has("bytes-are-divided-by-256") && name == GL_UNSIGNED_BYTE) largest = 256;
    if (has("ints-use-the-unsigned-range") && name == GL_INT) return number / largest;
    if (name == GL_BYTE || name == GL_SHORT || name == GL_INT) return (2 * number + 1) / largest;
    return name == GL_FLOAT ? number : number / largest;
}

// Tables 3.9 to 3.12.
static void split_fields(uint32_t element, const Type *type, double *values) {
    if (has("1555-rev-is-not-reversed") && type->name == GL_UNSIGNED_SHORT_1_5_5_5_REV)
        type = type_named(GL_UNSIGNED_SHORT_5_5_5_1);
    for (int i = 0, used = 0; i < 4 && type->fields[i]; used += type->fields[i++]) {
        int bits = type->fields[i];
        uint32_t largest = (1u << bits) - 1;
        uint32_t field = element >> (type->reversed ? used : 8 * type->bytes - used - bits) & largest;
        if (has("six-bit-green-has-a-five-bit-mask") && bits == 6) field &= 31;
        values[i] = (double)field / largest;
        if (has("nibbles-are-shifted-up") && bits == 4) values[i] = (field << 4) / 255.0;
    }
}

static Color expand(const double *values, const char *components) {
    Color color = {{0, 0, 0, has("absent-alpha-is-zero") ? 0 : 1}};
    for (int i = 0; components[i]; i++) {
        if (components[i] != 'L') {
            color.c[strcspn("RGBA", (char[]){components[i], 0})] = values[i];
            continue;
        }
        color.c[R] = values[i];
        if (!has("luminance-pixels-fill-red-alone")) color.c[G] = color.c[B] = values[i];
    }
    return color;
}

Color unpack_pixel(const uint8_t *from, Layout layout, bool swap) {
    const Type *type = type_named(layout.type);
    const char *components = components_of(layout.format);
    if (layout.format == GL_COLOR_INDEX) return (Color){{number_in(read_element(from, type, swap), type->name)}};
    double values[4] = {0};
    if (type->fields[0]) {
        split_fields(read_element(from, type, swap), type, values);
    } else {
        for (int i = 0; components[i]; i++)
            values[i] = to_float(read_element(from + i * type->bytes, type, swap), type);
    }
    return expand(values, components);
}
