// What the driver's files offer to each other.
#pragma once

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "state.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

// Raises the error and returns from the calling function if the condition holds.
#define FAIL_IF(condition, code, ...) \
    do {                              \
        if (condition) {              \
            raise_error(code);        \
            return __VA_ARGS__;       \
        }                             \
    } while (0)
#define FAIL_ON(code, ...) FAIL_IF((code) != GL_NO_ERROR, code, __VA_ARGS__)
#define FAIL_AFTER_BEGIN(...) FAIL_IF(gl->after_begin, GL_INVALID_OPERATION, __VA_ARGS__)

static inline double clamp(double value) { return value > 0 ? fmin(value, 1) : 0; }

static inline int nearest(double value) { return (int)fmax(fmin(floor(value + 0.5), INT32_MAX), INT32_MIN); }

static inline bool is_power_of_two(int value) { return value > 0 && !(value & (value - 1)); }

// faults.c
char *next_fault(void);
bool has(const char *fault);

// contexts.c
extern Context *gl;
void raise_error(GLenum code);

// layouts.c
typedef struct {
    GLenum name;
    int bytes;
    int fields[4]; // of a packed type, in the order of the format's components
    bool reversed;
} Type;
const Type *type_named(GLenum name);
const char *components_of(GLenum format);
GLenum layout_error(Layout layout, bool indices_allowed);
int elements_per_pixel(Layout layout);

// unpacking.c, packing.c
Color unpack_pixel(const uint8_t *from, Layout layout, bool swap);
void pack_pixel(uint8_t *to, Color color, Layout layout, bool swap);

// storage.c
int *store_mode(GLenum pname);
int pixel_count(Size size);
void unpack(Command *command, const void *data);
void pack(const Color *pixels, Size size, int dimensions, Layout layout, Store store, void *data);

// internal_formats.c
InternalFormat table_format(GLenum name);
InternalFormat texture_format(GLenum name);
int component_bits(InternalFormat format, char component);
Color to_stored(Color color, InternalFormat format);
Color from_stored(Color stored, InternalFormat format);

// table_targets.c
typedef struct {
    Table *table; // null for a bad target
    Affine *affine;
    bool proxy, palette;
} Target;
Target table_target(GLenum name);
void empty_table(Table *table);

// transfer.c, lookups.c
double *transfer_mode(GLenum pname);
Color scale_and_bias(Color color, const Affine *affine);
Color transfer(Color color, bool is_index);
double transfer_index(double index);
Color through_table(Color color, const Table *table);
Color look_up(Color color, int table);
bool is_sharing(void);
int entry_of(double index, const Table *palette);
Color spread(Color stored, GLenum base);
Color look_up_texel(const Texture *texture, double index);

// framebuffer.c
Color *frame_pixels(int x, int y, Size size);
int frame_bits(int channel);
void put_pixel(int64_t x, int64_t y, Color color);

// table_loads.c
extern int loads_so_far;

// texturing.c
void copy_table(Table *to, const Table *from);
Color textured(Color fragment, int unit_with_coordinates, const double *coordinates, double slope);

// textures.c
int texture_kind(GLenum target);
int proxy_kind(GLenum target);
Texture *bound_texture(int kind);
Texture *texture_named(GLuint name, int kind);
void init_texture(Texture *texture, int kind);
void clear_texture(Texture *texture);

// lists.c
void submit(Command command);
void execute(const Command *command);
void free_list(List *list);

// switches.c
bool *switch_named(GLenum cap);

// texture_images.c
typedef struct {
    Texture *texture; // null for a bad target
    int face, dimensions;
    bool proxy;
} ImageTarget;
ImageTarget image_target(GLenum name);
