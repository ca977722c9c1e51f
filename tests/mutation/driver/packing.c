// One pixel from RGBA to memory (§4.3.2). Luminance is taken from red. The host is little-endian.
#include "driver.h"

static void write_element(uint8_t *to, uint32_t element, const Type *type, bool swap) {
    int flip = swap ? type->bytes - 1 : 0;
    for (int i = 0; i < type->bytes; i++) to[i ^ flip] = element >> 8 * i;
}

static uint32_t float_bits(float value) {
    uint32_t element;
    memcpy(&element, &value, sizeof element);
    return element;
}

// Table 4.7.
static uint32_t from_float(double value, const Type *type) {
    GLenum name = type->name;
    double largest = ldexp(1, 8 * type->bytes) - 1;
    if (name == GL_FLOAT) return float_bits(value);
    if (name == GL_BYTE || name == GL_SHORT || name == GL_INT) return nearest((largest * value - 1) / 2);
    if (has("shorts-are-packed-by-shifting") && name == GL_UNSIGNED_SHORT) return nearest(255 * value) << 8;
    if (has("one-overflows-an-unsigned-int") && name == GL_UNSIGNED_INT) largest = (float)largest;
    return (uint64_t)(largest * value + 0.5);
}

// Table 4.6.
static uint32_t from_index(double index, const Type *type) {
    if (type->name == GL_FLOAT) return float_bits(index);
    bool is_signed = type->name == GL_BYTE || type->name == GL_SHORT || type->name == GL_INT;
    return (uint32_t)index & ((1ull << (8 * type->bytes - is_signed)) - 1);
}

static uint32_t join_fields(const double *values, const Type *type) {
    uint32_t element = 0;
    for (int i = 0, used = 0; i < 4 && type->fields[i]; used += type->fields[i++]) {
        int bits = type->fields[i];
        uint32_t field = nearest(values[i] * ((1 << bits) - 1));
        element |= field << (type->reversed ? used : 8 * type->bytes - used - bits);
    }
    return element;
}

void pack_pixel(uint8_t *to, Color color, Layout layout, bool swap) {
    const Type *type = type_named(layout.type);
    const char *components = components_of(layout.format);
    if (layout.format == GL_COLOR_INDEX) {
        write_element(to, from_index(color.c[0], type), type, swap);
        return;
    }
    if (has("bgr-is-packed-as-rgb") && layout.format == GL_BGR) components = "RGB";
    if (has("blue-is-packed-from-green") && layout.format == GL_BLUE) components = "G";
    double values[4] = {0};
    for (int i = 0; components[i]; i++)
        values[i] = clamp(color.c[components[i] == 'L' ? R : strcspn("RGBA", (char[]){components[i], 0})]);
    if (type->fields[0]) {
        write_element(to, join_fields(values, type), type, swap);
    } else {
        for (int i = 0; components[i]; i++)
            write_element(to + i * type->bytes, from_float(values[i], type), type, swap);
    }
}
